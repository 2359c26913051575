from ..step_context import Trial
from ..steps import Suite

suite = Suite("post-only", "Post-only orders, and orders that the exchange reprices")


@suite.step
async def rests(t: Trial) -> None:
    """Marks an order as post only. It rests, and is then hit."""
    t.stage.house("sell", 100, "10.05")
    ticket = await t.order("buy", 100, "10.00", post_only=True)
    await t.believes(ticket, "new", 0, 100, "while the order rests")
    t.stage.house("sell", 100, "10.00")
    await t.believes(ticket, "filled", 100, 0, "after the fill")


@suite.step
async def would_trade(t: Trial) -> None:
    """Knows that a post-only order that would have traded was cancelled."""
    t.stage.house("buy", 100, "10.00")
    ticket = await t.order("sell", 100, "10.00", post_only=True)
    await t.believes(ticket, "cancelled", 0, 0, "after the exchange's cancel")


@suite.step
async def replace(t: Trial) -> None:
    """Keeps an order post only when it replaces it."""
    t.stage.house("sell", 100, "10.10")
    ticket = await t.order("buy", 100, "9.95", post_only=True)
    await t.replace(ticket, 100, "10.00")
    await t.believes(ticket, "new", 0, 100, "after the replace")


@suite.step
async def slides(t: Trial) -> None:
    """Knows that a post-only order is live after it slides back from the away market."""
    t.stage.quote_away("9.90", "10.00")
    ticket = await t.order("buy", 100, "10.00", post_only=True)
    t.stage.confirm_repriced(ticket, 1)
    await t.believes(ticket, "new", 0, 100, "after the restatement")
    await t.cancel(ticket)
    await t.believes(ticket, "cancelled", 0, 0, "after the cancel")


@suite.step
async def repricing(t: Trial) -> None:
    """Takes restatements as neither fills nor new orders, and then a fill at the new price."""
    t.stage.quote_away("9.90", "10.00")
    ticket = await t.order("buy", 100, "10.20")
    t.stage.house("sell", 30, "10.00")
    t.stage.quote_away("9.90", "10.10")
    t.stage.confirm_repriced(ticket, 2)
    await t.believes(ticket, "partially_filled", 30, 70, "after the second restatement")
    t.stage.house("sell", 70, "10.10")
    await t.believes(ticket, "filled", 100, 0, "after the fill")


@suite.step
async def replace_repriced(t: Trial) -> None:
    """Replaces and cancels an order that has been repriced."""
    t.stage.quote_away("10.00", "10.20")
    ticket = await t.order("sell", 100, "9.90")
    t.stage.confirm_repriced(ticket, 1)
    await t.replace(ticket, 200, "9.95")
    await t.believes(ticket, "new", 0, 200, "after the replace")
    await t.cancel(ticket)
    await t.believes(ticket, "cancelled", 0, 0, "after the cancel")
