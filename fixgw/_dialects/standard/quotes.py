"""Quotes and mass quotes as commands, and their acknowledgements."""

from collections.abc import Sequence
from itertools import groupby

from fixgw._fix.message import Fields, Message
from fixgw._fix.routing import reply_route
from fixgw._fix.text import field
from fixgw._fix.versions import FIX42, FIX50SP2, Version
from fixgw_core import Capacity, Code, Reason, Terms
from fixgw_core.commands import EnterQuotes, Quote
from fixgw_core.internal import because

from . import codes, values
from .symbols import Named, instrument
from .terms import read_terms

# Side(54), then the tags of the price, the size, and a mass quote's default size.
_SIDES = {"bid": ("1", "132", "134", "293"), "offer": ("2", "133", "135", "294")}


def quotes(message: Message, owner: str, version: Version, capacity: Capacity) -> EnterQuotes:
    entries = _entries(message) if message.type == "i" else [message.fields]
    read = tuple(_quote(fields, version, capacity) for fields in entries)
    return EnterQuotes(owner, message.fields["117"], read)


def _entries(message: Message) -> list[Fields]:
    """Each of a mass quote's entries, with what it inherits from its set and the message."""
    return [
        message.fields | quote_set.fields | entry.fields
        for quote_set in message.groups["296"]
        for entry in quote_set.groups.get("295", ())
    ]


def _named(fields: Fields, version: Version) -> Named:
    # An entry may leave the root to its set's UnderlyingSymbol.
    root = fields.get("55") or values.required(fields, "311" if "311" in fields else "55")
    return instrument(fields | {"55": root}, version)


def _quote(fields: Fields, version: Version, capacity: Capacity) -> Quote:
    named = _named(fields, version)
    try:
        bid, ask = (_side(fields, name, named, version, capacity) for name in _SIDES)
    except values.Flawed as flawed:
        return Quote(named.symbol, None, None, rejection=flawed.reason)
    return Quote(named.symbol, bid, ask, equote="59" in fields, rejection=named.flaw)


def _side(
    fields: Fields, name: str, named: Named, version: Version, capacity: Capacity
) -> Terms | None:
    side, price_tag, size_tag, default_tag = _SIDES[name]
    size_tag = default_tag if size_tag not in fields and price_tag in fields else size_tag
    price = values.price(fields, price_tag, name)
    size = values.quantity(fields, size_tag, f"{name} size")
    # FIX withdraws a side with zeros.
    if price == 0 or size == 0 or (price is None and size is None):
        return None
    if price is None or size is None:
        template = "the {side} needs both a price and a size"
        raise values.Flawed(because(Code.BAD_QUOTE, template, side=name))
    order = fields | {"54": side, "40": "2", "44": fields[price_tag], "38": fields[size_tag]}
    valid_until = fields.get("62") or fields.get("367")
    if valid_until and fields.get("59", "6") == "6":
        order |= {"59": "6", "126": valid_until}
    terms, flaw = read_terms(order, named, version, capacity)
    if flaw:
        raise values.Flawed(flaw)
    terms.memo = (*terms.memo[:-1], terms.memo[-1] + field(198, fields.get("299")))
    return terms


def acknowledgement(
    message: Message, version: Version, rejections: Sequence[Reason | None]
) -> tuple[str, str] | None:
    """The MsgType and body. QuoteResponseLevel(301) of 0 or 1 does without good news."""
    fields = message.fields
    first = next(filter(None, rejections), None)
    if first is None and values.number(fields, "301") in ("0", "1"):
        return None
    rejected = first is not None and all(rejections)
    body = reply_route(fields) + field(131, fields.get("131")) + field(117, fields.get("117"))
    body += field(297, 5 if rejected else 0)
    single = message.type == "S" and version is not FIX42
    if first and rejected and (version is FIX50SP2 or not single):
        body += field(300, codes.quote_reject(first, version))
    if single:
        return "AI", body + instrument(fields, version).echo + field(58, first)
    body += field(58, first)
    if first and message.type == "i":
        body += _rejected_entries(message, version, rejections)
    return "b", body


def _rejected_entries(
    message: Message, version: Version, rejections: Sequence[Reason | None]
) -> str:
    failed = [(f, why) for f, why in zip(_entries(message), rejections, strict=True) if why]
    sets = []
    for set_id, group in groupby(failed, key=lambda pair: pair[0]["302"]):
        entries = [
            field(299, fields["299"])
            + _named(fields, version).echo
            + field(368, codes.quote_reject(why, version))
            for fields, why in group
        ]
        sets.append(field(302, set_id) + field(295, len(entries)) + "".join(entries))
    return field(296, len(sets)) + "".join(sets)
