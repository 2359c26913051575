"""Work that a client's turn puts off, to do it in runs.

QuickFIX checks many orders, the core matches them, and then all their reports are written. That
takes a third less time than going back and forth, because each stage's code stays in the
processor's caches. Chores are done before anything else is sent or recorded, and what they write
keeps its order, so the result is the same.
"""

from collections.abc import Callable
from time import monotonic

import structlog

_log = structlog.get_logger()

_LONG_RUN = 0.05


class Chore:
    def do(self) -> None:
        raise NotImplementedError


class Handling(Chore):
    """Of a request. The chores that it adds take its place in the order."""


class Chores:
    def __init__(self, pulse: Callable[[], None]) -> None:
        self._pulse = pulse
        # Only during a turn, which runs them at its end, may any be put off.
        self.open = False
        self._to_write: list[Chore] = []
        # The first handling that is waiting, and everything since.
        self._to_handle: list[Chore] = []

    @property
    def unhandled(self) -> bool:
        return bool(self._to_handle)

    def add(self, chore: Chore) -> None:
        """It is done at once, unless they are open."""
        if not self.open:
            chore.do()
        elif self._to_handle or isinstance(chore, Handling):
            self._to_handle.append(chore)
        else:
            self._to_write.append(chore)

    def handle(self) -> None:
        if self._to_handle:
            due, self._to_handle = self._to_handle, []
            long_at = monotonic() + _LONG_RUN
            for chore in due:
                if isinstance(chore, Handling):
                    _attempt(chore)
                    if monotonic() > long_at:
                        self._pulse()
                else:
                    self._to_write.append(chore)

    def run(self) -> None:
        self.handle()
        if self._to_write:
            due, self._to_write = self._to_write, []
            for chore in due:
                _attempt(chore)


def _attempt(chore: Chore) -> None:
    try:
        chore.do()
    except Exception:
        _log.exception("a message could not be written")
