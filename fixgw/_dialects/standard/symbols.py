"""The forms in which a request names an instrument, and a reply names it back."""

import re
from datetime import date
from functools import cache, lru_cache
from typing import Final

from fixgw._fix.message import Fields, has_any
from fixgw._fix.stock import Stock
from fixgw._fix.text import field
from fixgw_core import Code, Kind, Reason
from fixgw_core.internal import Instrument, OptionSymbol, because, canonical, dollars, parse_price

from ..requests import Echo, NamedInstrument
from . import values

INSTRUMENT_TAGS: Final = ("55", "65", "48", "22", "461", "167", "200", "541", "201", "202", "207")
NO_SYMBOL: Final = "[N/A]"
# In an echo, beside a suffix. It stands for root and suffix on a version that lacks the suffix.
LISTED_SYMBOL: Final = "listed"

_PARTS: Final = ("167", "202", "461")
_IDS: Final = ("65", "48", "22", "207")
# Each of these tells an instrument from the others with its root.
_DETAILS: Final = ("65", "48", "200", "205", "541", "201", "202")
_DAY: Final = re.compile(r"20[0-9]{6}")
_CALL: Final = {"1": True, "0": False, "OC": True, "OP": False}


def read_instrument(fields: Fields) -> NamedInstrument:
    """By its symbol or its option's parts. `find_instrument` heeds the other fields too."""
    given = fields.get("55", NO_SYMBOL) if "48" in fields else values.required(fields, "55")
    echo: Echo = (("55", given),)
    if has_any(fields, _IDS):
        echo += tuple([(tag, fields[tag]) for tag in _IDS if tag in fields])
        if given == NO_SYMBOL:
            return NamedInstrument(given, echo)
    if not (has_any(fields, _PARTS) and _in_parts(fields)):
        return NamedInstrument(canonical(given), echo)
    if whole := OptionSymbol.parse(given.upper()):
        return NamedInstrument(canonical(given), echo, _contradiction(fields, whole))
    option = _option(fields, given)
    if option is None:
        template = (
            "an option on {root} needs a root of up to six letters or digits, "
            "its expiry (200 and 205, or 541), "
            "PutOrCall(201) and a StrikePrice(202) of at most three places"
        )
        return NamedInstrument(given, echo, because(Code.UNKNOWN_SYMBOL, template, root=given))
    if "461" in fields:
        echo += (("461", fields["461"]),)
    return NamedInstrument(str(option), echo + _parts(option, "200" in fields, fields["202"]))


def write_instrument(echo: Echo, stock: Stock) -> str:
    """In the version's own tags and order, which a repeating group needs."""
    fields = dict(echo)
    if (day := fields.get("541")) and not stock.has("8", "541"):
        fields |= {"200": day[:6], "205": day[6:].lstrip("0")}
    if "201" in fields and not stock.has("8", "201"):
        fields.setdefault("461", "OCXXXX" if fields["201"] == "1" else "OPXXXX")
    if "65" in fields and not stock.takes("65", fields["65"]):
        fields["55"] = fields.get(LISTED_SYMBOL, fields["55"])
    known = [tag for tag in _order(stock) if tag in fields and stock.takes(tag, fields[tag])]
    return "".join([field(tag, fields[tag]) for tag in known])


def write_entry_instrument(echo: Echo, stock: Stock) -> str:
    """For a repeating group, in which engines disagree on the place of SecurityExchange(207)."""
    return write_instrument(tuple([pair for pair in echo if pair[0] != "207"]), stock)


# For market data, which names the same few instruments all day.
written_instrument: Final = lru_cache(maxsize=4_096)(write_instrument)
written_entry_instrument: Final = lru_cache(maxsize=4_096)(write_entry_instrument)


def as_asked(fields: Fields, stock: Stock) -> str:
    """The instrument of a request, if it names one, for the reply."""
    named = "55" in fields or "48" in fields
    return write_instrument(read_instrument(fields).echo, stock) if named else ""


def is_root_only(fields: Fields, old: Echo) -> bool:
    """Whether a request leaves out the details of its order's instrument, as many replaces do."""
    kind = "OPT" if ("167", "OPT") in old else "CS"
    same_root = "55" not in fields or ("55", fields["55"]) in old
    return same_root and fields.get("167", kind) == kind and not has_any(fields, _DETAILS)


def definition(listed: Instrument, stock: Stock) -> str:
    """An instrument in full, under its listed symbol."""
    symbol = listed.listing.symbol
    echo: Echo = (("55", symbol), ("969", dollars(listed.listing.tick)))
    option = None if listed.kind is Kind.EQUITY else OptionSymbol.parse(symbol)
    if option is None:
        return write_instrument((*echo, ("167", _security_type(listed.kind))), stock)
    return write_instrument(echo + _parts(option, True, dollars(option.strike)), stock)


def kinds_of(security_type: str) -> frozenset[Kind]:
    return frozenset([kind for kind in Kind if _security_type(kind) == security_type])


def _security_type(kind: Kind) -> str:
    return "CS" if kind is Kind.EQUITY else "OPT"


@cache
def _order(stock: Stock) -> list[str]:
    report = stock.message("8")
    assert report
    wanted = {*INSTRUMENT_TAGS, "205", "969"}
    return [tag for tag in report.tags if tag in wanted]


def _in_parts(fields: Fields) -> bool:
    if "167" in fields:
        return fields["167"] == "OPT"
    # Some engines fill in a strike of zero on a stock.
    return fields.get("461", "").startswith("O") or bool(fields.get("202", "").strip("0."))


def _contradiction(fields: Fields, whole: OptionSymbol) -> Reason | None:
    stated = _option(fields, whole.root)
    if stated in (None, whole):
        return None
    template = "Symbol(55) is {symbol}, but the expiry, right and strike are those of {other}"
    return because(Code.UNKNOWN_SYMBOL, template, symbol=whole, other=stated)


def _option(fields: Fields, root: str) -> OptionSymbol | None:
    month = fields.get("200", "")
    day = fields.get("541") or (
        month + fields.get("205", "?").zfill(2) if len(month) == 6 else month
    )
    call = _CALL.get(values.number(fields, "201") or fields.get("461", "")[:2])
    try:
        strike, expiry = parse_price(fields.get("202", "")), date.fromisoformat(day)
    except ValueError:
        return None
    if call is None or not _DAY.fullmatch(day):
        return None
    option = OptionSymbol(root, expiry, call, strike)
    # An OSI symbol cannot hold everything: a strike in hundredths of a cent, for one.
    upper = OptionSymbol(root.upper(), expiry, call, strike)
    return option if OptionSymbol.parse(str(option).upper()) == upper else None


def _parts(option: OptionSymbol, with_month: bool, strike: str) -> Echo:
    day = f"{option.expiry:%Y%m%d}"
    month: Echo = (("200", day[:6]),) if with_month else ()
    return (("167", "OPT"), *month, ("541", day), ("201", str(int(option.call))), ("202", strike))
