"""Pre-open, the opening, halts, reopening and the close."""

from fixgw._server.session.findings import FindingCode

from ..step_context import StepContext


async def pre_open(t: StepContext) -> None:
    """Queues, replaces and cancels an order before the opening, while nothing trades."""
    t.exchange.queue()
    t.exchange.house("sell", 100, "10.00")
    order = await t.order("buy", 100, "10.10")
    await t.expect_state(order, "new", 0, 100, "while the order queues")
    await t.replace(order, 200, "10.15")
    await t.cancel(order)
    await t.expect_state(order, "cancelled", 0, 0, "after the cancel")


async def pre_open_reject(t: StepContext) -> None:
    """Takes the reject of an immediate-or-cancel order before the opening."""
    t.exchange.queue()
    order = await t.order("buy", 100, "10.00", "ioc", answer="8")
    await t.expect_state(order, "rejected", 0, 0, "after the reject")


async def opening(t: StepContext) -> None:
    """Takes a fill at the opening price, and knows that the rest is on the book."""
    t.exchange.queue()
    order = await t.order("buy", 100, "10.10")
    t.exchange.house("sell", 60, "10.00")
    t.exchange.open()
    await t.expect_state(order, "partially_filled", 60, 40, "after the opening")


async def opening_only(t: StepContext) -> None:
    """Sends an order for the opening only, and knows that what did not fill is gone."""
    t.exchange.queue()
    order = await t.order("sell", 100, "10.00", "opening")
    t.exchange.house("buy", 70, "10.05")
    t.exchange.open()
    await t.expect_state(order, "cancelled", 70, 0, "after the opening")


async def halt(t: StepContext) -> None:
    """Cancels a resting order during a halt, and takes the reject of one that cannot wait."""
    resting = await t.order("buy", 100, "10.00")
    t.exchange.halt()
    await t.expect_state(resting, "new", 0, 100, "during the halt")
    await t.cancel(resting)
    await t.expect_state(resting, "cancelled", 0, 0, "after the cancel")
    order = await t.order("buy", 100, "10.00", "ioc", answer="8")
    # A client that follows the status knew of the halt, and only did as it was asked.
    t.client.allow_finding(FindingCode.SENT_INTO_HALT)
    await t.expect_state(order, "rejected", 0, 0, "after the reject")


async def halt_cancel(t: StepContext) -> None:
    """Takes the exchange's cancel of a resting order in a halt."""
    order = await t.order("sell", 100, "10.05")
    t.exchange.halt()
    t.exchange.cancel(order)
    await t.expect_state(order, "cancelled", 0, 0, "after the exchange's cancel")


async def reopening(t: StepContext) -> None:
    """Takes a fill in the auction that ends a halt, and then trades again."""
    order = await t.order("buy", 100, "10.10")
    t.exchange.halt()
    t.exchange.house("sell", 150, "10.00")
    t.exchange.resume()
    await t.expect_state(order, "filled", 100, 0, "after the reopening")
    await t.expect_state(await t.order("buy", 50, "10.00"), "filled", 50, 0, "once trading is back")


async def market_on_close(t: StepContext) -> None:
    """Sends a market order for the close, which waits and fills in the closing auction."""
    t.exchange.house("sell", 100, "10.00")
    order = await t.order("buy", 100, None, "close")
    await t.expect_state(order, "new", 0, 100, "before the close")
    t.exchange.close()
    await t.expect_state(order, "filled", 100, 0, "after the close")


async def limit_on_close(t: StepContext) -> None:
    """Sends a limit order for the close, which waits and fills in the closing auction."""
    t.exchange.house("buy", 100, "10.00")
    order = await t.order("sell", 100, "9.95", "close")
    t.exchange.close()
    await t.expect_state(order, "filled", 100, 0, "after the close")


async def close(t: StepContext) -> None:
    """Knows that a day order expires at the close, and that a later one is rejected."""
    order = await t.order("buy", 100, "10.00")
    t.exchange.close()
    await t.expect_state(order, "expired", 0, 0, "after the close")
    late = await t.order("buy", 100, "10.00", answer="8")
    await t.expect_state(late, "rejected", 0, 0, "after the reject")


async def good_till_cancelled(t: StepContext) -> None:
    """Sends a good-till-cancelled order, which outlasts the close and fills after it."""
    order = await t.order("buy", 100, "10.00", "gtc")
    t.exchange.close()
    await t.expect_state(order, "new", 0, 100, "after the close")
    t.exchange.open()
    t.exchange.house("sell", 100, "10.00")
    await t.expect_state(order, "filled", 100, 0, "after the next opening")
