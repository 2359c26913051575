"""Holds a request's suffix, SecurityID and security type to the instruments that are listed."""

from typing import Final

from fixgw._fix.message import Fields, has_any
from fixgw_core import Code, Kind, Reason
from fixgw_core.internal import OptionSymbol, because, canonical

from ..dialect import Lookup
from ..requests import NamedInstrument
from . import values
from .symbols import LISTED_SYMBOL, NO_SYMBOL, read_instrument

# By SecurityIDSource(22), the instrument's key in the config.
_SOURCES: Final = {"1": "cusip", "2": "sedol", "4": "isin", "5": "ric", "S": "figi"}
_EXCHANGE_SYMBOL: Final = "8"
_QUALIFIERS: Final = ("65", "48", "167", "461", "200", "541", "15")
_SEPARATORS: Final = "./ "
# What trades as a stock, by SecurityType(167) and by the first letter of a CFICode(461).
_STOCK_TYPES: Final = frozenset(
    [
        "CS",
        "PS",
        "DR",
        "ADR",
        "ETF",
        "MF",
        "WAR",
        "RIGHT",
        "RIGHTS",
        "UNIT",
        "STK",
        "EQ",
        "NONE",
        "?",
    ]
)
_STOCK_CATEGORIES: Final = "ECRX"


def find_instrument(fields: Fields, lookup: Lookup) -> NamedInstrument:
    named = read_instrument(fields)
    if named.rejection or not has_any(fields, _QUALIFIERS):
        return named
    if "65" in fields and named.symbol != NO_SYMBOL:
        named.symbol = _with_suffix(named.symbol, fields["65"], lookup)
        named.echo += ((LISTED_SYMBOL, named.symbol),)
    if "48" in fields:
        _identify(named, fields, lookup)
    named.rejection = named.rejection or _disagreement(named.symbol, fields, lookup)
    return named


def _with_suffix(root: str, suffix: str, lookup: Lookup) -> str:
    # Some clients put it in both fields.
    if root.endswith(tuple(separator + suffix for separator in _SEPARATORS)):
        return root
    spellings = [root + separator + suffix for separator in _SEPARATORS]
    return next((symbol for symbol in spellings if lookup.kind_of(symbol)), spellings[0])


def _identify(named: NamedInstrument, fields: Fields, lookup: Lookup) -> None:
    """Beside a symbol, an ID that we know nothing of contradicts nothing."""
    alone, given = named.symbol == NO_SYMBOL, fields["48"]
    source = values.required(fields, "22") if alone else fields.get("22", "")
    key, found = _SOURCES.get(source), None
    if key:
        found = lookup.symbol_with(key, given)
    elif source == _EXCHANGE_SYMBOL and (alone or lookup.kind_of(canonical(given))):
        found = canonical(given)
    if not alone:
        if found not in (None, named.symbol) or (
            key and not found and lookup.has(named.symbol, key)
        ):
            template = "SecurityID(48) {id} is not that of {symbol}; send one, or make them agree"
            named.rejection = because(Code.UNKNOWN_SYMBOL, template, id=given, symbol=named.symbol)
    elif found:
        named.symbol = found
    elif key:
        template = "no instrument has the {key} {id}; give it that key in the config"
        named.rejection = because(Code.UNKNOWN_SYMBOL, template, key=key, id=given)
    else:
        template = "SecurityIDSource(22)={value} is not supported; use 1, 2, 4, 5, 8 or S"
        named.rejection = because(Code.UNSUPPORTED, template, value=source)


def _disagreement(symbol: str, fields: Fields, lookup: Lookup) -> Reason | None:
    if fields.get("15", "USD").upper() != "USD":
        template = "Currency(15)={value} is not supported; every price is in USD"
        return because(Code.UNSUPPORTED, template, value=fields["15"])
    option = OptionSymbol.parse(symbol.upper())
    kind = lookup.kind_of(symbol) or (Kind.OPTION if option else Kind.EQUITY)
    stated, cfi = fields.get("167"), fields.get("461", "X")
    if kind is Kind.EQUITY:
        wrong_type, wrong_cfi = (
            stated and stated.upper() not in _STOCK_TYPES,
            cfi[0] not in _STOCK_CATEGORIES,
        )
    else:
        other_right = option is not None and cfi.startswith("OP" if option.call else "OC")
        wrong_type, wrong_cfi = stated not in (None, "OPT"), cfi[0] not in "OX" or other_right
    maturity = fields.get("200") or fields.get("541", "")
    if wrong_type:
        field = f"SecurityType(167)={stated}"
    elif wrong_cfi:
        field = f"CFICode(461)={cfi}"
    elif kind is Kind.EQUITY and maturity.strip("0") and not stated and cfi[0] == "X":
        field = "MaturityMonthYear(200)" if "200" in fields else "MaturityDate(541)"
    else:
        return None
    what = "a stock" if kind is Kind.EQUITY else "an option"
    template = "{field} does not fit {symbol}, which is {what}; no such instrument is listed"
    return because(Code.UNKNOWN_SYMBOL, template, field=field, symbol=symbol, what=what)
