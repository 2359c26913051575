"""Post-only orders, and orders that the exchange reprices."""

from ..step_context import StepContext


async def rests(t: StepContext) -> None:
    """Marks an order as post only. It rests, and is then hit."""
    t.exchange.house("sell", 100, "10.05")
    order = await t.order("buy", 100, "10.00", post_only=True)
    await t.expect_state(order, "new", 0, 100, "while the order rests")
    t.exchange.house("sell", 100, "10.00")
    await t.expect_state(order, "filled", 100, 0, "after the fill")


async def would_trade(t: StepContext) -> None:
    """Knows that a post-only order that would have traded was cancelled."""
    t.exchange.house("buy", 100, "10.00")
    order = await t.order("sell", 100, "10.00", post_only=True)
    await t.expect_state(order, "cancelled", 0, 0, "after the exchange's cancel")


async def replace(t: StepContext) -> None:
    """Keeps an order post only when it replaces it."""
    t.exchange.house("sell", 100, "10.10")
    order = await t.order("buy", 100, "9.95", post_only=True)
    await t.replace(order, 100, "10.00")
    await t.expect_state(order, "new", 0, 100, "after the replace")


async def slides(t: StepContext) -> None:
    """Knows that a post-only order is live after it slides back from the away market."""
    t.exchange.quote_away("9.90", "10.00")
    order = await t.order("buy", 100, "10.00", post_only=True)
    t.exchange.confirm_repriced(order, 1)
    await t.expect_state(order, "new", 0, 100, "after the restatement")
    await t.cancel(order)
    await t.expect_state(order, "cancelled", 0, 0, "after the cancel")


async def repricing(t: StepContext) -> None:
    """Takes restatements as neither fills nor new orders, and then a fill at the new price."""
    t.exchange.quote_away("9.90", "10.00")
    order = await t.order("buy", 100, "10.20")
    t.exchange.house("sell", 30, "10.00")
    t.exchange.quote_away("9.90", "10.10")
    t.exchange.confirm_repriced(order, 2)
    await t.expect_state(order, "partially_filled", 30, 70, "after the second restatement")
    t.exchange.house("sell", 70, "10.10")
    await t.expect_state(order, "filled", 100, 0, "after the fill")


async def replace_repriced(t: StepContext) -> None:
    """Replaces and cancels an order that has been repriced."""
    t.exchange.quote_away("10.00", "10.20")
    order = await t.order("sell", 100, "9.90")
    t.exchange.confirm_repriced(order, 1)
    await t.replace(order, 200, "9.95")
    await t.expect_state(order, "new", 0, 200, "after the replace")
    await t.cancel(order)
    await t.expect_state(order, "cancelled", 0, 0, "after the cancel")
