"""What the headings of an instrument list mean."""

import re
from functools import lru_cache

from ._schema import Instrument
from ._values import folded, is_slip

# Nothing else could have these headings, so they are looked for first.
SYMBOL_HEADINGS = ("symbol", "osi_symbol", "occ_symbol", "act_symbol")
# These could also be a title, or a symbol.
OTHER_SYMBOL_HEADINGS = (
    *("ticker", "ticker_symbol", "stock_symbol", "trading_symbol", "security_symbol"),
    *("option_symbol", "contract_symbol", "symbols", "tickers", "root_symbol", "root"),
)
# Beside a column of roots or of a venue's own codes, these hold the whole symbol.
_OPTION_HEADINGS = ("osi_symbol", "occ_symbol", "option_symbol", "contract_symbol")
# Ignoring one of these would list another instrument than the row's.
_PARTS = {
    "osi": _OPTION_HEADINGS,
    "suffix": ("suffix", "symbol_suffix", "symbol_sfx"),
    "expiry": ("expiry", "expiration", "expiry_date", "expiration_date", "maturity_date"),
    "strike": ("strike", "strike_price", "explicit_strike_price"),
    "right": ("right", "put_call", "call_put", "put_or_call", "option_type", "options_type", "c_p"),
}
PARTS = frozenset(_PARTS)
_REMARKS = frozenset(
    {"name", "description", "note", "notes", "comment", "comments", "remark", "remarks"}
)
_QUALIFIERS = re.compile(r"^(?:min|minimum)_|_(?:size|price|code|number|id|name)$")
_SPELLED_OUT = {"prev": "previous", "prior": "previous", "closing": "close"}
_COMMON_WORDS = frozenset({"code", "instrument", "security", "stock", "company", "price", "id"})


class BadHeading(Exception):
    pass


@lru_cache(maxsize=256)
def _words(heading: str) -> str:
    if folded(heading) in (*SYMBOL_HEADINGS, *OTHER_SYMBOL_HEADINGS):
        return folded(heading)
    return folded(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])|[/.]", " ", heading))


def names_symbols(cell: str, headings: tuple[str, ...]) -> bool:
    return folded(cell) in headings or (len(cell) > 9 and _words(cell) in headings)


def is_heading(cell: str) -> bool:
    """Whether a cell in the first row is more likely a column's name than a value."""
    name = folded(cell)
    return name in _REMARKS or name in _COMMON_WORDS or near_key(cell) == "symbol"


def near_key(heading: str) -> str | None:
    """The key that a heading is a slip for. 'MIC' and 'CQS Symbol' are other things."""
    words = (_SPELLED_OUT.get(word, word) for word in _words(heading).split("_"))
    name = _QUALIFIERS.sub("", "_".join(words))
    return next((key for key in Instrument.model_fields if is_slip(name, key)), None)


def read_heading(cells: list[str]) -> tuple[list[str | None], list[str]]:
    """Each column's key or part, and the headings that are not used.

    A column that is not used has None, and one with no heading has "".
    """
    keys = {key.replace("_", ""): key for key in Instrument.model_fields}
    parts = {heading: part for part, headings in _PARTS.items() for heading in headings}
    names = [keys.get(folded(cell).replace("_", ""), _words(cell)) for cell in cells]
    ranked = [name for name in (*SYMBOL_HEADINGS, *OTHER_SYMBOL_HEADINGS) if name in names]
    roles = parts | {key: key for key in keys.values()} | {"": "", ranked[0]: "symbol"}
    if "strike" not in map(roles.get, names):
        # A warrant or a bond has a date too.
        roles = {name: role for name, role in roles.items() if role not in ("expiry", "right")}
    elif "right" not in map(roles.get, names):
        roles["type"] = "right"
    columns = [roles.get(name) for name in names]
    unused = []
    for cell, name, column in zip(cells, names, columns, strict=True):
        if column and columns.count(column) > 1:
            raise BadHeading(f"the column '{cell}' is given twice; remove one")
        if column is None and name not in _REMARKS:
            if (key := near_key(cell)) and key not in columns:
                remedy = "Rename it, or remove it"
                raise BadHeading(f"the column '{cell}' is unknown; did you mean '{key}'? {remedy}")
            unused.append(cell)
    return columns, unused
