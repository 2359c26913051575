"""The application messages that a session has sent, kept for resends."""

from collections import deque
from itertools import islice

from . import limits


class Journal:
    def __init__(
        self, messages: int = limits.JOURNAL_MESSAGES, size: int = limits.JOURNAL_BYTES
    ) -> None:
        # One entry for each number. An empty one is a session message, which is never resent.
        self._entries: deque[bytes] = deque()
        self._most_messages, self._most_bytes = messages, size
        self._next, self._size = 1, 0

    @property
    def first(self) -> int:
        return self._next - len(self._entries)

    def add(self, number: int, data: bytes) -> None:
        entries = self._entries
        if number != self._next:
            # The numbers were reset, so what is kept no longer has a meaning.
            entries.clear()
            self._size = 0
        entries.append(data)
        self._next = number + 1
        self._size += len(data)
        while len(entries) > self._most_messages or self._size > self._most_bytes:
            self._size -= len(entries.popleft())

    def between(self, begin: int, end: int) -> tuple[int, list[bytes]]:
        """What is kept from `begin` up to, and without, `end`; and the number that it starts at."""
        first = self.first
        begin = max(begin, first)
        return begin, list(islice(self._entries, begin - first, max(end, begin) - first))
