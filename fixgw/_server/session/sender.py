"""The one way out of a session: header, journal, faults, tap, socket."""

import re
from collections.abc import Iterable, Iterator
from time import time_ns

import structlog

from fixgw._fix.framing import frame
from fixgw._fix.requests import SESSION_TYPES
from fixgw._fix.text import Stamps, decode
from fixgw._fix.versions import Version

from .faults import Faults
from .journal import Journal
from .message_log import MessageLog
from .send_buffer import SendBuffer

_log = structlog.get_logger()

_wall = Stamps()

_SENT = re.compile(r".*?\x0135=([^\x01]+)\x01.*?\x0152=([^\x01]+)\x01(.*)10=\d{3}\x01", re.DOTALL)


class Sender:
    def __init__(
        self, version: Version, ours: str, theirs: str, message_log: MessageLog, journal: Journal
    ) -> None:
        self.send_buffer: SendBuffer | None = None
        self.faults = Faults()
        self._version = version.begin_string
        self._theirs = theirs
        self._ids = f"\x0149={ours}\x0156={theirs}\x0134="
        self._message_log = message_log
        self._journal = journal

    def send(self, number: int, kind: str, body: str) -> bytes:
        """`body` may start with header fields. With no client there, it waits in the journal."""
        now = time_ns()
        data = self._frame(number, kind, body, now)
        application = kind not in SESSION_TYPES
        self._journal.add(number, data if application else b"")
        if self.faults and application and self.send_buffer:
            for sent in self.faults.mangle(
                data, self.send_buffer, lambda: self._again(number, data)
            ):
                self._message_log.record(self._theirs, False, sent)
            return data
        self._message_log.record(self._theirs, False, data, now)
        if self.send_buffer:
            self.send_buffer.put(data)
        return data

    def _frame(self, number: int, kind: str, body: str, now: int) -> bytes:
        return frame(self._version, f"35={kind}{self._ids}{number}\x0152={_wall.of(now)}\x01{body}")

    def resend(self, begin: int, end: int) -> None:
        """Sends the numbers from `begin` up to `end` again, with gap fills between the messages."""
        if begin <= self._journal.lost:
            _log.warning(
                "a resend reaches back before the journal; the oldest part is gap-filled",
                session=self._theirs,
                asked_from=begin,
                kept_from=self._journal.lost + 1,
            )
        if self.send_buffer:
            kept, count = self._journal.between(begin, end)
            self.send_buffer.put_slowly(map(self._tapped, self._resent(begin, end, kept)), count)

    def _resent(self, begin: int, end: int, kept: Iterable[tuple[int, bytes]]) -> Iterator[bytes]:
        for number, data in kept:
            if number > begin:
                yield self._gap_fill(begin, number)
            yield self._again(number, data)
            begin = number + 1
        if begin < end:
            yield self._gap_fill(begin, end)

    def _tapped(self, data: bytes) -> bytes:
        self._message_log.record(self._theirs, False, data)
        return data

    def _gap_fill(self, number: int, following: int) -> bytes:
        return self._duplicate(number, "4", _wall.of(time_ns()), f"123=Y\x0136={following}\x01")

    def _again(self, number: int, data: bytes) -> bytes:
        sent = _SENT.fullmatch(decode(data))
        assert sent
        return self._duplicate(number, sent[1], sent[2], sent[3])

    def _duplicate(self, number: int, kind: str, first_sent: str, body: str) -> bytes:
        return self._frame(number, kind, f"43=Y\x01122={first_sent}\x01{body}", time_ns())
