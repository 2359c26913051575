"""Splits a whole message into fields and groups, by one dictionary."""

import re
from functools import cache
from operator import itemgetter
from typing import Final

from fixgw_core import Code
from fixgw_core.internal import because

from .dictionary import UNSERVED, Dictionary
from .formats import fault_in
from .framing import Garbled
from .layout import Layout
from .message import Entry, Fault, Fields, Malformed, Message
from .secrets import SECRET_TAGS
from .shapes import Shapes
from .stock import message_types
from .text import SOH, decode, encode, parse_count

Pairs = list[tuple[str, str]]

_FIELD: Final = re.compile(rb"0*([0-9]{1,9})=([^\x01]*)\x01")
_PLAIN_FIELD: Final = re.compile(r"(?:^|(?<=\x01))0*([0-9]{1,9})=([^\x01]*)\x01")

MOST_ENTRIES: Final = 20_000
_LONGEST_SHAPE: Final = 1_024

# Without these, a message is "=" and SOH in turn, unless a value has "=".
_NOT_MARKS: Final = bytes(range(128)).translate(None, b"=\x01")
# FIX allows a timestamp twelve decimal places, and QuickFIX only nine.
_PICOSECONDS: Final = re.compile(r"(=[0-9]{8}-[0-9:]{8}\.[0-9]{9})[0-9]{1,3}(?=\x01)")
_TIMES: Final = ("52", "60", "122", "126", "62")
_LONGEST_TIME: Final = len("20270104-14:30:00.123456789")
_FRAME: Final = frozenset({"8", "35", "34"})


