"""One client's socket."""

import asyncio
from collections import deque
from time import monotonic
from typing import TYPE_CHECKING, cast

import structlog

from fixgw._fix.framing import Framer, Garbled, TooLong
from fixgw._fix.message import Message
from fixgw_core import Code
from fixgw_core.internal import because

from .. import logs
from . import limits
from .findings import FindingCode
from .send_buffer import SendBuffer
from .session import Session

if TYPE_CHECKING:
    from .listener import Listener

_log = structlog.get_logger()

# How long one client keeps the loop before the others have a turn; its chores make that 5 ms.
_TURN, _LONG_TURN, _LONGEST_REST = 0.003, 0.1, 1.0
# How long a client has to read our last words.
_LINGER = 2.0
# A client that reconnects at once can arrive before its old connection's end has been read.
_HANDOVER, _HANDOVER_STEP = 0.3, 0.02
_GARBLED_LOGGED = 100
_READ_AHEAD = 4_096
# A client whose messages take longer than this, on average, has them handled one by one.
_QUICK = 0.000_25


class Connection(asyncio.Protocol):
    def __init__(self, listener: "Listener") -> None:
        self.session: Session | None = None
        self.address = ""
        self._listener = listener
        self._loop = asyncio.get_running_loop()
        self._limits = listener.limits
        self._framer = Framer(min(limits.LOGON_BYTES, self._limits.message_bytes))
        self._read: deque[Message | Garbled] = deque()
        self._logon: bytes | None = None
        # A message that came by itself, and so need not be cut out of the buffer.
        self._alone: bytes | None = None
        self._patience = _HANDOVER
        self._garbled = 0
        self._paused = self._closing = self._quick = False
        self._received = 0

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        host, port, *_ = transport.get_extra_info("peername") or ("unknown", 0)
        self.address = f"{host}:{port}"
        flusher, most = self._listener.flusher, self._limits.unsent_bytes
        self.send_buffer = SendBuffer(self._transport, flusher, most, self._not_reading)
        self._deadline = self._loop.call_later(self._limits.logon_seconds, self._no_logon)
        self._listener.welcome(self)

    def data_received(self, data: bytes) -> None:
        if self._closing:
            return
        framer = self._framer
        if self.session and not (self._paused or framer.buffer) and framer.is_whole(data):
            self._alone = data
        else:
            framer.buffer += data
        if not self._paused:
            self._take_turn()

    def connection_lost(self, exc: Exception | None) -> None:
        self.send_buffer.discard()
        if self._framer.buffer and not (self.session or self._logon or self._closing):
            template = (
                "the client left after {count} bytes, short of a whole Logon; "
                "check BodyLength(9), and that SOH (byte 1) follows CheckSum(10)"
            )
            unread = bytes(self._framer.buffer)
            self._listener.refuse(self, because(Code.GARBLED, template, count=len(unread)), unread)
        self._closing = True
        self._deadline.cancel()
        self._listener.part_from(self)
        if self.session and self.session.connection is self:
            self.session.drop()
            self._listener.flush()

    def pause_writing(self) -> None:
        self.send_buffer.pause()

    def resume_writing(self) -> None:
        self.send_buffer.resume()

    def hang_up(self) -> None:
        """Closing with input unread would reset the connection, and could lose our Logout."""
        if not self._closing:
            self._closing = True
            self._listener.free_slot(self)
            self._deadline.cancel()
            self._deadline = self._loop.call_later(_LINGER + self.send_buffer.held_for, self.abort)
            self.send_buffer.end()
            self._resume()

    def abort(self) -> None:
        self._closing = True
        self._transport.abort()

    def _take_turn(self) -> None:
        started = monotonic()
        chores = self._listener.chores
        chores.open = not self._listener.message_log.watched
        logs.start_batch()
        try:
            delay = self._work(started + _TURN)
        except Exception:
            _log.exception("a connection failed", address=self.address)
            reason = because(Code.INTERNAL_ERROR, "fixgw has a fault; its log has the details")
            delay = None
            if self.session and self.session.connection is self:
                self.session.end(reason)
            self.hang_up()
        chores.run()
        chores.open = False
        if self._received:
            self._quick, self._received = monotonic() - started < self._received * _QUICK, 0
        # First, so that a client which has its answer can find the reason in the log.
        logs.end_batch()
        if self.session:
            self.session.journal.mark()
        if delay == 0 and not self._closing:
            self._listener.flusher.flush_if_due()
        else:
            self._listener.flush()
        if delay is not None and (took := monotonic() - started) > _LONG_TURN:
            # One huge message cannot be split over turns, so the others get as long after it.
            delay = min(took, _LONGEST_REST)
        if delay is None or self._closing:
            if self._paused:
                self._resume()
            if self.session and not self._closing:
                self.session.layer.get_ready()
            self._listener.busy_poll.answered(started)
            return
        if not self._paused:
            self._paused = True
            self._transport.pause_reading()
        self._loop.call_later(delay, self._take_turn)

    def _resume(self) -> None:
        if self._paused and not self._transport.is_closing():
            self._paused = False
            self._transport.resume_reading()

    def _work(self, until: float) -> float | None:
        """Handles whole messages for one turn. If there is more to do, it says after how long."""
        framer = self._framer
        while not self._closing and (self._alone or framer.buffer or self._logon or self._read):
            try:
                if session := self.session:
                    if (message := self._next_message(session)) is None:
                        break
                    session.receive(message)
                    self._received += 1
                    if not (self._read and self._quick):
                        self._listener.chores.handle()
                elif (data := self._logon or framer.next()) is None:
                    break
                elif not self._log_on(data):
                    return _HANDOVER_STEP
            except Garbled as garbled:
                self._on_garbled(garbled)
            if monotonic() > until:
                return 0
        return None

    def _next_message(self, session: Session) -> Message | None:
        if data := self._alone:
            self._alone = None
            return session.reader.read(data)
        if not (self._read or self._read_ahead(session)):
            return None
        message = self._read.popleft()
        if isinstance(message, Garbled):
            raise message
        return message

    def _read_ahead(self, session: Session) -> bool:
        """A run of messages at once, for the same reason as chores. False if none is whole."""
        framer, read, room = self._framer, session.reader.read, _READ_AHEAD
        try:
            while room > 0 and framer.buffer and (data := framer.next()):
                self._read.append(read(data))
                room -= len(data)
        except Garbled as garbled:
            self._read.append(garbled)
        return bool(self._read)

    def _log_on(self, data: bytes) -> bool:
        self._logon = None
        if not self._listener.log_on(self, data, can_wait=self._patience > 0):
            self._logon, self._patience = data, self._patience - _HANDOVER_STEP
            return False
        if not self._closing:
            self._deadline.cancel()
            self._framer.longest = self._limits.message_bytes
        return True

    def _on_garbled(self, garbled: Garbled) -> None:
        self._listener.chores.run()
        session = self.session
        if session is None:
            self._listener.refuse(self, garbled.reason, garbled.data)
            return
        self._listener.message_log.record_in(session.comp_id, garbled.data)
        self._garbled += 1
        if isinstance(garbled, TooLong):
            session.end(garbled.reason)
        elif self._garbled <= _GARBLED_LOGGED:
            _log.warning("message ignored", session=session.comp_id, reason=str(garbled.reason))
            session.note(FindingCode.GARBLED, garbled.reason.explanation, garbled.data)

    def _no_logon(self) -> None:
        unread = bytes(self._framer.buffer)
        template = "no whole Logon came within {seconds} s"
        if unread:
            template += "; the bytes that did are fewer than their BodyLength(9) promises"
        reason = because(Code.TIMED_OUT, template, seconds=f"{self._limits.logon_seconds:g}")
        self._listener.refuse(self, reason, unread)

    def _not_reading(self) -> None:
        if self.session and self.session.connection is self:
            template = "the client is not reading: {limit} bytes or {resent} resent messages wait"
            limit, resent = self._limits.unsent_bytes, limits.UNSENT_RESENT
            self.session.end(because(Code.OVER_LIMIT, template, limit=limit, resent=resent))
            self._listener.flush()
        self.abort()
