"""Puts a message's fields into their repeating groups."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

from .layout import Layout, MessageSet
from .names import names
from .splitting import Pairs
from .stock import stock_of
from .versions import FIX44, FIX50SP2, VERSIONS, find_version


@dataclass(frozen=True, slots=True)
class Field:
    tag: str
    value: str
    # Only a group's count has entries.
    entries: "list[list[Field]] | None" = None


def nest(pairs: Pairs, ours: MessageSet) -> list[Field]:
    counts = count_tags()
    if not any(tag in counts for tag, _ in pairs):
        return [Field(tag, value) for tag, value in pairs]
    first = dict(reversed(pairs))
    layout = layout_of(first.get("8", ""), first.get("35", ""), ours)
    fields, position = [], 0
    while position < len(pairs):
        field, position = _field(pairs, position, [layout])
        fields.append(field)
    return fields


def walk(fields: Sequence[Field]) -> Iterator[Field]:
    """Every field, in the order of the wire."""
    for field in fields:
        yield field
        for entry in field.entries or ():
            yield from walk(entry)


@cache
def count_tags() -> frozenset[str]:
    known = [*names(FIX44).items(), *names(FIX50SP2).items()]
    return frozenset(tag for tag, named in known if named.type == "NUMINGROUP")


@lru_cache(maxsize=256)
def layout_of(begin_string: str, kind: str, ours: MessageSet) -> Layout:
    """The version's own, and what the others add: clients borrow groups from later versions."""
    own = find_version(begin_string) or FIX44
    layout = Layout()
    for version in dict.fromkeys([own, FIX44, *reversed(VERSIONS)]):
        stock = stock_of(version)
        layout = layout.merged(stock.header).merged(stock.message(kind) or Layout())
    return layout.merged(ours.bodies.get(kind, Layout()))


def _field(pairs: Pairs, position: int, layouts: list[Layout]) -> tuple[Field, int]:
    """`layouts` runs from the message's to that of the entry which the field is in."""
    tag, value = pairs[position]
    position += 1
    group = layouts[-1].groups.get(tag)
    if group is None:
        return Field(tag, value), position
    entries: list[list[Field]] = []
    seen: set[str] = set()
    while value.strip("0") and (member := _next_member(pairs, position, group, layouts)):
        strangers = [Field(*pair) for pair in pairs[position:member]]
        if strangers and not entries:
            break
        if entries:
            entries[-1] += strangers
        if not entries or pairs[member][0] in seen:
            # Past the stated count, a repeated tag that the message has too is the message's.
            if str(len(entries)) == value and pairs[member][0] in layouts[-1].tags:
                position = member
                break
            entries.append([])
            seen.clear()
        seen.add(pairs[member][0])
        field, position = _field(pairs, member, [*layouts, group])
        entries[-1].append(field)
    return Field(tag, value, entries), position


def _next_member(pairs: Pairs, position: int, group: Layout, outer: list[Layout]) -> int | None:
    """A tag that no layout knows stays in the group, if the group goes on after it."""
    for index in range(position, len(pairs)):
        tag = pairs[index][0]
        if tag in group.tags:
            return index
        if any(tag in layout.tags for layout in outer):
            break
    return None
