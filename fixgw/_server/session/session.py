"""A FIX session: a version and two CompIDs. It outlives its connections."""

import re
from collections.abc import Callable
from time import monotonic
from typing import Protocol, TypeVar

import structlog

from fixgw._fix.message import Fault, Malformed, Message
from fixgw._fix.reader import Reader
from fixgw._fix.requests import SESSION_TYPES
from fixgw._fix.secrets import masked
from fixgw._fix.text import SOH, field, parse_count
from fixgw_config._schema import DROP_COPY
from fixgw_config._schema import Session as Profile
from fixgw_core import Code, Reason
from fixgw_core.internal import because

from . import logon, reasons, rejects
from .acceptor import SessionLayer
from .chores import Chores
from .findings import FindingCode, Findings
from .gap_queue import GapQueue
from .journal import Journal
from .message_log import MessageLog
from .send_buffer import SendBuffer
from .sender import Sender
from .session_chores import Arrival, Report, Request
from .session_findings import SessionFindings

_log = structlog.get_logger()

Event = TypeVar("Event")

_HEADER = frozenset({"8", "9", "35", "49", "56", "34", "52", "10"})
_ORDER_TYPES = frozenset("DFG")
_NO_MESSAGE = Message("", {}, {}, "")


class Application(Protocol):
    def on_logon(self, session: "Session") -> None: ...

    def on_message(self, session: "Session", message: Message) -> None:
        """It may raise `Malformed`."""

    def on_disconnect(self, session: "Session") -> None: ...


class Link(Protocol):
    """A session's view of its connection."""

    send_buffer: SendBuffer
    address: str

    def hang_up(self) -> None: ...


def owner_of(version: str, ours: str, theirs: str) -> str:
    """The session's name in the core. No CompID can hold the separator."""
    return f"{theirs}{SOH}{ours}{SOH}{version}"


def parts_of(owner: str) -> tuple[str, str, str]:
    """What `owner_of` was given."""
    theirs, ours, version = owner.split(SOH)
    return version, ours, theirs


def is_client(owner: str) -> bool:
    """Any other owner is the house."""
    return SOH in owner


def comp_id_of(owner: str) -> str:
    return owner.partition(SOH)[0]


