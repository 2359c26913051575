"""Whether a request on the wire is the one that was asked for, in any valid spelling."""

from collections.abc import Iterator
from dataclasses import dataclass

from fixgw._dialects.standard.symbols import read_instrument
from fixgw._dialects.standard.terms import SIDES, read_terms
from fixgw._fix.message import Fields
from fixgw_core import Capacity, OrderType, Side, Terms, TimeInForce
from fixgw_core.internal import dollars_or_none

from .failures import Failed
from .transcript import LoggedMessage

_KINDS = {
    OrderType.MARKET: "at the market",
    OrderType.LIMIT: "at {price}",
    OrderType.STOP: "at the market, with a stop at {stop}",
    OrderType.STOP_LIMIT: "at {price}, with a stop at {stop}",
}
_TIMES = {
    TimeInForce.DAY: "for the day",
    TimeInForce.GTC: "good till cancelled",
    TimeInForce.IOC: "immediate or cancel",
    TimeInForce.FOK: "fill or kill",
    TimeInForce.OPENING: "on the opening only",
    TimeInForce.CLOSE: "on the close only",
}

_FLAG = {True: "set", False: "not set"}

# A field's name, what was sent, and what was asked for.
Comparison = tuple[str, object, object]


@dataclass(slots=True)
class ClientOrder:
    """One of the client's orders, as the exchange last accepted it."""

    ref: str
    terms: Terms
    cl_ord_id: str
    order_id: int = 0


def in_words(terms: Terms) -> str:
    price, stop = dollars_or_none(terms.price), dollars_or_none(terms.stop_price)
    kind = _KINDS[terms.type].format(price=price, stop=stop)
    post_only = ", post only" if terms.post_only else ""
    time = _TIMES[terms.time_in_force]
    return f"{terms.side} {terms.quantity} {terms.symbol} {kind}, {time}{post_only}"


def require(message: LoggedMessage, *comparisons: Comparison) -> None:
    wrong = [
        f"{name} is {'missing' if sent in (None, '') else sent}, and should be {asked or 'absent'}"
        for name, sent, asked in comparisons
        if sent != asked
    ]
    if wrong:
        raise Failed("; ".join(wrong), message)


def check_terms(
    message: LoggedMessage, fields: Fields, asked: Terms, old: Terms | None = None
) -> None:
    """A replace keeps whatever of the `old` terms it does not mention."""
    fields = {"55": asked.symbol, "54": "1" if asked.side is Side.BUY else "2"} | fields
    sent, rejection = read_terms(fields, read_instrument(fields), Capacity.FIRM, old)
    if rejection:
        raise Failed(f"the request cannot be traded: {rejection}", message)
    require(
        message,
        ("Symbol(55)", sent.symbol, asked.symbol),
        ("Side(54)", _direction(sent.side), asked.side),
        ("OrderQty(38)", sent.quantity, asked.quantity),
        ("OrdType(40)", sent.type, asked.type),
        ("Price(44)", dollars_or_none(sent.price), dollars_or_none(asked.price)),
        ("StopPx(99)", dollars_or_none(sent.stop_price), dollars_or_none(asked.stop_price)),
        ("TimeInForce(59)", sent.time_in_force, asked.time_in_force),
        ("post only (18=6 or 9303=P)", _FLAG[sent.post_only], _FLAG[asked.post_only]),
    )


def target_of(message: LoggedMessage, order: ClientOrder) -> Iterator[Comparison]:
    """What a cancel or a replace says of the order that it means."""
    fields = message.fields
    if "41" in fields or "37" not in fields:
        name = "OrigClOrdID(41), which names the last ClOrdID that was accepted,"
        yield name, fields.get("41"), order.cl_ord_id
    if "37" in fields:
        yield "OrderID(37)", fields["37"], str(order.order_id)
    if "55" in fields and message.type == "F" and not order.terms.symbol.startswith(fields["55"]):
        yield "Symbol(55)", read_instrument(fields).symbol, order.terms.symbol
    if "54" in fields:
        yield "Side(54)", _direction(SIDES.get(fields["54"])), order.terms.side


def _direction(side: Side | None) -> Side | None:
    """Whether a sale is short is the client's own business."""
    return Side.SELL if side in (Side.SHORT, Side.SHORT_EXEMPT) else side
