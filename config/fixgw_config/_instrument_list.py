"""A list of instruments, as a spreadsheet saves it. The columns are the keys of [[instruments]]."""

import csv
import io
import re
from collections.abc import Iterator
from decimal import Decimal

from ._schema import Instrument
from ._values import folded, suggestion

_DELIMITERS = ",;\t|"
_REMARKS = frozenset(
    {"name", "description", "note", "notes", "comment", "comments", "remark", "remarks"}
)
# Not in capitals, which could be a symbol.
_TOTAL = re.compile(r"(Grand |Sub-?)?[Tt]otals?:?")
_PRICES = frozenset({"tick", "previous_close"})
# How spreadsheets keep a cell from being read as a number.
_KEPT_AS_TEXT = re.compile(r"""="(.*)"|'(.+)""")
_SCIENTIFIC = re.compile(r"[0-9](\.[0-9]+)?[eE][-+]?[0-9]{1,2}")

Row = tuple[int, dict[str, str]]


class BadList(Exception):
    def __init__(self, line: int, text: str) -> None:
        self.line, self.text = line, text


def read_rows(text: str) -> list[Row]:
    """Each row's line and its cells that are not empty. What is above the heading is a title."""
    for delimiter in _DELIMITERS:
        lines = _lines(text, delimiter)
        if heading := next((row for row in lines if "symbol" in map(folded, row[1])), None):
            columns = _columns(*heading)
            rows = [(line, _row(line, columns, cells)) for line, cells in lines]
            # Lists that have been pasted together repeat their heading.
            return [row for row in rows if row[1] and not _is_heading(row[1])]
    raise BadList(1, "no row has the heading 'symbol'; add one, such as symbol,rulebook,tick")


def _lines(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            if cells and not cells[0].lstrip().startswith(("#", "```")):
                yield reader.line_num, [cell.strip() for cell in cells]
    except csv.Error as error:
        raise BadList(reader.line_num, f"this is not CSV: {error}") from None


def _is_heading(row: dict[str, str]) -> bool:
    return all(folded(cell) == key for key, cell in row.items())


def _columns(line: int, cells: list[str]) -> list[str]:
    columns = list(map(folded, cells))
    for written, key in zip(cells, columns, strict=True):
        if key and key not in Instrument.model_fields and key not in _REMARKS:
            hint = suggestion(key, Instrument.model_fields)
            raise BadList(line, f"the column '{written}' is unknown; {hint}")
        if key in Instrument.model_fields and columns.count(key) > 1:
            raise BadList(line, f"the column '{written}' is given twice; remove one")
    return columns


def _row(line: int, columns: list[str], cells: list[str]) -> dict[str, str]:
    row = {}
    for position, cell in enumerate(cells):
        key = columns[position] if position < len(columns) else ""
        if cell and not key:
            cause = "has no column; a decimal comma would cause this, so write a decimal point"
            raise BadList(line, f"the cell '{cell}' {cause}")
        if cell and key not in _REMARKS:
            row[key] = _value(key, cell)
    if _TOTAL.fullmatch(row.get("symbol", "")):
        raise BadList(line, "this looks like a row of totals, and not an instrument; remove it")
    return row


def _value(key: str, cell: str) -> str:
    if kept := _KEPT_AS_TEXT.fullmatch(cell):
        cell = kept[1] or kept[2] or ""
    if key not in _PRICES:
        return cell
    cell = cell.removeprefix("$").strip()
    return f"{Decimal(cell):f}" if _SCIENTIFIC.fullmatch(cell) else cell
