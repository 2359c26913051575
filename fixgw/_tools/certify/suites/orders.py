"""Each order type, fills, amendments, and what the exchange does unasked."""

from ..step_context import StepContext


async def limit(t: StepContext) -> None:
    """Sends limit orders on both sides, which rest and then fill."""
    bid, offer = await t.order("buy", 100, "9.95"), await t.order("sell", 200, "10.15")
    await t.expect_state(bid, "new", 0, 100, "after the acknowledgement")
    t.exchange.house("buy", 200, "10.15")
    await t.expect_state(offer, "filled", 200, 0, "after the fill")
    await t.expect_state(bid, "new", 0, 100, "after a fill of the other order")


async def market(t: StepContext) -> None:
    """Sends a market order, which fills at two prices."""
    t.exchange.house("buy", 60, "10.00")
    t.exchange.house("buy", 40, "9.95")
    await t.expect_state(await t.order("sell", 100), "filled", 100, 0, "after both fills")


async def stop(t: StepContext) -> None:
    """Sends a stop order, which waits for its price and then fills."""
    t.exchange.print_away("10.00")
    order = await t.order("sell", 100, stop="9.50")
    await t.expect_state(order, "new", 0, 100, "before the trigger")
    t.exchange.house("buy", 100, "9.45")
    t.exchange.print_away("9.50")
    await t.expect_state(order, "filled", 100, 0, "after the trigger")


async def stop_limit(t: StepContext) -> None:
    """Sends a stop limit order, which triggers, fills in part and rests."""
    t.exchange.print_away("10.00")
    order = await t.order("buy", 100, "10.60", stop="10.50")
    t.exchange.house("sell", 40, "10.55")
    t.exchange.print_away("10.50")
    await t.expect_state(order, "partially_filled", 40, 60, "after the trigger")


async def ioc(t: StepContext) -> None:
    """Sends an immediate-or-cancel order, and knows that what did not fill is gone."""
    t.exchange.house("sell", 40, "10.00")
    order = await t.order("buy", 100, "10.00", "ioc")
    await t.expect_state(order, "cancelled", 40, 0, "after the rest was cancelled")


async def fok(t: StepContext) -> None:
    """Sends a fill-or-kill order that is killed, and one that fills."""
    t.exchange.house("sell", 60, "10.00")
    killed = await t.order("buy", 100, "10.00", "fok")
    await t.expect_state(killed, "cancelled", 0, 0, "after the kill")
    filled = await t.order("buy", 60, "10.00", "fok")
    await t.expect_state(filled, "filled", 60, 0, "after the fill")


async def partial_fills(t: StepContext) -> None:
    """Adds up three fills of one order, two of them alike."""
    order = await t.order("buy", 100, "10.00")
    t.exchange.house("sell", 30, "10.00")
    await t.expect_state(order, "partially_filled", 30, 70, "after the first fill")
    t.exchange.house("sell", 30, "10.00")
    await t.expect_state(order, "partially_filled", 60, 40, "after the second fill")
    t.exchange.house("sell", 40, "10.00")
    await t.expect_state(order, "filled", 100, 0, "after the last fill")


async def new_cl_ord_id(t: StepContext) -> None:
    """Reuses no ClOrdID, for a cancel, a replace, or an order just like one that has ended."""
    await t.cancel(await t.order("buy", 100, "10.00"))
    await t.replace(await t.order("buy", 100, "10.00"), 100, "9.95")


async def cancel(t: StepContext) -> None:
    """Cancels an order that has filled in part, and keeps the fill."""
    order = await t.order("sell", 100, "10.05")
    t.exchange.fill(order, 25)
    await t.cancel(order)
    await t.expect_state(order, "cancelled", 25, 0, "after the cancel")


async def replace_chain(t: StepContext) -> None:
    """Replaces an order twice and cancels it, each time naming the ClOrdID before."""
    order = await t.order("buy", 100, "9.90")
    await t.replace(order, 200, "9.95")
    await t.expect_state(order, "new", 0, 200, "after the first replace")
    await t.replace(order, 150, "10.00")
    await t.expect_state(order, "new", 0, 150, "after the second replace")
    await t.cancel(order)
    await t.expect_state(order, "cancelled", 0, 0, "after the cancel")


