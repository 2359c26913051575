"""A client sends the same few runs of tags all day, and one that is known is quick to read."""

import re

from .message import Fields

# Each costs a pattern, so a client that never repeats itself is read the long way.
_MOST_OF_A_SIZE, _MOST_FIELDS = 16, 64
_VALUE = "[^\x01]*"


class Shape:
    def __init__(self, fields: Fields, *, routed: bool) -> None:
        self.kind, self.routed = fields["35"], routed
        self._tags = list(fields)
        self._blank = dict.fromkeys(fields, "")
        parts = [f"{tag}=({self.kind if tag == '35' else _VALUE})\x01" for tag in fields]
        self._match = re.compile("".join(parts)).fullmatch

    def read(self, text: str) -> Fields | None:
        found = self._match(text)
        if found is None:
            return None
        fields = self._blank.copy()
        for tag, value in zip(self._tags, found.groups()):  # noqa: B905
            fields[tag] = value
        return fields


class Shapes:
    """By their number of fields."""

    def __init__(self) -> None:
        self._known: list[list[Shape]] = [[] for _ in range(_MOST_FIELDS)]

    def of_size(self, count: int) -> list[Shape]:
        return self._known[count if count < _MOST_FIELDS else 0]

    def learn(self, fields: Fields, *, routed: bool) -> None:
        """Its tags and its MsgType must be the dictionary's, since they go into the pattern."""
        if len(fields) < _MOST_FIELDS and len(known := self.of_size(len(fields))) < _MOST_OF_A_SIZE:
            known.append(Shape(fields, routed=routed))
