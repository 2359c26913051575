"""A client sends the same few runs of tags all day, and one that is known is quick to read."""

from .message import Fields

# Each is tried in turn, so only the latest few of each size are kept.
_MOST_OF_A_SIZE, _MOST_FIELDS = 8, 64


class Shape:
    """One message's tags, and its values, of which the next message will repeat about half."""

    def __init__(self, fields: Fields) -> None:
        self.kind = fields["35"]
        self._fields = fields.copy()
        self._tags = list(fields)
        self._starts = [f"{tag}=" for tag in fields]
        self._parts = [f"{tag}={value}" for tag, value in fields.items()]

    def read(self, parts: list[str]) -> Fields | None:
        fields = self._fields.copy()
        for place, known in enumerate(self._parts):
            part = parts[place]
            if part != known:
                start = self._starts[place]
                if start == "35=" or not part.startswith(start):
                    return None
                fields[self._tags[place]] = part.removeprefix(start)
        return fields


class Shapes:
    def __init__(self) -> None:
        self._by_size: list[list[Shape]] = [[] for _ in range(_MOST_FIELDS)]

    def of_size(self, count: int) -> list[Shape]:
        return self._by_size[count] if count < _MOST_FIELDS else []

    def learn(self, fields: Fields) -> None:
        known = self.of_size(len(fields))
        known.insert(0, Shape(fields))
        del known[_MOST_OF_A_SIZE:]
