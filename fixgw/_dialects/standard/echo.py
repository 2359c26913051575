"""What a client wants back on an order's reports, beyond what the order's terms say.

An order keeps these as the client's own tags and values, in no version's spelling:

- its routing tags, its Account(1), its own references, and how it named the instrument;
- its Parties, each entry's fields in turn;
- an on-close OrdType(40), and an ExpireDate(432), since the terms do not show these spellings;
- RoutingInst(9303)=P, for the same reason;
- its CrossID(548), or a quote's QuoteEntryID as SecondaryOrderID(198);
- Side(54), OrderQty(38) and Price(44) as sent, only if the terms could not be read.
"""

from functools import lru_cache
from typing import Final

from fixgw._fix.message import Entry, Fields, has_any
from fixgw._fix.stock import Stock
from fixgw._fix.text import field
from fixgw_core import Terms

from ..requests import Echo
from .routing import ROUTE_TAGS, reply_route
from .symbols import INSTRUMENT_TAGS, LISTED_SYMBOL, write_instrument

_AS_SENT: Final = ("54", "38", "44")
# The last two mark a drop copy, and each version has one of them.
_OURS: Final = ("548", "198", "109", "797")
_REFERENCES: Final = ("15", "77", "526", "528", "529", "583")
_PARTIES: Final = ("453", "448", "447", "452", "802", "523", "803")
_MOST_KEPT: Final = 4_096
_shared: Final[dict[Echo, Echo]] = {}


def pick(fields: Fields, tags: tuple[str, ...]) -> Echo:
    return tuple([(tag, fields[tag]) for tag in tags if fields.get(tag)])


def sender_of(fields: Fields, old: Echo) -> Echo:
    """Routing tags, Account and references. A replace keeps those that it does not restate."""
    if not (old or "1" in fields or has_any(fields, ROUTE_TAGS) or has_any(fields, _REFERENCES)):
        return ()
    before = dict(old)
    route = pick(fields, ROUTE_TAGS) or pick(before, ROUTE_TAGS)
    if "115" in before and "115" not in dict(route):
        # The order is still that firm's, and its ClOrdID means nothing without it.
        route += pick(before, ("115",))
    return route + pick(before | fields, ("1", *_REFERENCES))


def add_parties(terms: Terms, groups: dict[str, list[Entry]], old: Echo = ()) -> None:
    if "453" not in groups:
        parties = [pair for pair in old if pair[0] in _PARTIES]
    else:
        parties = [("453", str(len(groups["453"])))] if groups["453"] else []
        for party in groups["453"]:
            parties += pick(party.fields, ("448", "447", "452", "802"))
            for sub_id in party.groups.get("802", ()):
                parties += pick(sub_id.fields, ("523", "803"))
    if parties:
        terms.echo = shared(terms.echo + tuple(parties))


def firm_of(echo: Echo) -> str:
    """OnBehalfOfCompID(115). Orders share their echo, and so this string too."""
    for tag, value in echo:
        if tag == "115":
            return value
    return ""


def instrument_of(echo: Echo) -> Echo:
    return pick(dict(echo), (*INSTRUMENT_TAGS, LISTED_SYMBOL))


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
        pairs = [pair for pair in pick(fields, _OURS + _REFERENCES) if stock.has("8", pair[0])]
        self.references = _taken(pairs, stock)
        # They end a report, since QuickFIX/Go loses every field that follows a nested group.
        parties = [pair for pair in echo if pair[0] in _PARTIES]
        self.parties = _taken(parties, stock) if stock.has("8", "453") else ""


def _taken(pairs: list[tuple[str, str]], stock: Stock) -> str:
    """An engine does not check what it sends, but would reject a report with such a value."""
    return "".join([field(*pair) for pair in pairs if stock.takes(*pair)])


written: Final = lru_cache(maxsize=_MOST_KEPT)(Written)
