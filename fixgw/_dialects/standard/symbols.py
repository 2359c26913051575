"""The forms in which a request names an instrument, and a reply names it back."""

import re
from dataclasses import dataclass
from datetime import date

from fixgw._fix.message import Fields, has_any
from fixgw._fix.text import field
from fixgw._fix.versions import FIX42, FIX50SP2, Version
from fixgw_core import Code, Kind, Reason
from fixgw_core.internal import Instrument, OptionSymbol, because, canonical, dollars, parse_price

from . import values

_PARTS = ("167", "202", "461")
_SERIES = frozenset({"200", "205", "541", "201", "202"})
_DAY = re.compile(r"20[0-9]{6}")
_CALL = {"1": True, "0": False, "OC": True, "OP": False}


@dataclass(slots=True)
class Named:
    symbol: str
    # The fields that replies use, in the order that a group needs.
    echo: str
    flaw: Reason | None = None


def instrument(fields: Fields, version: Version) -> Named:
    given = fields["55"]
    echo = f"55={given}\x01"
    if not (has_any(fields, _PARTS) and _in_parts(fields)):
        return Named(canonical(given), echo)
    if whole := OptionSymbol.parse(given.upper()):
        return Named(canonical(given), echo, _contradiction(fields, whole))
    option = _option(fields, given)
    if option is None:
        template = (
            "an option on {root} needs a root of up to six letters or digits, "
            "its expiry (200 and 205, or 541), "
            "PutOrCall(201) and a StrikePrice(202) of at most three places"
        )
        return Named(given, echo, because(Code.UNKNOWN_SYMBOL, template, root=given))
    cfi = field(461, None if version is FIX42 else fields.get("461"))
    with_month = "200" in fields
    return Named(str(option), echo + cfi + _parts(option, version, with_month, fields["202"]))


def is_root_only(fields: Fields, named: Named) -> bool:
    """Whether a request repeats only the root of an option named in parts, as many replaces do."""
    return (
        "\x01167=OPT\x01" in named.echo
        and named.echo.startswith(field(55, fields["55"]))
        and fields.get("167", "OPT") == "OPT"
        and _SERIES.isdisjoint(fields)
    )


def definition(listed: Instrument, version: Version) -> str:
    """An instrument in full, under its listed symbol."""
    symbol = listed.listing.symbol
    option = OptionSymbol.parse(symbol)
    tick = field(969, dollars(listed.listing.tick) if version is FIX50SP2 else None)
    if listed.kind is Kind.EQUITY or option is None:
        return field(55, symbol) + field(167, security_type(listed)) + tick
    return field(55, symbol) + _parts(option, version, True, dollars(option.strike), tick)


def security_type(listed: Instrument) -> str:
    return "CS" if listed.kind is Kind.EQUITY else "OPT"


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
    return option if OptionSymbol.parse(str(option).upper()) == _upper(option) else None


def _upper(option: OptionSymbol) -> OptionSymbol:
    return OptionSymbol(option.root.upper(), option.expiry, option.call, option.strike)


def _parts(
    option: OptionSymbol, version: Version, with_month: bool, strike: str, tick: str = ""
) -> str:
    month = field(200, f"{option.expiry:%Y%m}")
    if version is FIX42:
        expiry = month + field(205, option.expiry.day)
    else:
        expiry = (month if with_month else "") + field(541, f"{option.expiry:%Y%m%d}")
    right, price = field(201, int(option.call)), field(202, strike)
    return "167=OPT\x01" + expiry + (price + tick + right if version is FIX50SP2 else right + price)
