"""Reads orders, cancels, replaces, crosses and status requests."""

from typing import Final

from fixgw._fix.message import Fault, Malformed, Message
from fixgw_core.commands import Cancel, Cross, CrossKind, Enter, Replace
from fixgw_core.internal import Order, Origin

from ..dialect import Counterparty, Orders
from ..requests import DontKnowTrade, NamedInstrument, OrderStatusRequest, Request, TradingRequest
from . import values
from .echo import instrument_of
from .symbols import is_root_only, read_instrument
from .terms import SIDE_CODES, read_terms

_CROSS_KINDS: Final = {
    "1": CrossKind.CUSTOMER,
    "2": CrossKind.PRICE_IMPROVEMENT,
    "4": CrossKind.CUSTOMER,
    "6": CrossKind.QUALIFIED_CONTINGENT,
    "9": CrossKind.CUSTOMER,
}
# The sides that every version has, and so that a reject can echo.
_ANY_SIDE: Final = frozenset("123456789")
_DONT_KNOW: Final = {"37": "order_id", "17": "exec_id", "127": "dk_reason", "58": "text"}


def read_order(client: Counterparty, message: Message, orders: Orders) -> Request:
    fields = message.fields
    if repeat := _repeat(client, message, orders, [fields["11"]]):
        return repeat
    terms, rejection = read_terms(fields, read_instrument(fields), client.capacity)
    return TradingRequest(
        message, client.owner, Enter(client.owner, fields["11"], terms, rejection)
    )


def read_cancel(client: Counterparty, message: Message, orders: Orders) -> Request:
    cl_ord_id = message.fields["11"]
    if repeat := _repeat(client, message, orders, [cl_ord_id]):
        return repeat
    cancel = Cancel(client.owner, cl_ord_id, _target(client, message, orders, "41"))
    return TradingRequest(message, client.owner, cancel)


def read_replace(client: Counterparty, message: Message, orders: Orders) -> Request:
    fields = message.fields
    if repeat := _repeat(client, message, orders, [fields["11"]]):
        return repeat
    target = _target(client, message, orders, "41")
    # Where there is no such order, the core says so.
    order = orders.order(client.owner, target)
    old = order.terms if isinstance(order, Order) else None
    named = NamedInstrument(old.symbol, instrument_of(old.echo)) if old else NamedInstrument("", ())
    if "55" in fields and not is_root_only(fields, named.echo):
        named = read_instrument(fields)
    if "54" not in fields:
        fields = fields | {"54": SIDE_CODES[old.side] if old else "1"}
    terms, rejection = read_terms(fields, named, client.capacity, old)
    command = Replace(client.owner, fields["11"], target, terms, rejection)
    return TradingRequest(message, client.owner, command)


def read_cross(client: Counterparty, message: Message, orders: Orders) -> Request:
    fields, entries = message.fields, message.groups["552"]
    if not entries:
        raise Malformed(Fault.BAD_VALUE, "552")
    named, sides = read_instrument(fields), []
    for entry in entries:
        if entry.fields["54"] not in _ANY_SIDE:
            raise Malformed(Fault.BAD_VALUE, "54", entry.fields["54"])
        terms, rejection = read_terms(fields | entry.fields, named, client.capacity)
        terms.echo += (("548", fields["548"]),)
        sides.append(Enter(client.owner, entry.fields["11"], terms, rejection))
    try:
        kind = values.choice(values.number(fields, "549") or "", "CrossType(549)", _CROSS_KINDS)
        cross = Cross(kind, tuple(sides))
    except values.Unacceptable as error:
        cross = Cross(CrossKind.CUSTOMER, tuple(sides), error.reason)
    repeat = _repeat(client, message, orders, [side.cl_ord_id for side in sides])
    return repeat or TradingRequest(message, client.owner, cross)


def read_status_request(client: Counterparty, message: Message, orders: Orders) -> Request:
    return OrderStatusRequest(message, client.owner, [_target(client, message, orders, "11")])


def read_dont_know_trade(client: Counterparty, message: Message, orders: Orders) -> Request:
    return DontKnowTrade(message, client.owner, message.by_name(_DONT_KNOW))


def _repeat(
    client: Counterparty, message: Message, orders: Orders, cl_ord_ids: list[str]
) -> Request | None:
    """A request that is marked PossResend(97), and that we have had, asks only for status."""
    if message.fields.get("97") != "Y":
        return None
    known = [name for name in cl_ord_ids if isinstance(orders.order(client.owner, name), Order)]
    return OrderStatusRequest(message, client.owner, known) if known else None


def _target(client: Counterparty, message: Message, orders: Orders, tag: str) -> str:
    """The ClOrdID that a request names, itself or through the OrderID."""
    fields = message.fields
    if tag in fields or "37" not in fields:
        return values.required(fields, tag)
    order = orders.order_by_id(client.dialect.order_number(fields["37"]) or 0)
    # A quote's ID is no ClOrdID, and one of the session's orders may have the same.
    if order and order.owner == client.owner and order.origin is Origin.ORDER:
        return order.cl_ord_id
    return f"[OrderID {fields['37']}]"
