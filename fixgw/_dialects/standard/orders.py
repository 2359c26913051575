"""Reads orders, cancels, replaces, crosses and status requests."""

from typing import Final

from fixgw._fix.message import Fault, Fields, Malformed, Message
from fixgw_core import Side, Terms
from fixgw_core.commands import Cancel, Cross, CrossKind, Enter, Replace
from fixgw_core.internal import OptionSymbol, Order, Origin, dollars

from ..dialect import Counterparty, Lookup
from ..requests import DontKnowTrade, NamedInstrument, OrderStatusRequest, Request, TradingRequest
from . import values
from .echo import add_parties, instrument_of
from .field_table import refusal
from .identifiers import find_instrument
from .symbols import NO_SYMBOL, is_root_only
from .terms import POST_ONLY_ROUTING, SIDE_CODES, SIDES, read_terms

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


def read_order(client: Counterparty, message: Message, lookup: Lookup) -> Request:
    fields = message.fields
    if repeat := _repeat(client, message, lookup, [fields["11"]]):
        return repeat
    terms, rejection = read_terms(fields, find_instrument(fields, lookup), client.capacity)
    if message.groups:
        add_parties(terms, message.groups)
    command = Enter(client.owner, fields["11"], terms, rejection or refusal(client, message))
    return TradingRequest(message, client.owner, command)


def read_cancel(client: Counterparty, message: Message, lookup: Lookup) -> Request:
    cl_ord_id = message.fields["11"]
    if repeat := _repeat(client, message, lookup, [cl_ord_id]):
        return repeat
    target = _target(client, message, lookup, "41")
    request = TradingRequest(message, client.owner, Cancel(client.owner, cl_ord_id, target))
    if isinstance(order := lookup.order(client.owner, target), Order):
        request.mismatch = _mismatch(message.fields, order.terms, lookup)
    return request


def read_replace(client: Counterparty, message: Message, lookup: Lookup) -> Request:
    fields = message.fields
    if repeat := _repeat(client, message, lookup, [fields["11"]]):
        return repeat
    target = _target(client, message, lookup, "41")
    # Where there is no such order, the core says so.
    order = lookup.order(client.owner, target)
    old = order.terms if isinstance(order, Order) else None
    named = NamedInstrument(old.symbol, instrument_of(old.echo)) if old else NamedInstrument("", ())
    if ("55" in fields or "48" in fields) and not is_root_only(fields, named.echo):
        named = find_instrument(fields, lookup)
    unchanged = _unchanged(client, old) if old else {"54": "1"}
    terms, rejection = read_terms(unchanged | fields, named, client.capacity, old)
    add_parties(terms, message.groups, old.echo if old else ())
    command = Replace(
        client.owner, fields["11"], target, terms, rejection or refusal(client, message)
    )
    request = TradingRequest(message, client.owner, command)
    request.mismatch = _mismatch(fields, old, lookup) if old else ""
    return request


def _unchanged(client: Counterparty, old: Terms) -> Fields:
    """What stands for the fields that a replace leaves out."""
    fields = {"54": SIDE_CODES[old.side], "38": str(old.quantity)}
    for tag, price in (("44", old.price), ("99", old.stop_price)):
        if price is not None:
            fields[tag] = dollars(price)
    if not (client.profile.replace_keeps_handling or POST_ONLY_ROUTING in old.echo):
        fields["18"] = ""
    return fields


def _mismatch(fields: Fields, old: Terms, lookup: Lookup) -> str:
    """How a request misdescribes its order. Whether a sale is short is no part of that."""
    side = SIDES.get(fields["54"]) if "54" in fields else old.side
    if side is None or (side is Side.BUY) != (old.side is Side.BUY):
        return f"Side(54) is {fields['54']}, and its order's is {SIDE_CODES[old.side]}"
    if fields.get("55", NO_SYMBOL) == NO_SYMBOL or is_root_only(fields, old.echo):
        return ""
    named, option = find_instrument(fields, lookup), OptionSymbol.parse(old.symbol)
    if named.rejection or named.symbol in (old.symbol, option.root if option else None):
        return ""
    return f"it names {named.symbol}, and its order is in {old.symbol}"


def read_cross(client: Counterparty, message: Message, lookup: Lookup) -> Request:
    fields, entries = message.fields, message.groups["552"]
    if not entries:
        raise Malformed(Fault.BAD_VALUE, "552")
    named, sides = find_instrument(entries[0].fields | fields, lookup), []
    for entry in entries:
        if entry.fields["54"] not in _ANY_SIDE:
            raise Malformed(Fault.BAD_VALUE, "54", entry.fields["54"])
        terms, rejection = read_terms(fields | entry.fields, named, client.capacity)
        terms.echo += (("548", fields["548"]),)
        add_parties(terms, entry.groups)
        sides.append(Enter(client.owner, entry.fields["11"], terms, rejection))
    try:
        kind = values.choice(values.number(fields, "549") or "", "CrossType(549)", _CROSS_KINDS)
        cross = Cross(kind, tuple(sides), refusal(client, message))
    except values.Unacceptable as error:
        cross = Cross(CrossKind.CUSTOMER, tuple(sides), error.reason)
    repeat = _repeat(client, message, lookup, [side.cl_ord_id for side in sides])
    return repeat or TradingRequest(message, client.owner, cross)


def read_status_request(client: Counterparty, message: Message, lookup: Lookup) -> Request:
    return OrderStatusRequest(message, client.owner, [_target(client, message, lookup, "11")])


def read_dont_know_trade(client: Counterparty, message: Message, lookup: Lookup) -> Request:
    return DontKnowTrade(message, client.owner, message.by_name(_DONT_KNOW))


def _repeat(
    client: Counterparty, message: Message, lookup: Lookup, cl_ord_ids: list[str]
) -> Request | None:
    """A request that is marked PossResend(97), and that we have had, asks only for status."""
    if message.fields.get("97") != "Y":
        return None
    known = [name for name in cl_ord_ids if isinstance(lookup.order(client.owner, name), Order)]
    return OrderStatusRequest(message, client.owner, known) if known else None


def _target(client: Counterparty, message: Message, lookup: Lookup, tag: str) -> str:
    """The ClOrdID that a request names, itself or through the OrderID."""
    fields = message.fields
    if tag in fields or "37" not in fields:
        return values.required(fields, tag)
    order = lookup.order_by_id(client.dialect.order_number(fields["37"]) or 0)
    # A quote's ID is no ClOrdID, and one of the session's orders may have the same.
    if order and order.owner == client.owner and order.origin is Origin.ORDER:
        return order.cl_ord_id
    return f"[OrderID {fields['37']}]"