class Reader:
    def __init__(self, dictionary: Dictionary, most_entries: int = MOST_ENTRIES) -> None:
        self.dictionary = dictionary
        self._most_entries = most_entries
        self._layouts = {k: dictionary.header.merged(v) for k, v in dictionary.messages.items()}
        self._known = {kind: layout.every_tag() for kind, layout in self._layouts.items()}
        ours = dictionary.ours
        read = {kind: ours.header.merged(body) for kind, body in ours.bodies.items()}
        self._read = {kind: layout.every_tag() for kind, layout in read.items()}
        intricate = {*dictionary.data_tags, *dictionary.data_tags.values(), *SECRET_TAGS, "1128"}
        self._plain = {
            kind: frozenset(layout.tags.keys() - layout.groups.keys() - intricate)
            for kind, layout in read.items()
        }
        self._shapes = Shapes()

    def read(self, data: bytes) -> Message:
        # Most messages have nothing to take out, and QuickFIX can be given them as they came.
        message = self._read_plain(data.decode(), data) if data.isascii() else None
        if message is None or _has_long_time(message.fields):
            return self._read_slowly(data)
        return message

    def _read_plain(self, text: str, data: bytes) -> Message | None:
        parts = text.split(SOH)
        count = len(parts) - 1
        # If each of a shape's fields has its "=", no value can have another.
        if text.count("=") != count:
            return None
        for shape in self._shapes.of_size(count):
            if fields := shape.read(parts):
                return Message(shape.kind, fields, text, data, plain=True)
        if data.translate(None, _NOT_MARKS) != b"=\x01" * count:
            return None
        words = iter(text.replace(SOH, "=").split("="))
        fields = dict(zip(words, words))  # noqa: B905
        plain = self._plain.get(fields["35"])
        if not (plain and len(fields) == count and plain.issuperset(fields)):
            return None
        if len(data) <= _LONGEST_SHAPE:
            self._shapes.learn(fields)
        return Message(fields["35"], fields, text, data, plain=True)

    def _read_slowly(self, data: bytes) -> Message:
        pairs = self._pairs(data)
        kind = pairs[2][1]
        message = Message(kind, {}, "", data, plain=False)
        if served_id := self.dictionary.version.appl_ver_id:
            if (stated := dict(pairs).get("1128", served_id)) != served_id:
                message.malformed = Malformed(Fault.APPLICATION_VERSION, "1128", stated)
            pairs = [pair for pair in pairs if pair[0] != "1128"]
        served = kind if kind in self._layouts else UNSERVED
        if served != UNSERVED:
            message.unread = [pair for pair in pairs if pair[0] not in self._read[served]]
        if served == UNSERVED or not self.dictionary.strict:
            pairs = [pair for pair in pairs if pair[0] in self._known[served]]
        outer = self._nest(pairs, self._layouts[served], message)
        # The first of a repeated tag is the one that framing and sequencing went by.
        message.fields = first = dict(reversed(outer))
        if served == UNSERVED and (kind.startswith("U") or kind in message_types()):
            first = first | {"35": UNSERVED}
        # QuickFIX could go by any of them, so it is shown that value each time.
        outer = [(tag, first[tag] if tag in _FRAME else value) for tag, value in outer]
        shown = "".join([f"{tag}={value.replace(SOH, ' ')}{SOH}" for tag, value in outer])
        shown = _PICOSECONDS.sub(r"\1", shown)
        # The binding takes only valid UTF-8. As Latin-1 every byte is, and comes back the same.
        message.text = shown if shown.isascii() else encode(shown).decode("latin-1")
        return message

    def _pairs(self, data: bytes) -> Pairs:
        text = decode(data)
        pairs: Pairs = _PLAIN_FIELD.findall(text)
        if len(pairs) == text.count(SOH) and self.dictionary.data_tags.keys().isdisjoint(
            map(itemgetter(0), pairs)
        ):
            return pairs
        return self._pairs_with_data(data)

    def _pairs_with_data(self, data: bytes) -> Pairs:
        pairs: Pairs = []
        position, data_tag, size = 0, None, None
        while position < len(data):
            found = _FIELD.match(data, position)
            if found is None:
                template = "field {number} is not a tag number, '=' and a value"
                raise Garbled(because(Code.GARBLED, template, number=len(pairs) + 1), data)
            tag, start, end = found[1].decode(), found.start(2), found.end(2)
            if tag == data_tag and size is not None:
                end = start + size
                if data[end : end + 1] != b"\x01" or end + 1 == len(data):
                    template = "{field} does not have the {size} bytes that its length field gives"
                    name = self.dictionary.name(tag)
                    raise Garbled(because(Code.GARBLED, template, field=name, size=size), data)
            value = decode(data[start:end])
            pairs.append((tag, value))
            data_tag = self.dictionary.data_tags.get(tag)
            size = parse_count(value) if data_tag else None
            position = end + 1
        return pairs

    def _nest(self, pairs: Pairs, layout: Layout, message: Message) -> Pairs:
        """Moves groups' entries into the message, and returns the rest."""
        strict, outer, position = self.dictionary.strict, [], 0
        while position < len(pairs):
            tag, _ = pair = pairs[position]
            position += 1
            if strict or tag in layout.tags:
                outer.append(pair)
            if tag in layout.groups:
                message.groups[tag], position = self._group(pairs, position, layout, message, outer)
        return outer

    def _group(
        self, pairs: Pairs, position: int, parent: Layout, message: Message, outer: Pairs
    ) -> tuple[list[Entry], int]:
        count_tag, count = pairs[position - 1]
        layout = parent.groups[count_tag]
        opener = next(iter(layout.tags))
        entries: list[Entry] = []
        if (parse_count(count) or 0) > self._most_entries:
            over = f"{count}, and the limit is {self._most_entries}"
            _spoil(message, Fault.GROUP_COUNT, count_tag, over)
            every = layout.every_tag()
            while position < len(pairs) and pairs[position][0] in every:
                position += 1
            return entries, position
        while position < len(pairs):
            tag, value = pair = pairs[position]
            if tag not in layout.tags:
                if self.dictionary.strict or tag not in self.dictionary.header.tags:
                    break
                outer.append(pair)
                position += 1
                continue
            position += 1
            if not entries or tag in entries[-1].fields:
                entries.append(Entry())
                if self.dictionary.strict and tag != opener:
                    _spoil(message, Fault.OUT_OF_ORDER, tag)
            entries[-1].fields[tag] = value
            if fault := fault_in(self.dictionary.fields[tag], value):
                _spoil(message, fault, tag, value)
            if tag in layout.groups:
                entries[-1].groups[tag], position = self._group(
                    pairs, position, layout, message, outer
                )
        if parse_count(count) != len(entries):
            _spoil(message, Fault.GROUP_COUNT, count_tag, f"{count}, with {len(entries)} entries")
        for entry in entries:
            _require(entry.fields, layout, message)
        return entries, position


def _has_long_time(fields: Fields) -> bool:
    for tag in _TIMES:  # noqa: SIM110
        if len(fields.get(tag, "")) > _LONGEST_TIME:
            return True
    return False


def _require(fields: Fields, layout: Layout, message: Message) -> None:
    for tag, required in layout.tags.items():
        if required and tag not in fields:
            _spoil(message, Fault.MISSING_TAG, tag)


def _spoil(message: Message, fault: Fault, tag: str, value: str | None = None) -> None:
    message.malformed = message.malformed or Malformed(fault, tag, value)


@cache
def reader(dictionary: Dictionary, most_entries: int = MOST_ENTRIES) -> Reader:
    return Reader(dictionary, most_entries)