async def replace_after_fill(t: StepContext) -> None:
    """Replaces an order that has filled in part, giving the new total and not what is left."""
    order = await t.order("buy", 100, "10.00")
    t.exchange.fill(order, 40)
    await t.replace(order, 150, "10.05")
    await t.expect_state(order, "partially_filled", 40, 110, "after the replace")
    t.exchange.fill(order, 110)
    await t.expect_state(order, "filled", 150, 0, "after a fill under the new ClOrdID")


async def replace_rejected(t: StepContext) -> None:
    """Keeps an order's old terms and ClOrdID when its replace is refused."""
    order = await t.order("buy", 100, "10.00")
    await t.replace(order, 200, "10.02", answer="9")
    await t.expect_state(order, "new", 0, 100, "after the replace was refused")
    await t.cancel(order)


async def pending_new(t: StepContext) -> None:
    """Waits through Pending New for the acknowledgement."""
    t.exchange.hold_next_request()
    order = await t.order("buy", 100, "10.00", answer="A")
    await t.client.sync()
    t.exchange.release()
    await t.expect_state(order, "new", 0, 100, "after the acknowledgement")


async def pending_cancel(t: StepContext) -> None:
    """Treats an order as live while its cancel is pending, and takes a fill meanwhile."""
    order = await t.order("buy", 100, "10.00")
    t.exchange.hold_next_request()
    await t.cancel(order, answer="6")
    await t.expect_state(order, "new", 0, 100, "with the cancel pending", pending=True)
    t.exchange.fill(order, 40)
    await t.expect_state(order, "partially_filled", 40, 60, "after a fill meanwhile", pending=True)
    t.exchange.release()
    await t.expect_state(order, "cancelled", 40, 0, "after the cancel")


async def pending_replace(t: StepContext) -> None:
    """Keeps the old quantity while a replace is pending, and takes a fill meanwhile."""
    order = await t.order("buy", 100, "10.00")
    t.exchange.hold_next_request()
    replaced = await t.replace(order, 200, "10.05", answer="E")
    await t.expect_state(order, "new", 0, 100, "with the replace pending", pending=True)
    t.exchange.fill(order, 40)
    await t.expect_state(order, "partially_filled", 40, 60, "after a fill meanwhile", pending=True)
    t.exchange.release()
    await t.expect_state(replaced, "partially_filled", 40, 160, "after the replace")


async def cancel_race(t: StepContext) -> None:
    """Knows that an order has filled when its cancel comes too late."""
    order = await t.order("buy", 100, "10.00")
    t.exchange.fault("cancel_race", "The next cancel loses to a fill.")
    await t.cancel(order, answer="9")
    await t.expect_state(order, "filled", 100, 0, "after the cancel lost to a fill")


async def reject(t: StepContext) -> None:
    """Knows that a rejected order is dead, and does not send it again."""
    t.exchange.fault("reject", "The next order is rejected.")
    order = await t.order("buy", 100, "10.00", answer="8")
    await t.expect_state(order, "rejected", 0, 0, "after the reject")


async def unsolicited_cancel(t: StepContext) -> None:
    """Takes a cancel that it did not ask for, and which has no OrigClOrdID."""
    order = await t.order("sell", 100, "10.05")
    t.exchange.cancel(order)
    await t.expect_state(order, "cancelled", 0, 0, "after the exchange's cancel")


async def bust(t: StepContext) -> None:
    """Takes back a busted fill, whose quantity does not return to the book."""
    order = await t.order("buy", 100, "10.00")
    first = t.exchange.fill(order, 30)
    t.exchange.fill(order, 20)
    t.exchange.bust(first)
    await t.expect_state(order, "partially_filled", 20, 50, "after the bust")


async def correction(t: StepContext) -> None:
    """Amends a corrected fill, and does not count it as another."""
    order = await t.order("buy", 100, "10.00")
    t.exchange.correct(t.exchange.fill(order, 30), 45, "9.95")
    await t.expect_state(order, "partially_filled", 45, 55, "after the correction")
