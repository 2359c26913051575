"""What a client wants back on an order's reports, beyond what the order's terms say.

An order keeps these as the client's own tags and values, in no version's spelling:

- its routing tags, its Account(1), and how it named the instrument;
- an on-close OrdType(40), and an ExpireDate(432), since the terms do not show these spellings;
- its CrossID(548), or a quote's QuoteEntryID as SecondaryOrderID(198);
- Side(54), OrderQty(38) and Price(44) as sent, only if the terms could not be read.
"""

from functools import lru_cache
from typing import Final

from fixgw._fix.message import Fields, has_any
from fixgw._fix.stock import Stock
from fixgw._fix.text import field

from ..requests import Echo
from .routing import ROUTE_TAGS, reply_route
from .symbols import INSTRUMENT_TAGS, write_instrument

_AS_SENT: Final = ("54", "38", "44")
# The last two mark a drop copy, and each version has one of them.
_REFERENCES: Final = ("548", "198", "109", "797")
_MOST_KEPT: Final = 4_096
_shared: Final[dict[Echo, Echo]] = {}


def pick(fields: Fields, tags: tuple[str, ...]) -> Echo:
    return tuple([(tag, fields[tag]) for tag in tags if fields.get(tag)])


def sender_of(fields: Fields, old: Echo) -> Echo:
    """The routing tags and the Account. A replace keeps the old order's, if it states none."""
    if not (old or "1" in fields or has_any(fields, ROUTE_TAGS)):
        return ()
    before = dict(old)
    route = pick(fields, ROUTE_TAGS) or pick(before, ROUTE_TAGS)
    return route + (pick(fields, ("1",)) or pick(before, ("1",)))


def instrument_of(echo: Echo) -> Echo:
    return pick(dict(echo), INSTRUMENT_TAGS)


def shared(echo: Echo) -> Echo:
    """Most of a client's orders have the same few, and a long book need hold each only once."""
    if len(_shared) >= _MOST_KEPT:
        _shared.clear()
    return _shared.setdefault(echo, echo)


class Written:
    """An order's echo, as the pieces of one version's reports."""

    def __init__(self, echo: Echo, stock: Stock) -> None:
        fields = dict(echo)
        self.route = reply_route(fields)
        self.account = field(1, fields.get("1"))
        self.instrument = write_instrument(echo, stock)
        self.ord_type = fields.get("40", "")
        self.expire_date = field(432, fields.get("432"))
        self.as_sent = "".join([field(tag, fields.get(tag)) for tag in _AS_SENT])
        known = [tag for tag in _REFERENCES if stock.has("8", tag)]
        self.references = "".join([field(tag, fields.get(tag)) for tag in known])


written: Final = lru_cache(maxsize=_MOST_KEPT)(Written)
