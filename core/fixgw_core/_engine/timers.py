"""Timers, as data."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Final

from sortedcontainers import SortedList

NEVER: Final = 2**80


class TimerKind(StrEnum):
    """Timers that are due together fire in this order, and then in the order they were set.

    So an order that is good until the close takes part in the closing auction.
    """

    QUEUE = "queue"
    BELL = "bell"
    REVIEW = "review"
    NOTICE = "notice"
    CLOSE = "close"
    # Its value is part of the stored timer's key, which an upgrade cannot change.
    CLOSING_AUCTION = "last_call"
    RESUME = "resume"
    EXPIRE = "expire"
    RELEASE = "release"
    PENDING = "pending"


_RANK: Final = {kind: rank for rank, kind in enumerate(TimerKind)}

TimerKey = tuple[TimerKind, str, int]


@dataclass(slots=True)
class Timer:
    due: int
    number: int
    kind: TimerKind
    symbol: str
    # 0 for an instrument's own timer.
    order_id: int


class Timers:
    """There is one timer for each kind, symbol and order: setting it again moves it."""

    def __init__(self) -> None:
        self.pending: dict[TimerKey, Timer] = {}
        self.changed: set[TimerKey] = set()
        self.next_due = NEVER
        self._queue: SortedList[tuple[int, int, int, TimerKey]] = SortedList()

    def set(self, timer: Timer) -> None:
        key = (timer.kind, timer.symbol, timer.order_id)
        self.cancel(*key)
        self.pending[key] = timer
        self._queue.add((timer.due, _RANK[timer.kind], timer.number, key))
        self._note(key)

    def cancel(self, kind: TimerKind, symbol: str, order_id: int = 0) -> None:
        key = (kind, symbol, order_id)
        if timer := self.pending.pop(key, None):
            self._queue.remove((timer.due, _RANK[kind], timer.number, key))
            self._note(key)

    def pop(self) -> Timer:
        key = self._queue.pop(0)[-1]
        self._note(key)
        return self.pending.pop(key)

    def _note(self, key: TimerKey) -> None:
        self.changed.add(key)
        self.next_due = self._queue[0][0] if self._queue else NEVER