class Session:
    def __init__(
        self,
        reader: Reader,
        ours: str,
        profile: Profile,
        application: Application,
        message_log: MessageLog,
        findings: Findings,
        journal: Journal,
        chores: Chores,
    ) -> None:
        self.reader = reader
        self.version = version = reader.dictionary.version
        self.ours, self.comp_id = ours, profile.comp_id
        self.owner = owner_of(version.begin_string, ours, profile.comp_id)
        self.profile = profile
        self.capacity = profile._capacity()
        self.extended = profile.dialect == "extended"
        self.read_only = profile.role == DROP_COPY
        self.connection: Link | None = None
        self.logged_on = False
        self.heartbeat: int | None = None
        # Why the exchange ended the last connection.
        self.ended: Reason | None = None
        self.sender = Sender(version, ours, self.comp_id, message_log, journal)
        self.journal, self.faults = journal, self.sender.faults
        self.layer = SessionLayer(self, reader.dictionary, ours, self.comp_id)
        self._message_log, self._findings, self._chores = message_log, findings, chores
        self._application = application
        # The message in QuickFIX's hands, and its number.
        self._current, self._number = _NO_MESSAGE, 0
        self._early = GapQueue()
        self._session_findings = SessionFindings(self.note, 1)
        # The operator has asked again for the messages below this number.
        self._rewound_from = 0
        self._spoke_at = 0.0
        # Whether the current message is handled later, and QuickFIX's numbers no longer hold.
        self._in_run = self._renumbering = False
        self._nothing_to_resend = self._spoke = self._leaving = self._said_logout = False

    def send(self, kind: str, body: str) -> None:
        self._chores.run()
        self._spoke = True
        self.sender.send(self.layer.take_number(), kind, body)

    def report(
        self, write: Callable[["Session", Event, str], str], event: Event, route: str
    ) -> None:
        """An execution report. It takes its number now, and may be written later in the turn."""
        if self._chores.open and not self.faults:
            self._spoke = True
            self._chores.add(Report(self, self.layer.take_number(), write, event, route))
        else:
            self.send("8", write(self, event, route))

    def note(self, mistake: FindingCode, text: str, message: bytes) -> None:
        # So that the message is in the log before its finding.
        self._chores.run()
        self._findings.note(self.comp_id, mistake, text, message)

    def attach(self, connection: Link) -> None:
        self.connection, self.sender.send_buffer = connection, connection.send_buffer
        self._session_findings = SessionFindings(self.note, self.layer.next_in)
        self.ended, self._leaving, self._said_logout = None, False, False

    def receive(self, message: Message) -> None:
        shown = message.data if message.plain else masked(message.data)
        self._chores.add(Arrival(self._message_log, self.comp_id, shown))
        fields = message.fields
        number, expected = parse_count(fields.get("34")), self.layer.next_in
        self._in_run = number == expected and _is_quick(message) and not self._early
        if not self._in_run:
            self._chores.handle()
        # A SequenceReset's own number is ignored, and may be 0.
        if number is None or (number == 0 and message.type != "4"):
            self.end(reasons.no_number(fields))
            return
        self._session_findings.heard(message, number, expected)
        crowded = self._early and not self._early.has_room(number, expected)
        if crowded and _waits(message) and message.type not in ("A", "2"):
            return
        if "49" not in fields or "56" not in fields or "52" not in fields:
            rejects.blank_missing(message)
        self._current, self._number = message, number
        try:
            if message.type in SESSION_TYPES:
                self._receive_session_message(message, number)
            else:
                self.layer.receive(message.text)
            # A message that has had its turn, or a Reject, is no longer current.
            if self._current is message and self.connection and _waits(message) and not crowded:
                self.ended = self.ended or self._early.keep(number, message, self.layer.next_in)
        finally:
            self._current, self._in_run, self._renumbering = _NO_MESSAGE, False, False
        if self.ended and self.connection and not self._leaving:
            self.end(self.ended)

    def run_timers(self) -> None:
        if self._spoke:
            self._spoke, self._spoke_at = False, monotonic()
            self.layer.note_sent()
        if self.connection and self.logged_on:
            reachable = not self.connection.send_buffer.behind
            self._session_findings.tick(self.heartbeat, self.layer.next_in, reachable=reachable)
        self.layer.run_timers()

    def beat(self, now: float) -> None:
        """A Heartbeat from the middle of a long command, a little early if need be."""
        connection, interval = self.connection, self.heartbeat
        if (
            not (connection and interval and self.logged_on)
            or self._leaving
            or connection.send_buffer.behind
        ):
            return
        if now - self._spoke_at >= max(interval - 1, interval / 2) and self.journal.settled:
            self._spoke_at = now
            self.send("0", "")
            if self.journal.settle(self.layer.next_out):
                connection.send_buffer.write()

    @property
    def has_gap(self) -> bool:
        self._early.forget_before(self.layer.next_in)
        return bool(self._early)

    def renumber(self, next_in: int | None, next_out: int | None) -> None:
        """The client is not told, and finds out as it would from a real gap."""
        if next_in:
            self._rewound_from = max(self._rewound_from, self.layer.next_in)
            self.layer.next_in = next_in
            self._session_findings.renumbered(next_in)
        if next_out:
            self.layer.next_out = next_out
        self.journal.mark()

    def log_out(self, reason: Reason) -> None:
        """Sends a Logout, and waits for the client's."""
        if self.connection:
            self.connection.send_buffer.release()
        self.ended, self._leaving = reason, True
        self.layer.log_out()

    def end(self, reason: Reason) -> None:
        """Sends a Logout, and hangs up."""
        if not self._said_logout:
            self.send("5", field(58, reason))
        self.ended = reason
        self.drop()

    def cut(self, reason: Reason) -> None:
        """Hangs up without a word. What a fault is holding is lost with the connection."""
        if self.connection:
            self.connection.send_buffer.forget_held()
        self.ended = reason
        self.drop()

    def drop(self) -> None:
        """Parts from the connection, whichever side ended it."""
        self._chores.run()
        connection, self.connection, self.sender.send_buffer = self.connection, None, None
        if connection is None:
            return
        connection.hang_up()
        self.journal.mark()
        self.layer.disconnect()
        self._early = GapQueue()
        if self.logged_on:
            self.logged_on = False
            if self.ended and not self._leaving:
                _log.warning("disconnected", session=self.comp_id, reason=str(self.ended))
            else:
                _log.info("disconnected", session=self.comp_id)
            # Cancelling a large book would hold up the exit. A restart does it instead.
            if not (self.ended and self.ended.code == Code.SHUTDOWN):
                self._application.on_disconnect(self)

    def _receive_session_message(self, message: Message, number: int) -> None:
        kind, fields, expected = message.type, message.fields, self.layer.next_in
        if kind == "A":
            self._receive_logon(message)
        elif kind == "2":
            self._receive_resend_request(message, number, expected)
        elif kind == "3":
            _log.warning(
                "the client rejected a message", session=self.comp_id, **rejects.facts(message)
            )
            if fields.get("43") != "Y":
                self.note(FindingCode.REJECTED_OUR_MESSAGE, rejects.summary(message), message.data)
            # QuickFIX would count an early one as the message that is missing, which would be lost.
            self.layer.receive(rejects.as_heartbeat(message) if number > expected else message.text)
        elif kind == "5":
            if fields.get("58"):
                _log.info("the client logs out", session=self.comp_id, text=fields["58"][:200])
            self.layer.receive(message.text)
            if number != expected:
                # The same goes for a Logout out of sequence.
                self.layer.next_in = expected
        else:
            self.layer.receive(message.text)
            # QuickFIX lets a gap fill pass that fills nothing.
            in_turn = kind == "4" and number == expected and self._current is message
            if in_turn and _waits(message) and parse_count(fields.get("36")) == number:
                self._reject(message, Fault.BAD_VALUE, "36", reasons.reset_backwards(fields))

    def _receive_logon(self, message: Message) -> None:
        if self.logged_on:
            dictionary = self.reader.dictionary
            if why := logon.second_logon_refusal(dictionary, message, self.ours, self.comp_id):
                self.end(why)
                return
            self.layer.start_over()
            self._early = GapQueue()
        self.layer.receive(message.text)

    def _receive_resend_request(self, message: Message, number: int, expected: int) -> None:
        if number >= expected:
            # QuickFIX takes a gap fill numbered 0 for a new message.
            self.layer.receive(re.sub(r"\x017=0+\x01", "\x017=1\x01", message.text))
        if self._nothing_to_resend:
            self._nothing_to_resend = False
            reason = reasons.nothing_to_resend(message.fields, self.layer.next_out - 1)
            self._reject(message, Fault.BAD_VALUE, "7", reason)
        unchecked = number != expected and self._current is message and not self._said_logout
        if unchecked and self._early.has_room(number, expected):
            self.layer.receive(rejects.as_heartbeat(message))

    def _reject(self, message: Message, fault: Fault, tag: str, reason: Reason) -> None:
        self.send("3", self._rejection(message, fault, tag, reason))

    def _rejection(self, message: Message, fault: Fault, tag: str | None, reason: Reason) -> str:
        number = message.fields.get("34")
        _log.warning("message rejected", session=self.comp_id, number=number, reason=str(reason))
        # Its conduct has had these noted in their own words.
        if fault is not Fault.SENDING_TIME and tag != "122":
            self.note(FindingCode.INVALID_MESSAGE, reason.explanation, message.data)
        return rejects.body(self.version, message, fault, tag, reason)

    # What QuickFIX tells us.

    def on_turn(self, number: int) -> None:
        # A SequenceReset may bear the very number that it skips to.
        if number == self._number and self._current.type != "4":
            message, self._current = self._current, _NO_MESSAGE
        elif early := self._early.take(number):
            message = early
        else:
            return
        if self._in_run:
            self._chores.add(Request(self, message, number))
        else:
            self.handle(message, number)

    def handle(self, message: Message, number: int) -> None:
        try:
            if message.malformed:
                raise message.malformed
            if message.fields.get("43") == "Y":
                rejects.check_duplicate(message.fields)
                if number < self._rewound_from:
                    # We may have carried it out already, as with a PossResend.
                    message.fields["97"] = "Y"
            self._application.on_message(self, message)
        except Malformed as problem:
            reason = reasons.malformed(self.reader.dictionary, problem, message.fields)
            self._reject(message, problem.fault, problem.tag, reason)
        except Exception:
            _log.exception("a message could not be handled", session=self.comp_id, number=number)
            reason = because(Code.INTERNAL_ERROR, "fixgw has a fault; its log has the details")
            self.send("j", f"45={number}\x01372={message.type}\x01380=0\x01{field(58, reason)}")

    def on_session_message(self, text: str) -> None:
        fields = dict(part.split("=", 1) for part in text.split(SOH)[:-1])
        kind, number = fields["35"], int(fields["34"])
        if self._chores.unhandled:
            # The requests that came before it have yet to take their reports' numbers.
            self.layer.next_out, self._renumbering = number, True
        self._chores.run()
        if self._renumbering:
            number = self.layer.take_number()
        if kind == "4":
            # With no store, QuickFIX answers any request for a resend with one gap fill.
            self._nothing_to_resend = number >= int(fields["36"])
            if not self._nothing_to_resend:
                self.sender.resend(number, int(fields["36"]))
            return
        if kind == "3":
            rejected = int(fields.get("45", self._number))
            if rejected == self._number and self._current is not _NO_MESSAGE:
                message, self._current = self._current, _NO_MESSAGE
            else:
                message = self._early[rejected]
            fault, tag, reason = rejects.diagnose(
                fields, message, self.reader.dictionary, self.ours, self.comp_id
            )
            body = self._rejection(message, fault, tag, reason)
            if fault in (Fault.COMP_ID, Fault.SENDING_TIME):
                self.ended = reason
        elif kind == "5":
            why = reasons.logout(
                fields.get("58", ""), self._current.fields, self.version.begin_string
            )
            self.ended, self._said_logout = self.ended or why, True
            body = field(58, self.ended)
        else:
            body = "".join(f"{k}={v}{SOH}" for k, v in fields.items() if k not in _HEADER)
            if kind == "2":
                facts = {"expected": int(fields["7"]), "received": self._number}
                _log.warning("sequence gap; asking for a resend", session=self.comp_id, **facts)
        sent, self._spoke_at = self.sender.send(number, kind, body), monotonic()
        if kind == "1":
            self._session_findings.asked_for_heartbeat(fields["112"], sent)
        elif kind == "2":
            self._session_findings.asked_for_resend(int(fields["7"]), sent)

    def on_logon(self) -> None:
        self.heartbeat = parse_count(self._current.fields.get("108"))
        if self._current.fields.get("141") == "Y":
            self._rewound_from = 0
        if self.connection and not self.logged_on:
            self.logged_on = True
            facts = {"version": self.version.begin_string, "address": self.connection.address}
            _log.info("logon", session=self.comp_id, **facts)
            self._application.on_logon(self)

    def on_logout(self) -> None:
        if self.connection and not self._said_logout:
            # QuickFIX parts without a word only when nothing that counts has come in time.
            expected = self.layer.next_in
            self._early.forget_before(expected)
            missing = expected if self._early else None
            if self.logged_on and not self.ended:
                self._session_findings.timed_out(self.heartbeat, expected)
            self.end(self.ended or reasons.timed_out(self.heartbeat, missing))
        self.drop()


def _is_quick(message: Message) -> bool:
    """A run of requests cannot be stopped half way. All-or-some orders may search a whole book."""
    fields = message.fields
    return message.type in _ORDER_TYPES and fields.get("59") != "4" and "110" not in fields


def _waits(message: Message) -> bool:
    """Whether a message beyond a gap waits for its turn."""
    return message.fields.get("123") == "Y" if message.type == "4" else message.type != "5"
