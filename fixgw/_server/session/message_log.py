"""The recent messages of all sessions, in and out."""

import logging
from collections import deque
from collections.abc import Callable, Iterator
from itertools import islice
from time import time_ns
from typing import Final

import structlog

from fixgw._fix.secrets import masked
from fixgw._fix.text import SOH, decode

from . import limits

_log = structlog.get_logger()

_LONGEST: Final = limits.LOGGED_MESSAGE_BYTES

# Wall time, the client's CompID, whether it came in, and the bytes.
Record = tuple[int, str, bool, bytes]


class MessageLog:
    def __init__(self) -> None:
        # They hear of a message that comes in before it is acted on.
        self.observers: list[Callable[[Record], None]] = []
        self._records: deque[Record] = deque(maxlen=limits.LOGGED_MESSAGES)
        self._count = 0
        self._verbose = _log.is_enabled_for(logging.DEBUG)

    def record(self, comp_id: str, inbound: bool, data: bytes, now: int = 0) -> None:
        self._count += 1
        kept = data if len(data) <= _LONGEST else data[:_LONGEST]
        record = (now or time_ns(), comp_id, inbound, kept)
        self._records.append(record)
        if self.observers:
            for observer in self.observers:
                observer(record)
        if self._verbose:
            _log.debug("in" if inbound else "out", session=comp_id, message=as_text(data))

    def record_in(self, comp_id: str, data: bytes) -> None:
        """Passwords are masked, in any message: a confused client can put one anywhere."""
        self.record(comp_id, True, masked(data))

    def after(self, number: int) -> Iterator[tuple[int, Record]]:
        """Records are numbered from 1."""
        first = self._count - len(self._records) + 1
        skipped = min(max(number + 1 - first, 0), len(self._records))
        return enumerate(islice(self._records, skipped, None), first + skipped)

    @property
    def count(self) -> int:
        """The newest record's number."""
        return self._count

    def newest(self) -> Iterator[tuple[int, Record]]:
        return zip(range(self._count, 0, -1), reversed(self._records), strict=False)

    def clear(self) -> None:
        self._records.clear()
        self._count = 0


def as_text(data: bytes) -> str:
    return decode(data).replace(SOH, "|")
