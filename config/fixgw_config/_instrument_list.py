"""A list of instruments, as a spreadsheet saves it or an exchange publishes it."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field

from fixgw_core.rulebooks import PARAMETERS

from ._cells import value_of, with_whole_symbol
from ._columns import (
    OTHER_SYMBOL_HEADINGS,
    SYMBOL_HEADINGS,
    BadHeading,
    is_heading,
    names_symbols,
    read_heading,
)
from ._remarks import LABELLED, TICKER, is_prose, is_remark, is_ticker
from ._values import folded

_DELIMITERS = ",;\t|"
_HEADINGS = (*SYMBOL_HEADINGS, *OTHER_SYMBOL_HEADINGS)
# Not in capitals, which could be a symbol.
_TOTAL = re.compile(r"(Grand |Sub-?)?[Tt]otals?:?")
_TITLE = re.compile(r"[A-Z][a-z]{3,}")
_MOST_NAMED = 5
_NO_HEADING = "no row has the heading 'symbol'; add one, such as symbol,rulebook,tick"

Line = tuple[int, list[str]]
Row = tuple[int, dict[str, str]]


class BadList(Exception):
    def __init__(self, line: int, text: str) -> None:
        self.line, self.text = line, text


@dataclass(slots=True)
class InstrumentList:
    # Each row's line, and its cells that are not empty.
    rows: list[Row] = field(default_factory=list)
    unused_columns: list[str] = field(default_factory=list)
    left_out: list[Line] = field(default_factory=list)
    doubtful: list[Line] = field(default_factory=list)

    def notes(self) -> Iterator[str]:
        """Names whatever the list holds that is not listed."""
        if self.unused_columns:
            yield f"these columns are not used: {', '.join(dict.fromkeys(self.unused_columns))}"
        for lines, verdict in (
            (self.left_out, "is not an instrument, and is left out"),
            (self.doubtful, "is listed, though it reads like a remark"),
        ):
            for line, cells in lines[:_MOST_NAMED]:
                yield f"line {line} {verdict}: {_first(cells)[:60]!r}"
            if len(lines) > _MOST_NAMED:
                yield f"the same goes for {len(lines) - _MOST_NAMED} more lines"


def read_list(text: str) -> InstrumentList:
    for headings in (SYMBOL_HEADINGS, OTHER_SYMBOL_HEADINGS):
        for delimiter in _DELIMITERS:
            if (start := _heading_at(text, delimiter, headings)) is not None:
                return _headed(list(_lines(text, delimiter)), start)
    return _headless(text)


def _heading_at(text: str, delimiter: str, headings: tuple[str, ...]) -> int | None:
    # A long list is not parsed with each delimiter only to find that it has no heading.
    last_words = "|".join({heading.rpartition("_")[2] for heading in headings})
    last = max((found.end() for found in re.finditer(last_words, text.lower())), default=0)
    end = text.find("\n", last) if last else 0
    # Under the wrong delimiter, a quote may seem to be open.
    with suppress(BadList):
        above = ""
        for index, (_, cells) in enumerate(_lines(text if end < 0 else text[:end], delimiter)):
            if any(names_symbols(cell, headings) for cell in cells):
                # Among bare symbols, ROOT is one more.
                bare = len(cells) == 1 and cells[0].isupper() and folded(cells[0]) != "symbol"
                if not (bare and (TICKER.fullmatch(above) or cells[0] == "ROOT")):
                    return index
            above = cells[0]
    return None


def _lines(text: str, delimiter: str) -> Iterator[Line]:
    lines = io.StringIO(text).readlines()
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    start = 0
    try:
        for cells in reader:
            if any(map(str.strip, lines[start + 1 : reader.line_num])):
                # A quote that is never closed would swallow the rows below it.
                record = lines[start : reader.line_num]
                record = [re.sub(rf'" +(?=[{delimiter}\n])', '"', line) for line in record]
                list(csv.reader(record, delimiter=delimiter, skipinitialspace=True, strict=True))
            start, cells = reader.line_num, [cell.strip() for cell in cells]
            marks = ("#", "```", "sep=") if start == 1 else ("#", "```")
            if any(cells) and not cells[0].startswith(marks):
                yield reader.line_num, cells
    except csv.Error as error:
        cause = "a quote is not closed" if '"' in lines[start] else str(error)
        raise BadList(start + 1, f"this is not CSV: {cause}") from None


def _headed(lines: list[Line], start: int) -> InstrumentList:
    """What is above the heading is a title. Lists that are pasted together each have a heading."""
    found = InstrumentList()
    at = next(n for n, cell in enumerate(lines[start][1]) if names_symbols(cell, _HEADINGS))
    # Sorting a sheet moves its heading down among its rows.
    found.left_out += [line for line in lines[:start] if is_ticker(_cell(line[1], at))]
    starts = [n for n in range(start, len(lines)) if _repeats(lines[n][1], lines[start][1], at)]
    for first, end in zip(starts, [*starts[1:], len(lines)], strict=True):
        line, heading = lines[first]
        try:
            columns, unused = read_heading(heading)
        except BadHeading as error:
            raise BadList(line, str(error)) from None
        found.unused_columns += unused
        # Nasdaq's list of options is known to put the month first.
        month_first = "explicit_strike_price" in map(folded, heading)
        _add_rows(found, lines[first + 1 : end], columns, month_first=month_first)
    return found


def _repeats(cells: list[str], heading: list[str], at: int) -> bool:
    cell = _cell(cells, at)
    return cell in (heading[at], "Ticker") or names_symbols(cell, SYMBOL_HEADINGS)


def _headless(text: str) -> InstrumentList:
    """A symbol starts each line, or else one line holds them all."""
    rows = [line for line in text.split("\n") if line.strip() and not line.startswith("#")]
    delimiter = max(reversed(_DELIMITERS), key=lambda mark: sum(mark in row for row in rows))
    found, lines = InstrumentList(), list(_lines(text, delimiter))
    if not lines:
        raise BadList(1, "the list is empty; write a symbol on each line")
    if heading := next(filter(is_heading, lines[0][1]), None):
        raise BadList(lines[0][0], f"{_NO_HEADING}, or rename '{heading}'")
    if len(lines) == 1 and all(is_ticker(cell) for cell in lines[0][1] if cell):
        lines = [(lines[0][0], [cell]) for cell in lines[0][1] if cell]
    if len(lines) > 1 and _TITLE.fullmatch(lines[0][1][0]) and not lines[1][1][0].istitle():
        found.left_out.append(lines.pop(0))
    lines = [(line, [value_of("symbol", cells[0]), *cells[1:]]) for line, cells in lines]
    for line, cells in lines:
        _refuse_totals(line, cells[0])
        has_rulebook = any(cell in PARAMETERS for cell in cells[1:])
        if has_rulebook or not (TICKER.fullmatch(cells[0]) or is_prose(cells[0])):
            raise BadList(line, f"this is not just a plain symbol, and {_NO_HEADING}")
    symbols = [(line, cells) for line, cells in lines if not is_prose(cells[0])]
    if 2 * len(symbols) < len(lines):
        raise BadList(lines[0][0], _NO_HEADING)
    if any(any(cells[1:]) for _, cells in symbols):
        found.unused_columns.append("all but the first, since there is no heading")
    found.left_out += [line for line in lines if is_prose(line[1][0])]
    found.rows += [(line, {"symbol": cells[0]}) for line, cells in symbols]
    return found


def _add_rows(
    found: InstrumentList, lines: list[Line], columns: list[str | None], *, month_first: bool
) -> None:
    at = columns.index("symbol")
    plain = [n for n, (_, cells) in enumerate(lines) if _is_plain(cells, at)]
    plain_rows = set(plain)
    for index, (line, cells) in enumerate(lines):
        _refuse_totals(line, _cell(cells, at))
        # In a list that has no plainer symbols, Test Stock is one.
        doubtful = index not in plain_rows and bool(plain or LABELLED.match(_first(cells)))
        trailing = not plain or index > plain[-1]
        try:
            row = with_whole_symbol(_row(columns, cells), month_first=month_first)
        except ValueError as error:
            if not (doubtful and trailing and is_prose(_first(cells))):
                raise BadList(line, str(error)) from None
            row = {}
        if not row or (doubtful and is_remark(row, _first(cells), trailing=trailing)):
            found.left_out.append((line, cells))
        else:
            found.rows.append((line, row))
            if doubtful and len(row) == 1:
                found.doubtful.append((line, cells))


def _refuse_totals(line: int, symbol: str) -> None:
    if _TOTAL.fullmatch(symbol):
        raise BadList(line, "this looks like a row of totals, and not an instrument; remove it")


def _row(columns: list[str | None], cells: list[str]) -> dict[str, str]:
    row = {}
    for position, cell in enumerate(cells):
        key = columns[position] if position < len(columns) else ""
        if cell and key == "":
            cause = "has no column; a decimal comma would cause this, so write a decimal point"
            raise ValueError(f"the cell '{cell}' {cause}")
        if cell and key and (value := value_of(key, cell)):
            row[key] = value
    return row


def _is_plain(cells: list[str], at: int) -> bool:
    symbol = _cell(cells, at)
    # The commas of a footer can push a word of it into the symbol's column.
    pushed = at and not symbol.isupper() and LABELLED.match(_first(cells))
    return bool(symbol) and not is_prose(symbol) and not pushed


def _cell(cells: list[str], position: int) -> str:
    return cells[position] if position < len(cells) else ""


def _first(cells: list[str]) -> str:
    return next(filter(None, cells), "")
