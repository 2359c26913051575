"""Turns the fields that a test gives into a message's body."""

from collections.abc import Iterable

from fixgw._fix.groups import layout_of
from fixgw._fix.layout import Layout
from fixgw._fix.splitting import Pairs
from fixgw._fix.stock import stock_of
from fixgw._fix.versions import FIX44, Version

from ._pattern import entries_of
from ._vocabulary import Key, codes_of, field_label, tag_of

_FRAME = ("8", "9", "10")
# The requests in which FIX requires a TransactTime(60).
_TIMED = frozenset({"D", "F", "G", "q", "s"})


def compose(fields: Iterable[tuple[Key, object]], version: Version, now: str) -> tuple[str, Pairs]:
    """The MsgType, and then the other fields with the header's first."""
    from fixgw._dialects.standard.layouts import MESSAGES

    given = list(fields)
    kinds = [codes_of(key, value)[0] for key, value in given if tag_of(key) == "35"]
    if len(kinds) != 1:
        raise ValueError("a message needs one MsgType, such as NewOrderSingle")
    if kinds[0] in _TIMED and all(tag_of(key) != "60" for key, _ in given):
        given.append((60, now))
    header = stock_of(FIX44).header.tags
    body = [field for field in given if tag_of(field[0]) != "35"]
    body.sort(key=lambda field: tag_of(field[0]) not in header)
    grouped = any(isinstance(value, list | tuple) for _, value in body)
    layout = layout_of(version.begin_string, kinds[0], MESSAGES) if grouped else Layout()
    return kinds[0], _pairs(body, layout)


def check_sendable(tag: str) -> None:
    if tag in _FRAME:
        raise ValueError(f"the client itself fills in {field_label(tag)}; leave it out")


def _pairs(fields: list[tuple[Key, object]], layout: Layout) -> Pairs:
    pairs: Pairs = []
    for key, value in fields:
        check_sendable(tag := tag_of(key))
        if isinstance(value, list | tuple):
            group = layout.groups.get(tag, Layout())
            order = {member: place for place, member in enumerate(group.tags)}
            pairs.append((tag, str(len(value))))
            for entry in entries_of(tag, value):
                # Unlike a message's fields, an entry's must come in the dictionary's order.
                members = sorted(entry.items(), key=lambda f: order.get(tag_of(f[0]), len(order)))
                pairs += _pairs(members, group)
        elif value is not None:
            pairs.append((tag, codes_of(key, value)[0]))
    return pairs
