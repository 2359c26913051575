"""What a message should be like, and how one differs from that."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple
from unicodedata import normalize

from fixgw._fix.display import Names, first, harmless, label, names_in, value_text
from fixgw._fix.groups import Field, count_tags
from fixgw._fix.names import names
from fixgw._fix.secrets import SECRET_TAGS
from fixgw._fix.stock import stock_of
from fixgw._fix.versions import FIX44, find_version

from ._message import Message, occurrences
from ._vocabulary import NUMBER, Key, as_text, codes_of, field_label, is_numeric, tag_of, type_of

# On FIX 4.2, ExecTransType(20) says what ExecType(150) says later.
_TRANSACTIONS = {"1": "H", "2": "G", "3": "I"}
_SUMMARY_LENGTH = 3


class Row(NamedTuple):
    field: str
    wanted: str
    got: str
    agrees: bool


@dataclass(frozen=True, slots=True)
class Condition:
    tag: str
    wanted: str
    # It is given a value and its neighbours. None asks for the field's absence.
    test: Callable[[str, list[Field]], bool] | None
    codes: Sequence[str] = ()
    entries: "list[Pattern] | None" = None


class Pattern:
    def __init__(self, conditions: Iterable[Condition]) -> None:
        self.conditions = list(conditions)
        self.types = [code for c in self.conditions if c.tag == "35" for code in c.codes]

    @classmethod
    def of(cls, fields: Iterable[tuple[Key, object]]) -> "Pattern":
        return cls(condition(key, value) for key, value in fields)

    def matches(self, message: Message) -> bool:
        if self.types and message.type not in self.types:
            return False
        return all(row.agrees for row in self.compare(message))

    def compare(self, message: Message) -> list[Row]:
        return list(self._rows(message._fields, names_in(message._fields), ""))

    def __str__(self) -> str:
        parts = [f"{field_label(c.tag)}={c.wanted}" for c in self.conditions]
        return ", ".join(parts) or "any message"

    def _rows(self, fields: list[Field], known: Names, place: str) -> Iterator[Row]:
        for wanted in self.conditions:
            tag, test = wanted.tag, wanted.test
            found = occurrences(fields, tag)
            got = ", ".join(value_text(tag, f.value, known) for f in found) or "absent"
            if tag == "150" and (transaction := first(fields, "20")) in _TRANSACTIONS:
                got += f", with 20={value_text('20', transaction, known)}"
            # FIX 4.2 has a zero where later versions have no LastQty or LastPx.
            absent = not found or (tag in ("31", "32") and found[0].value == "0")
            agrees = any(test(f.value, fields) for f in found) if test else absent
            yield Row(place + label(tag, known), wanted.wanted, got, agrees)
            if wanted.entries is not None and found:
                entries = found[0].entries or []
                for number, pattern in enumerate(wanted.entries, 1):
                    entry = entries[number - 1] if number <= len(entries) else []
                    inside = f"{place}{known[tag].name}[{number}]."
                    yield from pattern._rows(entry, known, inside)


def condition(key: Key, value: object) -> Condition:
    tag = tag_of(key)
    if value is None:
        return Condition(tag, "absent", None)
    if value is ...:
        return Condition(tag, "present", lambda got, _: True)
    if isinstance(value, re.Pattern):
        return Condition(tag, f"/{value.pattern}/", lambda got, _: bool(value.search(got)))
    if callable(value):
        return Condition(tag, "(by a function)", lambda got, _: bool(value(got)))
    if isinstance(value, list | tuple):
        return group_condition(tag, [Pattern.of(entry.items()) for entry in entries_of(tag, value)])
    codes, text = codes_of(key, value), as_text(value)
    wanted = " or ".join(value_text(tag, code, names(FIX44)) for code in codes)
    if tag == "150" and text not in codes:
        return Condition(tag, wanted, lambda got, near: codes[0] in _exec_types(got, near))
    if tag in SECRET_TAGS:
        raise ValueError(f"{field_label(tag)} is masked in all that a test is shown")
    return Condition(tag, wanted, lambda got, _: any(_same(tag, c, got) for c in codes), codes)


def group_condition(tag: str, entries: list[Pattern]) -> Condition:
    count = str(len(entries))
    return Condition(tag, count, lambda got, _: _same(tag, count, got), entries=entries)


def entries_of(tag: str, value: Sequence[object]) -> list[Mapping[Key, object]]:
    if tag in names(FIX44) and tag not in count_tags():
        raise ValueError(f"{field_label(tag)} takes one value: it is not a repeating group")
    entries = [entry for entry in value if isinstance(entry, Mapping) and entry]
    if len(entries) < len(value):
        raise ValueError(f"each entry of {field_label(tag)} is a mapping of fields")
    return entries


def summary(rows: Sequence[Row]) -> str:
    wrong = [f"{row.field} is {row.got}, not {row.wanted}" for row in rows if not row.agrees]
    return "; ".join(wrong[:_SUMMARY_LENGTH]) + "; ..." * (len(wrong) > _SUMMARY_LENGTH)


def difference(rows: Sequence[Row]) -> str:
    """A line for each field, with a mark on those that differ."""
    rows = [Row("field", "expected", "got", True), *rows]
    left, middle = (max(len(str(row[column])) for row in rows) for column in (0, 1))
    return "\n".join(
        f"  {' ' if row.agrees else '!'} {row.field:<{left}}  {row.wanted:<{middle}}  {row.got}"
        for row in rows
    )


def same_reason(wanted: str, got: str) -> bool:
    """A reason is `CODE: explanation`, and its code alone will do."""
    code, colon, _ = got.partition(": ")
    return wanted == got or (bool(colon) and wanted.upper() == code)


def _same(tag: str, wanted: str, got: str) -> bool:
    kind = type_of(tag)
    if wanted == got:
        return True
    if is_numeric(tag):
        return all(map(NUMBER.fullmatch, (wanted, got))) and Decimal(wanted) == Decimal(got)
    if tag == "58":
        return same_reason(wanted, got)
    if kind == "UTCTIMESTAMP":
        return _instant(wanted) == _instant(got)
    if kind.startswith("MULTIPLE"):
        return set(wanted.split()) == set(got.split())
    # The same letters may have been saved, or sent, in another encoding or form.
    return not got.isascii() and len({normalize("NFC", harmless(t)) for t in (wanted, got)}) == 1


def _instant(text: str) -> str:
    return text.rstrip("0").rstrip(".") if "." in text else text


def _exec_types(code: str, fields: list[Field]) -> set[str]:
    """What a report's ExecType would be on each version, so that one name fits them all."""
    version = find_version(first(fields, "8"))
    if version and stock_of(version).has("8", "20"):
        if later := _TRANSACTIONS.get(first(fields, "20") or ""):
            return {later}
        return {code, "F"} if code in ("1", "2") else {code}
    if code == "F":
        return {code, "2" if first(fields, "39") == "2" else "1"}
    return {code}
