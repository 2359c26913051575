"""The FIX port: every connection, and the sessions that they log on to."""

import asyncio
import re
import socket
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from time import monotonic, time_ns

import structlog

from fixgw._fix.dictionary import dictionary
from fixgw._fix.framing import frame
from fixgw._fix.message import Fields
from fixgw._fix.reader import Reader, reader
from fixgw._fix.text import decode, field, timestamp
from fixgw._fix.versions import VERSIONS, Version, find_version
from fixgw_config import Config
from fixgw_config._schema import Session as Profile
from fixgw_core import Code, Reason
from fixgw_core.internal import because

from . import limits, logon, reasons
from .acceptor.dictionaries import provider
from .busy_poll import BusyPoll
from .chores import Chores
from .connection import Connection
from .faults import Faults
from .findings import FindingCode, Findings
from .journal import Journal, MemoryJournal
from .message_log import MessageLog
from .send_buffer import Flusher
from .session import Application, Session, owner_of
from .tls import TlsListener

_log = structlog.get_logger()

_TIMER_PERIOD = 0.1
_STALL = 0.5
_LOGOUT_WAIT = 0.4
_IDENTITY = re.compile(r"(?:^|\x01)(8|49|56)=([^\x01]{1,64})(?=\x01)")
_BEGIN_STRING = re.compile(r"FIXT?\.[0-9]\.[0-9]")


@dataclass(frozen=True, slots=True)
class Refusal:
    time: int
    address: str
    # BeginString and the CompIDs, as far as they could be read.
    identity: Fields
    reason: Reason


