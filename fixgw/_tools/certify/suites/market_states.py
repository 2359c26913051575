from fixgw._server.session.findings import FindingCode

from ..step_context import Trial
from ..steps import Suite

suite = Suite("market-states", "Pre-open, the opening, halts, reopening and the close")


@suite.step
async def pre_open(t: Trial) -> None:
    """Queues, replaces and cancels an order before the opening, while nothing trades."""
    t.stage.queue()
    t.stage.house("sell", 100, "10.00")
    ticket = await t.order("buy", 100, "10.10")
    await t.believes(ticket, "new", 0, 100, "while the order queues")
    await t.replace(ticket, 200, "10.15")
    await t.cancel(ticket)
    await t.believes(ticket, "cancelled", 0, 0, "after the cancel")


@suite.step
async def pre_open_reject(t: Trial) -> None:
    """Takes the reject of an immediate-or-cancel order before the opening."""
    t.stage.queue()
    ticket = await t.order("buy", 100, "10.00", "ioc", answer="8")
    await t.believes(ticket, "rejected", 0, 0, "after the reject")


@suite.step
async def opening(t: Trial) -> None:
    """Takes a fill at the opening price, and knows that the rest is on the book."""
    t.stage.queue()
    ticket = await t.order("buy", 100, "10.10")
    t.stage.house("sell", 60, "10.00")
    t.stage.open()
    await t.believes(ticket, "partially_filled", 60, 40, "after the opening")


@suite.step
async def opening_only(t: Trial) -> None:
    """Sends an order for the opening only, and knows that what did not fill is gone."""
    t.stage.queue()
    ticket = await t.order("sell", 100, "10.00", "opening")
    t.stage.house("buy", 70, "10.05")
    t.stage.open()
    await t.believes(ticket, "cancelled", 70, 0, "after the opening")


@suite.step
async def halt(t: Trial) -> None:
    """Cancels a resting order during a halt, and takes the reject of one that cannot wait."""
    resting = await t.order("buy", 100, "10.00")
    t.stage.halt()
    await t.believes(resting, "new", 0, 100, "during the halt")
    await t.cancel(resting)
    await t.believes(resting, "cancelled", 0, 0, "after the cancel")
    ticket = await t.order("buy", 100, "10.00", "ioc", answer="8")
    # A client that follows the status knew of the halt, and only did as it was asked.
    t.line.excuse(FindingCode.SENT_INTO_HALT)
    await t.believes(ticket, "rejected", 0, 0, "after the reject")


@suite.step
async def halt_cancel(t: Trial) -> None:
    """Takes the exchange's cancel of a resting order in a halt."""
    ticket = await t.order("sell", 100, "10.05")
    t.stage.halt()
    t.stage.cancel(ticket)
    await t.believes(ticket, "cancelled", 0, 0, "after the exchange's cancel")


@suite.step
async def reopening(t: Trial) -> None:
    """Takes a fill in the auction that ends a halt, and then trades again."""
    ticket = await t.order("buy", 100, "10.10")
    t.stage.halt()
    t.stage.house("sell", 150, "10.00")
    t.stage.resume()
    await t.believes(ticket, "filled", 100, 0, "after the reopening")
    await t.believes(await t.order("buy", 50, "10.00"), "filled", 50, 0, "once trading is back")


@suite.step
async def market_on_close(t: Trial) -> None:
    """Sends a market order for the close, which waits and fills in the closing auction."""
    t.stage.house("sell", 100, "10.00")
    ticket = await t.order("buy", 100, None, "close")
    await t.believes(ticket, "new", 0, 100, "before the close")
    t.stage.close()
    await t.believes(ticket, "filled", 100, 0, "after the close")


@suite.step
async def limit_on_close(t: Trial) -> None:
    """Sends a limit order for the close, which waits and fills in the closing auction."""
    t.stage.house("buy", 100, "10.00")
    ticket = await t.order("sell", 100, "9.95", "close")
    t.stage.close()
    await t.believes(ticket, "filled", 100, 0, "after the close")


@suite.step
async def close(t: Trial) -> None:
    """Knows that a day order expires at the close, and that a later one is rejected."""
    ticket = await t.order("buy", 100, "10.00")
    t.stage.close()
    await t.believes(ticket, "expired", 0, 0, "after the close")
    late = await t.order("buy", 100, "10.00", answer="8")
    await t.believes(late, "rejected", 0, 0, "after the reject")


@suite.step
async def good_till_cancelled(t: Trial) -> None:
    """Sends a good-till-cancelled order, which outlasts the close and fills after it."""
    ticket = await t.order("buy", 100, "10.00", "gtc")
    t.stage.close()
    await t.believes(ticket, "new", 0, 100, "after the close")
    t.stage.open()
    t.stage.house("sell", 100, "10.00")
    await t.believes(ticket, "filled", 100, 0, "after the next opening")
