"""The FIX port: its connections, and their timers."""

import asyncio
import socket
from collections.abc import Callable
from functools import partial
from time import monotonic

from fixgw_config import Config
from fixgw_core import Code, Reason
from fixgw_core.internal import because

from .busy_poll import BusyPoll
from .connection import Connection
from .findings import Findings
from .journal import Journal
from .logon import Logons
from .message_log import MessageLog
from .send_buffer import Flusher
from .session import Application
from .sessions import Sessions
from .tls import TlsListener

_TIMER_PERIOD = 0.1
_STALL = 0.5
_LOGOUT_WAIT = 0.4


class Listener:
    def __init__(
        self,
        config: Config,
        application: Application,
        flusher: Flusher,
        journal_for: Callable[[str], Journal],
    ) -> None:
        self.flusher, self.flush = flusher, flusher.flush
        self.message_log, self.findings = MessageLog(), Findings()
        self.sessions = Sessions(config, application, journal_for, self.message_log, self.findings)
        self.connections: set[Connection] = set()
        self._logons = Logons(config, self.sessions, self.message_log, self.findings)
        self.refusals = self._logons.refusals
        self._next_keep_alive = 0.0
        self._config = config

    async def start(self, listening: socket.socket) -> None:
        self._loop, config = asyncio.get_running_loop(), self._config
        self.sessions.load_dictionaries()
        shared = self.connections, self._logons, self.flusher, BusyPoll(config.fix.busy_poll)
        connection = partial(Connection, *shared, config.limits)
        self._server: TlsListener | asyncio.Server
        if tls := config.fix.tls:
            seconds, refused = config.limits.logon_seconds, self._logons.note_refusal
            self._server = TlsListener(listening, tls._context(), seconds, connection, refused)
        else:
            self._server = await self._loop.create_server(connection, sock=listening, backlog=1024)
        self._timer = self._loop.call_later(_TIMER_PERIOD, self._run_timers)
        self._last_tick, self._stalled = self._loop.time(), False

    async def stop(self) -> None:
        self._server.close()
        self._timer.cancel()
        reason = because(Code.SHUTDOWN, "the exchange is shutting down")
        for session in list(self.sessions.values()):
            if session.logged_on:
                session.log_out(reason)
        deadline = self._loop.time() + (_LOGOUT_WAIT if self.flush() else 0)
        while any(s.connection for s in self.sessions.values()) and self._loop.time() < deadline:
            await asyncio.sleep(0.005)
        self._end_all(reason)
        self.flush()
        # A timer may yet fire, but what it tells could no longer be stored with its session.
        self.flusher.close()
        self.forget(reason)
        for connection in list(self.connections):
            connection.abort()

    def forget(self, reason: Reason) -> None:
        """Ends every session, and drops its sequence numbers and journal."""
        self._end_all(reason)
        for session in self.sessions.values():
            session.quickfix.release()
        self.sessions.clear()

    def keep_alive(self) -> None:
        """A long command calls this as it goes, and it sends any heartbeats that are due."""
        now = monotonic()
        if now >= self._next_keep_alive:
            self._next_keep_alive = now + _TIMER_PERIOD
            for connection in self.connections:
                if session := connection.session:
                    session.keep_alive(now)

    def _end_all(self, reason: Reason) -> None:
        for session in self.sessions.values():
            if session.connection:
                session.connection.send_buffer.release()
                session.end(reason)

    def _run_timers(self) -> None:
        now = self._loop.time()
        self._timer = self._loop.call_later(_TIMER_PERIOD, self._run_timers)
        # After a long command, clients' heartbeats are still unread: they get one turn first.
        self._stalled = now - self._last_tick > _STALL and not self._stalled
        self._last_tick, self._next_keep_alive = now, monotonic() + 2 * _TIMER_PERIOD
        if self._stalled:
            return
        for connection in list(self.connections):
            connection.run_timers()
        self.flush()
