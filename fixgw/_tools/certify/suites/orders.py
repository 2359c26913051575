from ..step_context import Trial
from ..steps import Suite

suite = Suite("orders", "Each order type, fills, amendments, and what the exchange does unasked")


@suite.step
async def limit(t: Trial) -> None:
    """Sends limit orders on both sides, which rest and then fill."""
    bid, offer = await t.order("buy", 100, "9.95"), await t.order("sell", 200, "10.15")
    await t.believes(bid, "new", 0, 100, "after the acknowledgement")
    t.stage.house("buy", 200, "10.15")
    await t.believes(offer, "filled", 200, 0, "after the fill")
    await t.believes(bid, "new", 0, 100, "after a fill of the other order")


@suite.step
async def market(t: Trial) -> None:
    """Sends a market order, which fills at two prices."""
    t.stage.house("buy", 60, "10.00")
    t.stage.house("buy", 40, "9.95")
    await t.believes(await t.order("sell", 100), "filled", 100, 0, "after both fills")


@suite.step
async def stop(t: Trial) -> None:
    """Sends a stop order, which waits for its price and then fills."""
    t.stage.print_away("10.00")
    ticket = await t.order("sell", 100, stop="9.50")
    await t.believes(ticket, "new", 0, 100, "before the trigger")
    t.stage.house("buy", 100, "9.45")
    t.stage.print_away("9.50")
    await t.believes(ticket, "filled", 100, 0, "after the trigger")


@suite.step
async def stop_limit(t: Trial) -> None:
    """Sends a stop limit order, which triggers, fills in part and rests."""
    t.stage.print_away("10.00")
    ticket = await t.order("buy", 100, "10.60", stop="10.50")
    t.stage.house("sell", 40, "10.55")
    t.stage.print_away("10.50")
    await t.believes(ticket, "partially_filled", 40, 60, "after the trigger")


@suite.step
async def ioc(t: Trial) -> None:
    """Sends an immediate-or-cancel order, and knows that what did not fill is gone."""
    t.stage.house("sell", 40, "10.00")
    ticket = await t.order("buy", 100, "10.00", "ioc")
    await t.believes(ticket, "cancelled", 40, 0, "after the rest was cancelled")


@suite.step
async def fok(t: Trial) -> None:
    """Sends a fill-or-kill order that is killed, and one that fills."""
    t.stage.house("sell", 60, "10.00")
    await t.believes(await t.order("buy", 100, "10.00", "fok"), "cancelled", 0, 0, "after the kill")
    await t.believes(await t.order("buy", 60, "10.00", "fok"), "filled", 60, 0, "after the fill")


@suite.step
async def partial_fills(t: Trial) -> None:
    """Adds up three fills of one order, two of them alike."""
    ticket = await t.order("buy", 100, "10.00")
    t.stage.house("sell", 30, "10.00")
    await t.believes(ticket, "partially_filled", 30, 70, "after the first fill")
    t.stage.house("sell", 30, "10.00")
    await t.believes(ticket, "partially_filled", 60, 40, "after the second fill")
    t.stage.house("sell", 40, "10.00")
    await t.believes(ticket, "filled", 100, 0, "after the last fill")


@suite.step
async def new_cl_ord_id(t: Trial) -> None:
    """Reuses no ClOrdID, for a cancel, a replace, or an order just like one that has ended."""
    await t.cancel(await t.order("buy", 100, "10.00"))
    await t.replace(await t.order("buy", 100, "10.00"), 100, "9.95")


@suite.step
async def cancel(t: Trial) -> None:
    """Cancels an order that has filled in part, and keeps the fill."""
    ticket = await t.order("sell", 100, "10.05")
    t.stage.fill(ticket, 25)
    await t.cancel(ticket)
    await t.believes(ticket, "cancelled", 25, 0, "after the cancel")


@suite.step
async def replace_chain(t: Trial) -> None:
    """Replaces an order twice and cancels it, each time naming the ClOrdID before."""
    ticket = await t.order("buy", 100, "9.90")
    await t.replace(ticket, 200, "9.95")
    await t.believes(ticket, "new", 0, 200, "after the first replace")
    await t.replace(ticket, 150, "10.00")
    await t.believes(ticket, "new", 0, 150, "after the second replace")
    await t.cancel(ticket)
    await t.believes(ticket, "cancelled", 0, 0, "after the cancel")


