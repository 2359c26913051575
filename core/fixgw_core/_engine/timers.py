"""Timers, as data."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Final

from sortedcontainers import SortedList

NEVER: Final = 2**80


class Alarm(StrEnum):
    """Timers that are due together fire in this order, and then in the order they were set.

    So an order that is good until the close takes part in the closing auction.
    """

    QUEUE = "queue"
    BELL = "bell"
    REVIEW = "review"
    NOTICE = "notice"
    CLOSE = "close"
    # Its value is part of the stored format.
    CLOSING_AUCTION = "last_call"
    RESUME = "resume"
    EXPIRE = "expire"
    RELEASE = "release"
    PENDING = "pending"


_RANK: Final = {alarm: rank for rank, alarm in enumerate(Alarm)}

TimerKey = tuple[Alarm, str, int]


@dataclass(slots=True)
class Timer:
    due: int
    number: int
    alarm: Alarm
    symbol: str
    # 0 for an instrument's own timer.
    order_id: int


class Timers:
    """There is one timer for each alarm, symbol and order: setting it again moves it."""

    def __init__(self) -> None:
        self.pending: dict[TimerKey, Timer] = {}
        self.changed: set[TimerKey] = set()
        self.next_due = NEVER
        self._queue: SortedList[tuple[int, int, int, TimerKey]] = SortedList()

    def set(self, timer: Timer) -> None:
        key = (timer.alarm, timer.symbol, timer.order_id)
        self.cancel(*key)
        self.pending[key] = timer
        self._queue.add((timer.due, _RANK[timer.alarm], timer.number, key))
        self._note(key)

    def cancel(self, alarm: Alarm, symbol: str, order_id: int = 0) -> None:
        key = (alarm, symbol, order_id)
        if timer := self.pending.pop(key, None):
            self._queue.remove((timer.due, _RANK[alarm], timer.number, key))
            self._note(key)

    def pop(self) -> Timer:
        key = self._queue.pop(0)[-1]
        self._note(key)
        return self.pending.pop(key)

    def _note(self, key: TimerKey) -> None:
        self.changed.add(key)
        self.next_due = self._queue[0][0] if self._queue else NEVER