class Listener:
    def __init__(self, config: Config, application: Application) -> None:
        self._application = application
        self.sessions: dict[str, Session] = {}
        self.refusals: deque[Refusal] = deque(maxlen=limits.REFUSALS)
        self.connections: set[Connection] = set()
        self.flusher = Flusher()
        self.flush = self.flusher.flush
        # For configured clients that have yet to log on. The first session of each takes its own.
        self.early_faults = {profile.comp_id: Faults() for profile in config.sessions}
        self.chores = Chores(self.pulse)
        self.message_log = MessageLog()
        self.findings = Findings()
        self.limits = config.limits
        self.journal_for: Callable[[str], Journal] = lambda owner: MemoryJournal(
            config.limits.resend_messages
        )
        # Those that have yet to log on, oldest first.
        self._strangers: dict[Connection, None] = {}
        self._next_pulse = 0.0
        self._config = config
        self._profiles = {profile.comp_id: profile for profile in config.sessions}

    async def start(self, listening: socket.socket) -> None:
        self._loop = asyncio.get_running_loop()
        self.busy_poll = BusyPoll(self._config.fix.busy_poll)
        # Loading a dictionary at a first logon would hold up whoever is already trading.
        for strict in {False} | {p.validation == "strict" for p in self._profiles.values()}:
            for version in VERSIONS:
                provider(self._reader(version, strict).dictionary)
        connection = partial(Connection, self)
        self._server: TlsListener | asyncio.Server
        if tls := self._config.fix.tls:
            seconds = self.limits.logon_seconds
            self._server = TlsListener(
                listening, tls._context(), seconds, connection, self._note_refusal
            )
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
            session.layer.release()
        self.sessions.clear()

    def _end_all(self, reason: Reason) -> None:
        for session in self.sessions.values():
            if session.connection:
                session.connection.send_buffer.release()
                session.end(reason)

    def pulse(self) -> None:
        """Called often during a long command, which would otherwise hold up every heartbeat."""
        self.chores.run()
        now = monotonic()
        if now >= self._next_pulse:
            self._next_pulse = now + _TIMER_PERIOD
            for connection in self.connections:
                if connection.session and connection.session.connection is connection:
                    connection.session.beat(now)

    def welcome(self, connection: Connection) -> None:
        """The longest waiter makes room, so that idle sockets cannot keep a real client out."""
        self.connections.add(connection)
        self._strangers[connection] = None
        if len(self._strangers) > limits.STRANGERS:
            oldest = next(iter(self._strangers))
            template = "more than {limit} connections are waiting to log on, and this is the oldest"
            self._note_refusal(
                oldest.address, because(Code.OVER_LIMIT, template, limit=limits.STRANGERS)
            )
            oldest.abort()
            self.part_from(oldest)

    def free_slot(self, connection: Connection) -> None:
        """It has no session any longer, and only lingers."""
        if connection in self.connections:
            self._strangers[connection] = None

    def part_from(self, connection: Connection) -> None:
        self.connections.discard(connection)
        self._strangers.pop(connection, None)

    def open_session(self, version: Version, ours: str, theirs: str) -> Session:
        profile, owner = self._profile(theirs), owner_of(version.begin_string, ours, theirs)
        its_reader, journal = (
            self._reader(version, profile.validation == "strict"),
            self.journal_for(owner),
        )
        session = Session(
            its_reader,
            ours,
            profile,
            self._application,
            self.message_log,
            self.findings,
            journal,
            self.chores,
        )
        self.sessions[owner] = session
        if armed := self.early_faults.get(theirs):
            session.faults.update(armed)
            armed.clear()
        return session

    def log_on(self, connection: Connection, data: bytes, *, can_wait: bool) -> bool:
        """Admits or refuses a first message. False asks for it again once the session is free."""
        found = self._session_for(data)
        if isinstance(found, Reason):
            self.refuse(connection, found, data)
        elif found.connection and can_wait:
            return False
        elif found.connection:
            template = "{comp_id} is already logged on, from {address}; log that connection out"
            facts = {"comp_id": found.comp_id, "address": found.connection.address}
            self.refuse(
                connection, because(Code.ALREADY_LOGGED_ON, template, rule=None, **facts), data
            )
        else:
            del self._strangers[connection]
            connection.session = found
            found.attach(connection)
            found.receive(found.reader.read(data))
            if found.ended and not found.logged_on:
                self._note_refusal(connection.address, found.ended, _identity(data))
        return True

    def refuse(self, connection: Connection, reason: Reason, data: bytes) -> None:
        """Says why in a Logout, where the client can be addressed. It takes no sequence number."""
        identity = _identity(data)
        self._note_refusal(connection.address, reason, identity)
        begin, theirs, ours = (identity.get(tag, "") for tag in ("8", "49", "56"))
        if data:
            self.message_log.record_in(theirs, data)
        if reason.code == Code.CLOCK_SKEW:
            self.findings.note(theirs, FindingCode.CLOCK_SKEW, reason.explanation, data)
        elif reason.facts.get("problem") == reasons.TOO_LOW:
            text = "its Logon's MsgSeqNum(34) is {received}, and {expected} was expected"
            self.findings.note(
                theirs, FindingCode.SEQUENCE_TOO_LOW, text.format_map(reason.facts), data
            )
        if theirs and ours and _BEGIN_STRING.fullmatch(begin):
            session = self.sessions.get(owner_of(begin, ours, theirs))
            number = session.layer.next_out if session else 1
            header = f"35=5\x0149={ours}\x0156={theirs}\x0134={number}\x0152={timestamp(time_ns())}"
            logout = frame(begin, f"{header}\x01{field(58, reason)}")
            self.message_log.record(theirs, False, logout)
            connection.send_buffer.put(logout)
        connection.hang_up()

    def _session_for(self, data: bytes) -> Session | Reason:
        begin = _identity(data).get("8")
        if (version := find_version(begin)) is None:
            template = "BeginString(8) is {given}; send FIX.4.2, FIX.4.4 or FIXT.1.1"
            return because(Code.WRONG_VERSION, template, given=begin)
        fields = self._reader(version, False).read(data).fields
        if reason := logon.identity_refusal(self._config, self._profiles, fields):
            return reason
        theirs, ours = fields["49"], fields["56"]
        its_reader = self._reader(version, self._profile(theirs).validation == "strict")
        if reason := logon.logon_refusal(its_reader.dictionary, its_reader.read(data)):
            return reason
        session = self.sessions.get(owner_of(version.begin_string, ours, theirs))
        if session and session.connection:
            return session
        numbers = (session.layer.next_in, session.layer.next_out) if session else (1, 1)
        if reason := logon.sequence_refusal(fields, *numbers):
            return reason
        if len(self.connections) - len(self._strangers) >= self.limits.connections:
            template = "the exchange already has its limit of {limit} connections"
            return because(Code.OVER_LIMIT, template, limit=self.limits.connections)
        if session is None and len(self.sessions) >= self.limits.sessions:
            template = "the exchange already has {limit} sessions; reset it with sessions=true"
            return because(Code.OVER_LIMIT, template, limit=self.limits.sessions)
        return session or self.open_session(version, ours, theirs)

    def _profile(self, comp_id: str) -> Profile:
        return self._profiles.get(comp_id) or Profile.model_construct(comp_id=comp_id)

    def _reader(self, version: Version, strict: bool) -> Reader:
        return reader(dictionary(version, strict), self.limits.group_entries)

    def _note_refusal(self, address: str, reason: Reason, identity: Fields | None = None) -> None:
        identity = identity or {}
        self.refusals.append(Refusal(time_ns(), address, identity, reason))
        facts = {"session": identity.get("49"), "address": address}
        _log.warning("logon refused", **facts, reason=str(reason))

    def _run_timers(self) -> None:
        now = self._loop.time()
        self._timer = self._loop.call_later(_TIMER_PERIOD, self._run_timers)
        # After a long command, clients' heartbeats are still unread: they get one turn first.
        self._stalled = now - self._last_tick > _STALL and not self._stalled
        self._last_tick, self._next_pulse = now, monotonic() + 2 * _TIMER_PERIOD
        if self._stalled:
            return
        for connection in list(self.connections):
            if connection.session and connection.session.connection is connection:
                connection.session.run_timers()
        self.flush()


def _identity(data: bytes) -> Fields:
    return dict(reversed(_IDENTITY.findall(decode(data))))
