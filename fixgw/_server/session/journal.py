"""The application messages that a session has sent, kept for resends."""

from bisect import bisect_left
from collections import deque
from collections.abc import Iterable
from itertools import islice
from typing import Protocol

from . import limits


class Journal(Protocol):
    @property
    def lost(self) -> int:
        """The newest number that has been pushed out, or 0."""

    def add(self, number: int, data: bytes) -> None:
        """A session message, which is never resent, is empty.

        A number that has been used before ends the meaning of all that is kept from there on.
        """

    @property
    def settled(self) -> bool:
        """Whether nothing of this session's is waiting for a commit."""

    def settle(self, next_out: int) -> bool:
        """Commits the number of a session message by itself, if it can."""

    def mark(self) -> None:
        """The session's numbers, or whether it is connected, may have changed."""

    def between(self, begin: int, end: int) -> tuple[Iterable[tuple[int, bytes]], int]:
        """What is kept from `begin` up to, and without, `end`; and at most how many that is."""


class MemoryJournal:
    settled = True

    def __init__(self, messages: int, size: int = limits.JOURNAL_BYTES) -> None:
        self.lost = 0
        self._numbers: deque[int] = deque()
        self._messages: deque[bytes] = deque()
        self._most_messages, self._most_bytes = messages, size
        self._last, self._size = 0, 0

    def add(self, number: int, data: bytes) -> None:
        numbers, messages = self._numbers, self._messages
        if number <= self._last:
            self.lost = min(self.lost, number - 1)
            while numbers and numbers[-1] >= number:
                numbers.pop()
                self._size -= len(messages.pop())
        self._last = number
        if data:
            numbers.append(number)
            messages.append(data)
            self._size += len(data)
            while len(numbers) > self._most_messages or self._size > self._most_bytes:
                self.lost = numbers.popleft()
                self._size -= len(messages.popleft())

    def settle(self, next_out: int) -> bool:
        return True

    def mark(self) -> None:
        """Memory has nothing to save."""

    def between(self, begin: int, end: int) -> tuple[Iterable[tuple[int, bytes]], int]:
        first, last = bisect_left(self._numbers, begin), bisect_left(self._numbers, max(begin, end))
        numbers = list(islice(self._numbers, first, last))
        return zip(numbers, list(islice(self._messages, first, last)), strict=True), len(numbers)
