"""The one way out of a session: dialect, number, journal, faults, message log and send buffer."""

import re
from collections.abc import Iterable, Iterator
from time import monotonic, time_ns
from typing import Final

import structlog

from fixgw._dialects.dialect import Counterparty
from fixgw._fix.framing import frame
from fixgw._fix.message import NO_MESSAGE, SESSION_TYPES, Fields, Message
from fixgw._fix.text import Stamps, decode, field, parse_count
from fixgw_core import Reason

from . import reasons
from .faults import Faults
from .ids import SessionId
from .journal import Journal
from .message_log import MessageLog
from .send_buffer import SendBuffer

_log = structlog.get_logger()

_wall: Final = Stamps()

_SENT = re.compile(r".*?\x0135=([^\x01]+)\x01.*?\x0152=([^\x01]+)\x01(.*)10=\d{3}\x01", re.DOTALL)


class Sender:
    """It alone hands out the session's outgoing numbers, each to a message that is written."""

    def __init__(
        self, session_id: SessionId, client: Counterparty, message_log: MessageLog, journal: Journal
    ) -> None:
        self.journal, self.faults = journal, Faults()
        # For heartbeats: whether anything has gone since the timers last ran, and when one had.
        self.has_sent, self.sent_at = False, 0.0
        self._client, self._message_log = client, message_log
        self._begin_string, self._theirs = session_id.begin_string, session_id.theirs
        self._header: Fields = {}
        self._comp_ids = f"\x0149={session_id.ours}\x0156={session_id.theirs}\x01"
        self._next_out = 1
        self._send_buffer: SendBuffer | None = None

    @property
    def next_out(self) -> int:
        return self._next_out

    def start_at(self, number: int) -> None:
        """For a reset, a restart, or the operator."""
        self._next_out = number

    def attach(self, send_buffer: SendBuffer, header: Fields) -> None:
        self._send_buffer, self._header = send_buffer, header
        self.sent_at = monotonic()

    def detach(self) -> None:
        """Until the client is back, its messages wait in the journal."""
        self._send_buffer = None
        self.journal.mark()

    def send(self, reply: object, asked: Message = NO_MESSAGE, now: int = 0) -> bytes:
        """It gives the last message that the reply became. `now` is the exchange's time."""
        data = b""
        try:
            for kind, body in self._client.write(reply, asked, now):
                data = self.send_body(kind, body)
        except Exception:
            # Other sessions' reports must still go, and this client must know that it lacks one.
            _log.exception("a message could not be written", session=self._theirs)
            return self.send_failure(reasons.not_written(reply), asked)
        return data

    def send_failure(self, reason: Reason, asked: Message) -> bytes:
        """A BusinessMessageReject for a fault of our own. The dialect may be what has failed."""
        about = field(45, parse_count(asked.fields.get("34"))) + field(372, asked.type or "8")
        text = field(58, self._client.fitted(str(reason)))
        return self.send_body("j", f"{about}380=0\x01{text}")

    def send_body(self, kind: str, body: str) -> bytes:
        number, now, send_buffer = self._next_out, time_ns(), self._send_buffer
        data = self._frame(number, kind, body, now)
        application = kind not in SESSION_TYPES
        self._next_out, self.has_sent = number + 1, True
        self.journal.add(number, data if application else b"")
        if self.faults and application and send_buffer:
            for sent in self.faults.mangle(data, send_buffer, lambda: self._again(number, data)):
                self._logged(sent)
            return data
        self._message_log.record(self._theirs, False, data, now)
        if send_buffer:
            send_buffer.put(data)
        return data

    def _frame(self, number: int, kind: str, body: str, now: int) -> bytes:
        ids = self._comp_ids
        for tag, value in self._header.items():
            if f"\x01{tag}=" not in f"\x01{body}":
                ids += field(tag, value)
        text = f"35={kind}{ids}34={number}\x0152={_wall.of(now)}\x01{body}"
        return frame(self._begin_string, text)

    def resend(self, begin: int, end: int) -> None:
        """Sends the numbers from `begin` up to `end` again, with gap fills between the messages."""
        if begin <= self.journal.lost:
            _log.warning(
                "a resend reaches back before the journal; the oldest part is gap-filled",
                session=self._theirs,
                asked_from=begin,
                kept_from=self.journal.lost + 1,
            )
        if self._send_buffer:
            kept, count = self.journal.between(begin, end)
            self._send_buffer.put_slowly(map(self._logged, self._resent(begin, end, kept)), count)

    def _resent(self, begin: int, end: int, kept: Iterable[tuple[int, bytes]]) -> Iterator[bytes]:
        for number, data in kept:
            if number > begin:
                yield self._gap_fill(begin, number)
            yield self._again(number, data)
            begin = number + 1
        if begin < end:
            yield self._gap_fill(begin, end)

    def _logged(self, data: bytes) -> bytes:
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
