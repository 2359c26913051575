"""A FIX session, which outlives its connections, and the ways in which a connection ends.

Its messages come in through a `Receiver`, and go out through its `Sender`.
"""

from typing import Protocol

import structlog

from fixgw._dialects.dialect import Counterparty
from fixgw._dialects.replies import Logout, SessionMessage
from fixgw._fix.message import Message
from fixgw._fix.reader import Reader
from fixgw._fix.text import parse_count
from fixgw_core import Code, Reason

from .adapter import QuickFixSession
from .findings import FindingCode, Findings
from .gap_queue import GapQueue
from .ids import SessionId
from .send_buffer import SendBuffer
from .sender import Sender
from .session_findings import SessionFindings
from .states import LOGGED_ON, LOGOUT_SENT, TRANSITIONS, State, Trigger

_log = structlog.get_logger()


class Application(Protocol):
    def on_logon(self, session: "Session") -> None: ...

    def on_message(self, session: "Session", message: Message) -> None:
        """It may raise `Malformed`."""

    def on_disconnect(self, session: "Session") -> None: ...


class Link(Protocol):
    """A connection, as those who do not read from it see it."""

    send_buffer: SendBuffer
    address: str

    def hang_up(self) -> None: ...

    def abort(self) -> None: ...


class Session:
    def __init__(
        self,
        session_id: SessionId,
        client: Counterparty,
        reader: Reader,
        sender: Sender,
        application: Application,
        findings: Findings,
    ) -> None:
        self.id, self.profile, self.client = session_id, client.profile, client
        self.reader, self.sender, self.application = reader, sender, application
        self.quickfix = QuickFixSession(reader.dictionary, session_id.ours, session_id.theirs)
        self.gap_queue = GapQueue()
        self.state = State.DISCONNECTED
        self.connection: Link | None = None
        # Why the exchange ended the last connection.
        self.ended: Reason | None = None
        # The operator has asked again for the messages below this number.
        self.rewound_from = 0
        self.findings = SessionFindings(self.comp_id, self.note, 1)
        self._all_findings = findings

    @property
    def comp_id(self) -> str:
        return self.id.theirs

    @property
    def owner(self) -> str:
        return self.client.owner

    @property
    def logged_on(self) -> bool:
        return self.state in LOGGED_ON

    @property
    def next_in(self) -> int:
        return self.quickfix.next_in()

    @property
    def heartbeat(self) -> int | None:
        return parse_count(self.client.logon.get("108"))

    @property
    def has_gap(self) -> bool:
        return self.gap_queue.in_use or self.gap_queue.is_requested(self.next_in)

    def move(self, trigger: Trigger) -> None:
        self.state = TRANSITIONS[self.state][trigger]

    def note(self, code: FindingCode, text: str, message: bytes) -> None:
        self._all_findings.note(self.comp_id, code, text, message)

    def attach(self, connection: Link, logon: Message) -> None:
        self.move(Trigger.CONNECT)
        self.connection, self.ended = connection, None
        self.findings = SessionFindings(self.comp_id, self.note, self.next_in)
        self.sender.attach(connection.send_buffer, self.client.dialect.session.header(logon.fields))

    def renumber(self, next_in: int | None, next_out: int | None) -> None:
        """The client is not told, and finds out as it would from a real gap."""
        if next_in:
            self.rewound_from = max(self.rewound_from, self.next_in)
            self.findings.renumbered(next_in)
            self.quickfix.set_next_in(next_in)
            self.gap_queue.start_over()
        if next_out:
            self.sender.start_at(next_out)
        self.sender.journal.mark()

    def keep_alive(self, now: float) -> None:
        """Sends a Heartbeat from the middle of a long command, a little early if need be."""
        sender, interval = self.sender, self.heartbeat
        if not (self.connection and interval and self.state is State.LOGGED_ON):
            return
        due = now - sender.sent_at >= max(interval - 1, interval / 2)
        if due and sender.journal.settled and not self.connection.send_buffer.behind:
            sender.sent_at = now
            sender.send(SessionMessage("0", {}, self.next_in))
            if sender.journal.settle(sender.next_out):
                self.connection.send_buffer.write()

    def log_out(self, reason: Reason) -> None:
        """Sends a Logout, and waits for the client's."""
        if self.connection:
            self.connection.send_buffer.release()
        self._say_logout(reason)
        self.move(Trigger.ASK_LOGOUT)
        self.quickfix.await_logout()

    def end(self, reason: Reason) -> None:
        """Sends a Logout, and hangs up."""
        self._say_logout(reason)
        self.drop()

    def cut(self, reason: Reason) -> None:
        """Hangs up without a word. What a fault is holding is lost with the connection."""
        if self.connection:
            self.connection.send_buffer.forget_held()
        self.ended = reason
        self.drop()

    def drop(self) -> None:
        """Parts from the connection, whichever side ended it."""
        connection, before = self.connection, self.state
        if connection is None:
            return
        self.move(Trigger.DISCONNECT)
        self.connection = None
        self.sender.detach()
        connection.hang_up()
        self.quickfix.disconnect()
        self.gap_queue.start_over()
        if before not in LOGGED_ON:
            return
        if self.ended and before is not State.LOGGING_OUT:
            _log.warning("disconnected", session=self.comp_id, reason=str(self.ended))
        else:
            _log.info("disconnected", session=self.comp_id)
        # Cancelling a large book would hold up the exit. A restart does it instead.
        if not (self.ended and self.ended.code == Code.SHUTDOWN):
            self.application.on_disconnect(self)

    def _say_logout(self, reason: Reason) -> None:
        self.ended = reason
        if self.state not in LOGOUT_SENT:
            self.sender.send(Logout(reason, self.next_in))
