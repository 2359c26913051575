"""The application messages that a session has sent, kept for resends."""

from collections import deque
from itertools import islice

from . import limits


class Journal:
    def __init__(self, size: int = limits.JOURNAL_MESSAGES) -> None:
        # One entry for each number. None is a session message, which is never resent.
        self._entries: deque[bytes | None] = deque(maxlen=size)
        self._next = 1

    @property
    def first(self) -> int:
        return self._next - len(self._entries)

    def add(self, number: int, data: bytes | None) -> None:
        if number != self._next:
            # The numbers were reset, so what is kept no longer has a meaning.
            self._entries.clear()
        self._entries.append(data)
        self._next = number + 1

    def between(self, begin: int, end: int) -> list[tuple[int, bytes]]:
        """From `begin` up to, and without, `end`."""
        first = self.first
        begin = max(begin, first)
        entries = islice(self._entries, begin - first, max(end, begin) - first)
        return [(number, data) for number, data in enumerate(entries, begin) if data]
