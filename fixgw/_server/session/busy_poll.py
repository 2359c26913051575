"""Keeps the loop awake for a moment after answering a client that has been quick to send again.

Waking a sleeping process, and warming its caches, takes longer than handling an order does.
"""

import asyncio
import os
import sys
from time import monotonic

_WINDOW = 0.0005


class BusyPoll:
    def __init__(self, wanted: bool) -> None:
        self._loop = asyncio.get_running_loop()
        # On one processor it would keep the client from running.
        self._able = wanted and sys.platform == "linux" and len(os.sched_getaffinity(0)) > 1
        self._until = 0.0
        self._awake = False

    def answered(self, asked_at: float) -> None:
        quick, self._until = asked_at < self._until, monotonic() + _WINDOW
        if quick and self._able and not self._awake:
            self._awake = True
            self._loop.call_soon(self._stay_up)

    def _stay_up(self) -> None:
        self._awake = monotonic() < self._until
        if self._awake:
            # The client may have been woken on this processor.
            os.sched_yield()
            self._loop.call_soon(self._stay_up)