@suite.step
async def replace_after_fill(t: Trial) -> None:
    """Replaces an order that has filled in part, giving the new total and not what is left."""
    ticket = await t.order("buy", 100, "10.00")
    t.stage.fill(ticket, 40)
    await t.replace(ticket, 150, "10.05")
    await t.believes(ticket, "partially_filled", 40, 110, "after the replace")
    t.stage.fill(ticket, 110)
    await t.believes(ticket, "filled", 150, 0, "after a fill under the new ClOrdID")


@suite.step
async def replace_rejected(t: Trial) -> None:
    """Keeps an order's old terms and ClOrdID when its replace is refused."""
    ticket = await t.order("buy", 100, "10.00")
    await t.replace(ticket, 200, "10.02", answer="9")
    await t.believes(ticket, "new", 0, 100, "after the replace was refused")
    await t.cancel(ticket)


@suite.step
async def pending_new(t: Trial) -> None:
    """Waits through Pending New for the acknowledgement."""
    t.stage.hold_next_request()
    ticket = await t.order("buy", 100, "10.00", answer="A")
    await t.line.settle()
    t.stage.release()
    await t.believes(ticket, "new", 0, 100, "after the acknowledgement")


@suite.step
async def pending_cancel(t: Trial) -> None:
    """Treats an order as live while its cancel is pending, and takes a fill meanwhile."""
    ticket = await t.order("buy", 100, "10.00")
    t.stage.hold_next_request()
    await t.cancel(ticket, answer="6")
    await t.believes(ticket, "new", 0, 100, "with the cancel pending", pending=True)
    t.stage.fill(ticket, 40)
    await t.believes(ticket, "partially_filled", 40, 60, "after a fill meanwhile", pending=True)
    t.stage.release()
    await t.believes(ticket, "cancelled", 40, 0, "after the cancel")


@suite.step
async def pending_replace(t: Trial) -> None:
    """Keeps the old quantity while a replace is pending, and takes a fill meanwhile."""
    ticket = await t.order("buy", 100, "10.00")
    t.stage.hold_next_request()
    replaced = await t.replace(ticket, 200, "10.05", answer="E")
    await t.believes(ticket, "new", 0, 100, "with the replace pending", pending=True)
    t.stage.fill(ticket, 40)
    await t.believes(ticket, "partially_filled", 40, 60, "after a fill meanwhile", pending=True)
    t.stage.release()
    await t.believes(replaced, "partially_filled", 40, 160, "after the replace")


@suite.step
async def cancel_race(t: Trial) -> None:
    """Knows that an order has filled when its cancel comes too late."""
    ticket = await t.order("buy", 100, "10.00")
    t.stage.fault("cancel_race", "The next cancel loses to a fill.")
    await t.cancel(ticket, answer="9")
    await t.believes(ticket, "filled", 100, 0, "after the cancel lost to a fill")


@suite.step
async def reject(t: Trial) -> None:
    """Knows that a rejected order is dead, and does not send it again."""
    t.stage.fault("reject", "The next order is rejected.")
    ticket = await t.order("buy", 100, "10.00", answer="8")
    await t.believes(ticket, "rejected", 0, 0, "after the reject")


@suite.step
async def unsolicited_cancel(t: Trial) -> None:
    """Takes a cancel that it did not ask for, and which has no OrigClOrdID."""
    ticket = await t.order("sell", 100, "10.05")
    t.stage.cancel(ticket)
    await t.believes(ticket, "cancelled", 0, 0, "after the exchange's cancel")


@suite.step
async def bust(t: Trial) -> None:
    """Takes back a busted fill, whose quantity does not return to the book."""
    ticket = await t.order("buy", 100, "10.00")
    first = t.stage.fill(ticket, 30)
    t.stage.fill(ticket, 20)
    t.stage.bust(first)
    await t.believes(ticket, "partially_filled", 20, 50, "after the bust")


@suite.step
async def correction(t: Trial) -> None:
    """Amends a corrected fill, and does not count it as another."""
    ticket = await t.order("buy", 100, "10.00")
    t.stage.correct(t.stage.fill(ticket, 30), 45, "9.95")
    await t.believes(ticket, "partially_filled", 45, 55, "after the correction")
