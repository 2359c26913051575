"""Faults: what the operator can have go wrong for one session."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from math import inf
from time import monotonic

from .send_buffer import SendBuffer

_PIECE, _MOST_PIECES, _PIECE_SECONDS = 7, 100, 0.002


class Kind(StrEnum):
    DISCONNECT = "disconnect"
    LOGOUT = "logout"
    SILENCE = "silence"
    DROP = "drop"
    GARBLE = "garble"
    DUPLICATE = "duplicate"
    DELAY = "delay"
    FRAGMENT = "fragment"
    REJECT = "reject"
    PENDING = "pending"
    CANCEL_RACE = "cancel_race"


# These happen at once. The others are armed, and wait for the messages that they are for.
IMMEDIATE = frozenset({Kind.DISCONNECT, Kind.LOGOUT, Kind.SILENCE})


@dataclass(slots=True)
class Armed:
    count: int
    seconds: float


class Faults(dict[Kind, Armed]):
    _lost_at = -inf

    @property
    def lost_lately(self) -> bool:
        """Whether a message was just withheld or garbled, so that the client is behind a gap."""
        return monotonic() - self._lost_at < 1

    def arm(self, kind: Kind, count: int, seconds: float) -> None:
        """It replaces what is left of an earlier one of its kind, so a count of 0 disarms."""
        self.pop(kind, None)
        if count:
            self[kind] = Armed(count, seconds)

    def spend(self, kind: Kind) -> Armed | None:
        armed = self.get(kind)
        if armed:
            armed.count -= 1
            if not armed.count:
                del self[kind]
        return armed

    def mangle(
        self, data: bytes, send_buffer: SendBuffer, again: Callable[[], bytes]
    ) -> list[bytes]:
        """Sends an application message as the armed faults have it, and says what was sent."""
        if Kind.DROP in self or Kind.GARBLE in self:
            self._lost_at = monotonic()
        if self.spend(Kind.DROP):
            return []
        copies = [_garbled(data) if self.spend(Kind.GARBLE) else data]
        if self.spend(Kind.DUPLICATE):
            copies.append(again())
        if delay := self.spend(Kind.DELAY):
            send_buffer.hold(delay.seconds)
        data = b"".join(copies)
        size = max(_PIECE, len(data) // _MOST_PIECES) if self.spend(Kind.FRAGMENT) else len(data)
        for start in range(0, len(data), size):
            if start:
                send_buffer.space(_PIECE_SECONDS)
            send_buffer.put(data[start : start + size])
        return copies


def _garbled(data: bytes) -> bytes:
    return b"%b%03d\x01" % (data[:-4], (int(data[-4:-1]) + 1) % 256)
