"""Reads orders, cancels, replaces, crosses and status requests."""

from typing import Final

from fixgw._fix.message import Fault, Fields, Malformed, Message
from fixgw_core import Reason, Side, Terms
from fixgw_core.commands import Cancel, Cross, CrossKind, Enter, Replace
from fixgw_core.internal import OptionSymbol, Order, dollars

from ..dialect import Counterparty, Lookup
from ..requests import DontKnowTrade, NamedInstrument, OrderStatusRequest, Request, TradingRequest
from . import values
from .echo import add_parties, firm_of, instrument_of
from .field_table import refusal
from .identifiers import find_instrument
from .order_ids import read_target, repeated_amendment, repeated_entry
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
    if "97" in fields and (repeat := repeated_entry(client, message, lookup, [fields["11"]])):
        return repeat
    terms, rejection = read_terms(fields, find_instrument(fields, lookup), client.capacity)
    if message.groups:
        add_parties(terms, message.groups)
    firm = firm_of(terms.echo) if "115" in fields else ""
    command = Enter(client.owner, fields["11"], terms, rejection or refusal(client, message), firm)
    return TradingRequest(message, client.owner, command)


def read_cancel(client: Counterparty, message: Message, lookup: Lookup) -> Request:
    target, firm, order_id = named = read_target(client, message, lookup, "41")
    order = lookup.order(client.owner, target, firm, order_id)
    if repeat := repeated_amendment(client, message, lookup, named, order):
        return repeat
    command = Cancel(client.owner, message.fields["11"], target, firm, order_id)
    request = TradingRequest(message, client.owner, command)
    if isinstance(order, Order):
        request.mismatch = _mismatch(message.fields, order.terms, lookup)
    return request


def read_replace(client: Counterparty, message: Message, lookup: Lookup) -> Request:
    fields = message.fields
    target, firm, order_id = meant = read_target(client, message, lookup, "41")
    order = lookup.order(client.owner, target, firm, order_id)
    if repeat := repeated_amendment(client, message, lookup, meant, order):
        return repeat
    old = order.terms if isinstance(order, Order) else None
    named = NamedInstrument(old.symbol, instrument_of(old.echo)) if old else NamedInstrument("", ())
    if ("55" in fields or "48" in fields) and not is_root_only(fields, named.echo):
        named = find_instrument(fields, lookup)
    unchanged = _unchanged(client, old) if old else {"54": "1"}
    terms, rejection = read_terms(unchanged | fields, named, client.capacity, old)
    add_parties(terms, message.groups, old.echo if old else ())
    # The terms were read against this order, so they must reach no other.
    if isinstance(order, Reason):
        rejection = order
    else:
        rejection, order_id = rejection or refusal(client, message), order.id
    command = Replace(client.owner, fields["11"], target, terms, rejection, firm, order_id)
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
        sides.append(Enter(client.owner, entry.fields["11"], terms, rejection, firm_of(terms.echo)))
    try:
        kind = values.choice(values.number(fields, "549") or "", "CrossType(549)", _CROSS_KINDS)
        cross = Cross(kind, tuple(sides), refusal(client, message))
    except values.Unacceptable as error:
        cross = Cross(CrossKind.CUSTOMER, tuple(sides), error.reason)
    repeat = repeated_entry(client, message, lookup, [side.cl_ord_id for side in sides])
    return repeat or TradingRequest(message, client.owner, cross)


def read_status_request(client: Counterparty, message: Message, lookup: Lookup) -> Request:
    return OrderStatusRequest(message, client.owner, [read_target(client, message, lookup, "11")])


def read_dont_know_trade(client: Counterparty, message: Message, lookup: Lookup) -> Request:
    return DontKnowTrade(message, client.owner, message.by_name(_DONT_KNOW))
