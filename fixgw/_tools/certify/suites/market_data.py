"""Keeping a true book, and an instrument's status."""

from functools import partial

from fixgw._dialects.standard.symbols import read_instrument

from ..failures import Failed
from ..requests import require
from ..step_context import StepContext
from ..transcript import LoggedMessage

_SUBSCRIBE, _UNSUBSCRIBE = "1", "2"
# Seconds for the request that was asked for, once another has come.
_FOLLOW_UP = 2


async def snapshot(t: StepContext) -> None:
    """Subscribes to a book, and finds the best prices among several levels."""
    _build(t)
    await _subscribe(t)
    await _expect_book(t, "9.95", "10.10", "after the snapshot")


async def new_level(t: StepContext) -> None:
    """Takes a better price as the new best, and a worse one as depth."""
    await _subscribe(t)
    _build(t)
    t.exchange.house("buy", 100, "10.00")
    t.exchange.house("sell", 100, "10.30")
    await _expect_book(t, "10.00", "10.10", "after the new levels")


async def deleted_level(t: StepContext) -> None:
    """Falls back to the next level when the best is taken."""
    await _subscribe(t)
    _build(t)
    t.exchange.house("buy", 100, "10.10")
    await _expect_book(t, "9.95", "10.15", "after the best offer was taken")


async def trade(t: StepContext) -> None:
    """Keeps a level that a trade has only made smaller, and keeps the trade out of the book."""
    await _subscribe(t)
    _build(t)
    t.exchange.house("sell", 40, "9.95")
    await _expect_book(t, "9.95", "10.10", "after the trade")


async def empty_side(t: StepContext) -> None:
    """Has no bid once the last one has gone."""
    await _subscribe(t)
    _build(t)
    t.exchange.house("sell", 200, "9.90")
    await _expect_book(t, None, "10.10", "after the last bid was taken")


async def unsubscribe(t: StepContext) -> None:
    """Ends a subscription by its MDReqID."""
    request_id = await _subscribe(t)
    text = f"End your subscription to the book of {t.symbol}."
    sent = await _request(t, "unsubscribe", text, "V", _UNSUBSCRIBE)
    require(sent, ("MDReqID(262)", sent.get("262"), request_id))
    t.subscription = None
    t.checked(f"The request ends subscription {request_id}.")


async def status(t: StepContext) -> None:
    """Subscribes to an instrument's status, and follows it through a halt."""
    text = f"Subscribe to the trading status of {t.symbol}."
    sent = await _request(t, "subscribe_status", text, "e", _SUBSCRIBE)
    _check_request(t, sent, [read_instrument(t.read(sent).fields).symbol])
    for change, phase in ((t.exchange.halt, "halted"), (t.exchange.resume, "open")):
        change()
        question = f"Is {t.symbol} open, halted, queuing or closed?"
        await t.ask("phase", question, {"phase": (phase,)}, f"once it is {phase}", symbol=t.symbol)


def _build(t: StepContext) -> None:
    for side, price in (("buy", "9.90"), ("buy", "9.95"), ("sell", "10.10"), ("sell", "10.15")):
        t.exchange.house(side, 100, price)


async def _subscribe(t: StepContext) -> str:
    """One subscription serves for as long as its connection lasts. It returns the MDReqID."""
    if t.subscription and t.subscription[0] is t.client.connection:
        return t.subscription[1]
    text = f"Subscribe to the book of {t.symbol}: bids and offers, with updates."
    sent = await _request(t, "subscribe", text, "V", _SUBSCRIBE)
    if refusals := t.transcript.sent("Y", having={"262": sent.get("262")}):
        raise Failed(f"the request was refused: {refusals[0].get('58')}", refusals[0])
    groups = t.read(sent).groups
    _check_request(t, sent, [read_instrument(e.fields).symbol for e in groups.get("146", [])])
    types = {entry.fields["269"] for entry in groups.get("267", [])}
    if types and not types.issuperset("01"):
        raise Failed("MDEntryType(269) must ask for both bids (0) and offers (1)", sent)
    t.subscription = t.client.connection, sent.get("262")
    return sent.get("262")


async def _request(t: StepContext, do: str, text: str, kind: str, wanted: str) -> LoggedMessage:
    """A client may first take a snapshot, or end an old subscription."""
    first = await t.request(do, text, kind, symbol=t.symbol)
    since = t.transcript.messages.index(first)
    right = partial(t.transcript.received, kind, since=since, having={"263": wanted})
    sent, *_ = await t.client.within(_FOLLOW_UP, right) or [first]
    await t.client.sync()
    require(sent, ("SubscriptionRequestType(263)", sent.get("263"), wanted))
    return sent


def _check_request(t: StepContext, sent: LoggedMessage, symbols: list[str]) -> None:
    require(sent, ("Symbol(55)", " ".join(symbols), t.symbol))
    t.checked("The request subscribes, as asked.")


async def _expect_book(t: StepContext, bid: str | None, ask: str | None, when: str) -> None:
    text = f"What are the best bid and offer in {t.symbol}?"
    await t.ask("book", text, {"bid": bid, "ask": ask}, when, symbol=t.symbol)
