"""Turns a row's cells into the keys of an instrument."""

import re
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal

from fixgw_core.internal import OptionSymbol

from ._columns import PARTS
from ._values import money

_PRICES = frozenset({"tick", "previous_close", "strike"})
# A spreadsheet reads one that is all digits as a number, and drops its zeros.
_LENGTHS = {"cusip": 9, "sedol": 7}
_IDENTIFIERS = frozenset({"isin", "ric", "figi", *_LENGTHS})
_NO_VALUE = frozenset({"-", "--", "n/a", "#n/a", "na", "null", "none", "nan"})
# How spreadsheets keep a cell from being read as a number.
_KEPT_AS_TEXT = re.compile(r"""="(.*)"|'(.+)""")
_SCIENTIFIC = re.compile(r"[0-9](\.[0-9]+)?[eE][-+]?[0-9]{1,2}")
_ROUNDED = re.compile(r"[0-9](\.[0-9]+)?E\+[0-9]+")
_CALL = {"c": True, "call": True, "p": False, "put": False}
_DATES = ("%Y-%m-%d", "%Y%m%d", "%m/%d/%Y", "%d-%b-%Y", "%d-%b-%y")


def value_of(key: str, cell: str) -> str:
    """An empty text is no value."""
    if kept := _KEPT_AS_TEXT.fullmatch(cell):
        cell = kept[1] or kept[2] or ""
    if key in _PRICES:
        cell = cell.removeprefix("$").strip()
        return f"{Decimal(cell):f}" if _SCIENTIFIC.fullmatch(cell) else cell
    if key not in _IDENTIFIERS:
        return cell
    if _ROUNDED.fullmatch(cell):
        raise ValueError(f"{key}: a spreadsheet has turned it into {cell}; save the column as text")
    if cell.lower() in _NO_VALUE:
        return ""
    return cell.zfill(_LENGTHS.get(key, 0)) if cell.isdecimal() else cell


def with_whole_symbol(row: dict[str, str], *, month_first: bool) -> dict[str, str]:
    """Joins the columns that each hold a part of the symbol."""
    if PARTS.isdisjoint(row):
        return row
    keys = {key: value for key, value in row.items() if key not in PARTS}
    symbol = row.get("osi") or row.get("symbol")
    if symbol is None:
        return keys
    if "osi" not in row and not OptionSymbol.parse(symbol):
        if row.get("strike", "").strip("0."):
            symbol = _option(symbol, row, month_first)
        elif suffix := row.get("suffix", "").lstrip("./"):
            joined = symbol.endswith(tuple(mark + suffix for mark in "./ -"))
            symbol = symbol if joined else f"{symbol}.{suffix}"
    return keys | {"symbol": symbol}


def _option(root: str, row: dict[str, str], month_first: bool) -> str:
    call = _CALL.get(row.get("right", "").lower())
    if call is None or "expiry" not in row:
        raise ValueError("it has a strike, so it needs an 'expiry', and C or P under 'right'")
    option = OptionSymbol(root, _expiry(row["expiry"], month_first), call, money(row["strike"]))
    if OptionSymbol.parse(str(option)) != option:
        raise ValueError(
            f"no OSI symbol has the root {root}, the expiry {option.expiry} "
            f"and the strike {row['strike']}"
        )
    return str(option)


def _expiry(text: str, month_first: bool) -> date:
    for form in _DATES:
        with suppress(ValueError):
            day = datetime.strptime(text, form).date()
            if "/" in form and not month_first and day.month != day.day <= 12:
                break
            # strptime would read 270115 as the year 2701.
            if not text.isdecimal() or len(text) == 8:
                return day
    raise ValueError(f"the expiry '{text}' is not a clear date; write one such as 2027-01-15")
