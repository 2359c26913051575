"""Tells a list's symbols from its titles, footers and other remarks."""

import re

from ._schema import Instrument

# Such as "Source: a vendor". NYSE:IBM is a symbol.
LABELLED = re.compile(
    r"(?![A-Z]+: \S+$)[^\W\d][^:]*:(?:\s|$)|SOURCE:"
    r"|(?:Generated|Exported|Created|Printed|Downloaded|Updated|Copyright|As of|\w+ as of) "
)
# BRK B, ABC PrA and AAPL US Equity have spaces too.
_PROSE = re.compile(
    r"(?:^|.*\s)\(?[a-z]{2,}\b.*\s|.*\s\(?[a-z]{2,}\b|[A-Z][a-z]{3,}\s|[(*\xa9].*\s|\W+$|END OF "
    r"|(?:Disclaimer|Confidential|Notes?|Footnotes?|End)$|(?=.{33}).*\s"
)
# Without a heading, only what looks like a symbol is taken for one.
TICKER = re.compile(
    r"[\w$^][\w.$/^=+*#:@&-]{0,31}(?: (?:[A-Z]|P[Rr][A-Z]?|W[SIT][A-Z]?|RT|UN))*"
    r"|[A-Z0-9.]{1,6} +[0-9]{6}[CP][0-9]{8}"
)
_NAME = re.compile(r"\w[^:]{0,31}")


def is_prose(cell: str) -> bool:
    return bool(LABELLED.match(cell) or _PROSE.match(cell))


def is_ticker(cell: str) -> bool:
    return cell.isupper() and bool(TICKER.fullmatch(cell))


def is_remark(row: dict[str, str], first: str, *, trailing: bool) -> bool:
    """Words are an instrument's symbol if the row gives it other keys that make sense."""
    if not is_prose(row.get("symbol", "")) and not is_prose(first):
        return False
    if len(row) == 1 and ("symbol" in row or first in row.values()):
        # Among the symbols, Brent Oil may be one.
        return trailing or "symbol" not in row or not _NAME.fullmatch(row["symbol"])
    if not trailing:
        return False
    try:
        Instrument.model_validate(row)
    except ValueError:
        return first in row.values() or bool(LABELLED.match(first))
    return bool(LABELLED.match(first))
