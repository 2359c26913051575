"""A market maker's quotes."""

from fixgw._dialects.standard import quotes
from fixgw_core import Capacity, Terms
from fixgw_core.internal import dollars_or_none

from ..client_state import State
from ..driver import Json
from ..failures import Failed
from ..requests import require
from ..step_context import StepContext
from ..transcript import LoggedMessage

# A price and a size, or no interest on that side.
Interest = tuple[str, int] | None


async def two_sided(t: StepContext) -> None:
    """Sends a quote with a bid and an offer."""
    await _quote(t, ("9.95", 10), ("10.05", 20))


async def update(t: StepContext) -> None:
    """Replaces its quote with another, and then with one that has no offer."""
    await _quote(t, ("9.95", 10), ("10.05", 20))
    await _quote(t, ("9.90", 30), ("10.10", 40))
    await _quote(t, ("9.85", 50), None)
    await _expect_sizes(t, 50, 0, "after the one-sided quote")


async def fill(t: StepContext) -> None:
    """Takes fills of both sides of a quote, which come as execution reports."""
    await _quote(t, ("9.95", 10), ("10.05", 20))
    t.exchange.house("buy", 5, "10.05")
    t.exchange.house("sell", 10, "9.95")
    await _expect_sizes(t, 0, 15, "after the fills")


async def reject(t: StepContext) -> None:
    """Knows that its last quote still stands when the next is rejected."""
    await _quote(t, ("9.95", 10), ("10.05", 20))
    await _quote(t, ("9.98", 30), ("10.02", 40), accepted=False)
    await _expect_sizes(t, 10, 20, "after the reject")


async def cancel(t: StepContext) -> None:
    """Cancels its quote."""
    await _quote(t, ("9.95", 10), ("10.05", 20))
    text = f"Cancel your quote in {t.symbol}."
    sent = await t.request("cancel_quote", text, "Z", "S", "i", symbol=t.symbol)
    await t.client.sync()
    if any(t.exchange.quoted_sizes()):
        raise Failed("the quote is still on the book", sent)
    await _expect_sizes(t, 0, 0, "after the cancel")


async def pulled(t: StepContext) -> None:
    """Knows that its quote is gone when the exchange cancels it."""
    await _quote(t, ("9.95", 10), ("10.05", 20))
    t.exchange.close()
    await _expect_sizes(t, 0, 0, "after the close")


async def mass_quote(t: StepContext) -> None:
    """Sends a MassQuote, and takes a fill of it."""
    bid, ask = ("9.95", 10), ("10.05", 20)
    text = f"Send a mass quote with one entry: {_in_words(t, bid, ask)}."
    sent = await t.request("mass_quote", text, "i", quotes=[_keys(t, bid, ask)])
    await _check_quote(t, sent, bid, ask, accepted=True)
    t.exchange.house("sell", 4, "9.95")
    await _expect_sizes(t, 6, 20, "after the fill")


async def _quote(t: StepContext, bid: Interest, ask: Interest, *, accepted: bool = True) -> None:
    text = f"Quote {_in_words(t, bid, ask)}."
    sent = await t.request("quote", text, "S", "i", ref=t.new_ref(), **_keys(t, bid, ask))
    await _check_quote(t, sent, bid, ask, accepted=accepted)


async def _check_quote(
    t: StepContext, sent: LoggedMessage, bid: Interest, ask: Interest, *, accepted: bool
) -> None:
    # A quote need not be acknowledged, and a Reject of one comes first.
    await t.client.sync()
    entries = quotes.each_quote(t.read(sent), Capacity.MARKET_MAKER)
    require(sent, ("the number of quotes", len(entries), 1))
    if entries[0].rejection:
        raise Failed(f"the quote cannot be traded: {entries[0].rejection}", sent)
    require(
        sent,
        ("Symbol(55)", entries[0].symbol, t.symbol),
        ("the bid", _side(_interest(entries[0].bid)), _side(bid)),
        ("the offer", _side(_interest(entries[0].ask)), _side(ask)),
    )
    sizes = tuple(side[1] if side else 0 for side in (bid, ask))
    if accepted and (live := t.exchange.quoted_sizes()) != sizes:
        raise Failed(f"the client's quotes on the book are for {live[0]} and {live[1]}", sent)
    t.checked("The quote is as asked.")


async def _expect_sizes(t: StepContext, bid_size: int, ask_size: int, when: str) -> None:
    text = f"What sizes are live on the bid and the offer of your quote in {t.symbol}?"
    sizes: State = {"bid_size": bid_size, "ask_size": ask_size}
    await t.ask("quote_state", text, sizes, when, symbol=t.symbol)


def _keys(t: StepContext, bid: Interest, ask: Interest) -> Json:
    keys: Json = {"symbol": t.symbol}
    for name, side in (("bid", bid), ("ask", ask)):
        if side:
            keys[name], keys[f"{name}_size"] = side
    return keys


def _interest(terms: Terms | None) -> Interest:
    return (str(dollars_or_none(terms.price)), terms.quantity) if terms else None


def _side(side: Interest) -> str:
    return f"{side[1]} at {side[0]}" if side else "nothing"


def _in_words(t: StepContext, bid: Interest, ask: Interest) -> str:
    return f"{t.symbol}, bidding for {_side(bid)} and offering {_side(ask)}"
