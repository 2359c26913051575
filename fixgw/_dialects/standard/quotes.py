"""Quotes and mass quotes, and their acknowledgements."""

from collections.abc import Callable, Sequence
from itertools import groupby

from fixgw._fix.message import Fields, Message
from fixgw._fix.text import field
from fixgw_core import Capacity, Code, Reason, Terms
from fixgw_core.commands import EnterQuotes, Quote
from fixgw_core.events import QuotesAnswered
from fixgw_core.internal import because

from ..dialect import Counterparty, Lookup, Outbound
from ..replies import QuoteCancelAck
from ..requests import NamedInstrument, Request, TradingRequest
from . import codes, values
from .echo import add_parties
from .field_table import refusal
from .identifiers import find_instrument
from .routing import reply_route
from .symbols import as_asked, read_instrument, write_entry_instrument
from .terms import read_terms

# Side(54), then the tags of the price, the size, and a mass quote's default size.
_SIDES = {"bid": ("1", "132", "134", "293"), "offer": ("2", "133", "135", "294")}

Finder = Callable[[Fields], NamedInstrument]
Rejections = Sequence[Reason | None]


def read_quotes(client: Counterparty, message: Message, lookup: Lookup) -> Request:
    quotes = each_quote(message, client.capacity, lambda fields: find_instrument(fields, lookup))
    refused = refusal(client, message)
    for quote in quotes:
        for terms in filter(None, (quote.bid, quote.ask)):
            add_parties(terms, message.groups)
            quote.rejection = quote.rejection or refused
    command = EnterQuotes(client.owner, message.fields["117"], quotes)
    return TradingRequest(message, client.owner, command)


def each_quote(
    message: Message, capacity: Capacity, find: Finder = read_instrument
) -> tuple[Quote, ...]:
    entries = _entries(message) if message.type == "i" else [message.fields]
    return tuple(_quote(fields, _named(fields, find), capacity) for fields in entries)


def _entries(message: Message) -> list[Fields]:
    """Each of a mass quote's entries, with what it inherits from its set and the message."""
    return [
        message.fields | quote_set.fields | entry.fields
        for quote_set in message.groups["296"]
        for entry in quote_set.groups.get("295", ())
    ]


def _named(fields: Fields, find: Finder = read_instrument) -> NamedInstrument:
    # An entry may leave the root to its set's UnderlyingSymbol.
    if "48" in fields:
        return find(fields)
    root = fields.get("55") or values.required(fields, "311" if "311" in fields else "55")
    return find(fields | {"55": root})


def _quote(fields: Fields, named: NamedInstrument, capacity: Capacity) -> Quote:
    try:
        bid, ask = (_side(fields, name, named, capacity) for name in _SIDES)
    except values.Unacceptable as error:
        return Quote(named.symbol, None, None, rejection=error.reason)
    if bid and bid.price == 0 and not ask:
        bid = None
    return Quote(named.symbol, bid, ask, equote="59" in fields, rejection=named.rejection)


def _side(fields: Fields, name: str, named: NamedInstrument, capacity: Capacity) -> Terms | None:
    side, price_tag, size_tag, default_tag = _SIDES[name]
    size_tag = default_tag if size_tag not in fields and price_tag in fields else size_tag
    price = values.price(fields, price_tag, name)
    size = values.quantity(fields, size_tag, f"{name} size")
    # FIX withdraws a side with zeros. But a bid of zero that has a size is a bid.
    if size == 0 or (not price and size is None) or (price == 0 and name != "bid"):
        return None
    if price is None or size is None:
        template = "the {side} needs both a price and a size"
        raise values.Unacceptable(because(Code.BAD_QUOTE, template, side=name))
    order = fields | {"54": side, "40": "2", "44": fields[price_tag], "38": fields[size_tag]}
    valid_until = fields.get("62") or fields.get("367")
    if valid_until and fields.get("59", "6") == "6":
        order |= {"59": "6", "126": valid_until}
    terms, rejection = read_terms(order, named, capacity)
    if rejection:
        raise values.Unacceptable(rejection)
    if "299" in fields:
        terms.echo += (("198", fields["299"]),)
    return terms


def write_ack(to: Counterparty, event: QuotesAnswered, asked: Message, now: int) -> Outbound:
    return _ack(to, asked, event.rejections)


def write_cancel_ack(to: Counterparty, ack: QuoteCancelAck, asked: Message, now: int) -> Outbound:
    return _ack(to, asked, [ack.rejection])


def _ack(to: Counterparty, asked: Message, rejections: Rejections) -> Outbound:
    fields, first = asked.fields, next(filter(None, rejections), None)
    # QuoteResponseLevel(301) of 0 or 1 asks to hear only of rejections.
    if first is None and values.number(fields, "301") in ("0", "1"):
        return []
    kind = "AI" if asked.type == "S" and to.stock.message("AI") else "b"
    body = reply_route(fields) + field(131, fields.get("131")) + field(117, fields.get("117"))
    if first and all(rejections):
        body += field(297, 5) + to.optional(kind, "300", codes.quote_reject(first, to.stock))
    else:
        body += field(297, 0)
    if kind == "AI":
        body += as_asked(fields, to.stock)
    body += to.text(first)
    if first and asked.type == "i":
        body += _rejected_entries(to, asked, rejections)
    return [(kind, body)]


def _rejected_entries(to: Counterparty, asked: Message, rejections: Rejections) -> str:
    failed = [(f, why) for f, why in zip(_entries(asked), rejections, strict=True) if why]
    sets = []
    for set_id, group in groupby(failed, key=lambda pair: pair[0]["302"]):
        entries = [
            field(299, fields["299"])
            + write_entry_instrument(_named(fields).echo, to.stock)
            + field(368, codes.quote_entry_reject(why, to.stock))
            for fields, why in group
        ]
        sets.append(field(302, set_id) + field(295, len(entries)) + "".join(entries))
    return field(296, len(sets)) + "".join(sets)
