"""One client's socket."""

import asyncio
from time import monotonic
from typing import cast

import structlog

from fixgw._fix.framing import Framer, Garbled, TooLong
from fixgw_config._schema import Limits
from fixgw_core import Code, Reason
from fixgw_core.internal import because

from .. import logs
from . import limits, reasons
from .busy_poll import BusyPoll
from .findings import FindingCode
from .logon import Logons
from .receiver import Receiver
from .send_buffer import Flusher, SendBuffer
from .session import Session

_log = structlog.get_logger()

# How long one client keeps the loop before the others have a turn.
_TURN, _LONG_TURN, _LONGEST_REST = 0.005, 0.1, 1.0
# How long a client has to read our last words.
_LINGER = 2.0
# A client that reconnects at once can arrive before its old connection's end has been read.
_HANDOVER, _HANDOVER_STEP = 0.3, 0.02
_GARBLED_LOGGED = 100


class Connection(asyncio.Protocol):
    def __init__(
        self,
        connections: set["Connection"],
        logons: Logons,
        flusher: Flusher,
        busy_poll: BusyPoll,
        configured: Limits,
    ) -> None:
        """It is one of `connections` for as long as its socket is open."""
        self.address = ""
        self._connections, self._logons = connections, logons
        self._flusher, self._busy_poll, self._limits = flusher, busy_poll, configured
        self._loop = asyncio.get_running_loop()
        self._receiver: Receiver | None = None
        self._framer = Framer(min(limits.LOGON_BYTES, self._limits.message_bytes))
        # A Logon that waits for its session's last connection to end.
        self._logon: bytes | None = None
        self._patience = _HANDOVER
        self._garbled = 0
        self._paused = self._closing = False

    @property
    def session(self) -> Session | None:
        """From its Logon, until the session parts from it."""
        session = self._receiver.session if self._receiver else None
        return session if session and session.connection is self else None

    def run_timers(self) -> None:
        if self._receiver and self.session:
            self._receiver.run_timers()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        host, port, *_ = transport.get_extra_info("peername") or ("unknown", 0)
        self.address = f"{host}:{port}"
        most = self._limits.unsent_bytes
        self.send_buffer = SendBuffer(self._transport, self._flusher, most, self._not_reading)
        self._deadline = self._loop.call_later(self._limits.logon_seconds, self._no_logon)
        self._connections.add(self)
        self._logons.await_logon(self)

    def data_received(self, data: bytes) -> None:
        if self._closing:
            return
        self._framer.buffer += data
        if not self._paused:
            self._take_turn()

    def connection_lost(self, exc: Exception | None) -> None:
        self.send_buffer.discard()
        if self._framer.buffer and not (self._receiver or self._logon or self._closing):
            template = (
                "the client left after {count} bytes, short of a whole Logon; "
                "check BodyLength(9), and that SOH (byte 1) follows CheckSum(10)"
            )
            unread = bytes(self._framer.buffer)
            self._logons.refuse(self, because(Code.GARBLED, template, count=len(unread)), unread)
        self._closing = True
        self._deadline.cancel()
        self._connections.discard(self)
        self._logons.forget(self)
        if session := self.session:
            session.drop()
            self._flusher.flush()

    def pause_writing(self) -> None:
        self.send_buffer.pause()

    def resume_writing(self) -> None:
        self.send_buffer.resume()

    def hang_up(self) -> None:
        """Closing with input unread would reset the connection, and could lose our Logout."""
        if not self._closing:
            self._closing = True
            self._logons.free_slot(self)
            self._deadline.cancel()
            self._deadline = self._loop.call_later(_LINGER + self.send_buffer.held_for, self.abort)
            self.send_buffer.end()
            self._resume()

    def abort(self) -> None:
        self._closing = True
        self._transport.abort()

    def _take_turn(self) -> None:
        started = monotonic()
        logs.start_batch()
        try:
            delay = self._work(started + _TURN)
        except Exception:
            _log.exception("a connection failed", address=self.address)
            delay = None
            if session := self.session:
                session.end(reasons.internal_error())
            self.hang_up()
        # First, so that a client which has its answer can find the reason in the log.
        logs.end_batch()
        if self._receiver:
            self._receiver.session.sender.journal.mark()
        if delay == 0 and not self._closing:
            self._flusher.flush_if_due()
        else:
            self._flusher.flush()
        if delay is not None and (took := monotonic() - started) > _LONG_TURN:
            # One huge message cannot be split over turns, so the others get as long after it.
            delay = min(took, _LONGEST_REST)
        if delay is None or self._closing:
            self._resume()
            self._busy_poll.answered(started)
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
        while not self._closing and (framer.buffer or self._logon):
            try:
                data, self._logon = self._logon or framer.next(), None
                if data is None:
                    break
                if self._receiver:
                    self._receiver.receive(data)
                elif not self._log_on(data):
                    return _HANDOVER_STEP
            except Garbled as garbled:
                self._on_garbled(garbled)
            if monotonic() > until:
                return 0
        return None

    def _log_on(self, data: bytes) -> bool:
        """False keeps the Logon, to try it again once its session is free."""
        found = self._logons.session_for(data)
        if isinstance(found, Reason):
            self._logons.refuse(self, found, data)
        elif found.connection and self._patience > 0:
            self._logon, self._patience = data, self._patience - _HANDOVER_STEP
            return False
        elif found.connection:
            self._logons.refuse(self, reasons.in_use(found.comp_id, found.connection.address), data)
        else:
            self._receiver = self._logons.admit(self, found, data)
            self._receiver.receive(data)
            if found.ended and not found.logged_on:
                self._logons.note_refusal(self.address, found.ended, data)
        if not self._closing:
            self._deadline.cancel()
            self._framer.longest = self._limits.message_bytes
        return True

    def _on_garbled(self, garbled: Garbled) -> None:
        if self._receiver is None:
            self._logons.refuse(self, garbled.reason, garbled.data)
            return
        session = self._receiver.session
        self._logons.message_log.record_in(session.comp_id, garbled.data)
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
        self._logons.refuse(self, reason, unread)

    def _not_reading(self) -> None:
        if session := self.session:
            template = "the client is not reading: {limit} bytes or {resent} resent messages wait"
            limit, resent = self._limits.unsent_bytes, limits.UNSENT_RESENT
            session.end(because(Code.OVER_LIMIT, template, limit=limit, resent=resent))
            self._flusher.flush()
        self.abort()
