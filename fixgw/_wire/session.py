"""A FIX session: a version and two CompIDs. It outlives its connections."""

import re
from typing import Protocol

import structlog

from fixgw_config._schema import Session as Profile
from fixgw_core._reasons import Code, Reason, because

from .._acceptor import SessionLayer
from .._fix.message import Fault, Malformed, Message
from .._fix.reader import Reader
from .._fix.requests import SESSION_TYPES
from .._fix.text import SOH, field, parse_count
from . import explain, rejects
from .early import Early
from .gate import Gate
from .outbox import Outbox
from .tap import Tap

_log = structlog.get_logger()

_HEADER = frozenset({"8", "9", "35", "49", "56", "34", "52", "10"})
_NO_MESSAGE = Message("", {}, {}, "")


class Application(Protocol):
    def on_logon(self, session: "Session") -> None: ...

    def on_message(self, session: "Session", message: Message) -> None:
        """It may raise `Malformed`."""

    def on_disconnect(self, session: "Session") -> None: ...


class Line(Protocol):
    """A session's view of its connection."""

    outbox: Outbox
    address: str

    def hang_up(self) -> None: ...


def owner_of(version: str, ours: str, theirs: str) -> str:
    """The session's name in the core. No CompID can hold the separator."""
    return f"{theirs}{SOH}{ours}{SOH}{version}"


def comp_id_of(owner: str) -> str:
    return owner.partition(SOH)[0]


class Session:
    def __init__(
        self, reader: Reader, ours: str, profile: Profile, tap: Tap, application: Application
    ) -> None:
        self.reader = reader
        self.version = version = reader.dictionary.version
        self.ours, self.comp_id = ours, profile.comp_id
        self.owner = owner_of(version, ours, profile.comp_id)
        self.profile = profile
        self.capacity = profile._capacity()
        self.extended = profile.dialect == "extended"
        self.line: Line | None = None
        self.logged_on = False
        self.heartbeat: int | None = None
        # Why the exchange ended the last connection.
        self.ended: Reason | None = None
        self.gate = Gate(version, ours, self.comp_id, tap)
        self.layer = SessionLayer(self, reader.dictionary, ours, self.comp_id)
        self._tap = tap
        self._application = application
        # The message in QuickFIX's hands, and its number.
        self._current, self._number = _NO_MESSAGE, 0
        self._early = Early()
        self._nothing_to_resend = self._spoke = self._leaving = self._said_logout = False

    def send(self, kind: str, body: str) -> None:
        self._spoke = True
        self.gate.send(self.layer.take_number(), kind, body)

    def attach(self, line: Line) -> None:
        self.line, self.gate.outbox = line, line.outbox
        self.ended, self._leaving, self._said_logout = None, False, False

    def receive(self, message: Message, data: bytes) -> None:
        self._tap.record_in(self.comp_id, data)
        number = parse_count(message.fields.get("34"))
        # A SequenceReset's own number is ignored, and may be 0.
        if number is None or (number == 0 and message.type != "4"):
            self.end(explain.no_number(message.fields))
            return
        if "49" not in message.fields or "56" not in message.fields:
            rejects.blank_comp_ids(message)
        self._current, self._number = message, number
        try:
            if message.type in SESSION_TYPES:
                self._receive_session_message(message, number)
            else:
                self.layer.receive(message.text)
            # A message that has had its turn is no longer current.
            if (self._current is message or self._early) and self.line:
                self.ended = self.ended or self._early.keep(number, message, self.layer.next_in)
        finally:
            self._current = _NO_MESSAGE
        if self.ended and self.line and not self._leaving:
            self.end(self.ended)

    def run_timers(self) -> None:
        if self._spoke:
            self._spoke = False
            self.layer.note_sent()
        self.layer.run_timers()

    def log_out(self, reason: Reason) -> None:
        """Sends a Logout, and waits for the client's."""
        self.ended, self._leaving = reason, True
        self.layer.log_out()

    def end(self, reason: Reason) -> None:
        """Sends a Logout, and hangs up."""
        if not self._said_logout:
            self.send("5", field(58, reason))
        self.ended = reason
        self.drop()

    def drop(self) -> None:
        """Parts from the connection, whichever side ended it."""
        line, self.line, self.gate.outbox = self.line, None, None
        if line is None:
            return
        line.hang_up()
        self.layer.disconnect()
        self._early = Early()
        if self.logged_on:
            self.logged_on = False
            if self.ended and not self._leaving:
                _log.warning("disconnected", session=self.comp_id, reason=str(self.ended))
            else:
                _log.info("disconnected", session=self.comp_id)
            self._application.on_disconnect(self)

    def _receive_session_message(self, message: Message, number: int) -> None:
        kind, expected = message.type, self.layer.next_in
        if kind == "3":
            _log.warning(
                "the client rejected a message", session=self.comp_id, **rejects.facts(message)
            )
            if number > expected:
                # QuickFIX would count it as the message that is missing, which would be lost.
                message.text = re.sub(r"\x01(?:45|371|372|373|58)=[^\x01]*", "", message.text)
                message.text = message.text.replace("\x0135=3\x01", "\x0135=0\x01", 1)
        elif kind == "2":
            # QuickFIX takes a gap fill numbered 0 for a new message.
            message.text = re.sub(r"\x017=0+\x01", "\x017=1\x01", message.text)
        self.layer.receive(message.text)
        if kind == "5" and number != expected:
            # The same goes for a Logout out of sequence.
            self.layer.next_in = expected
        if self._nothing_to_resend:
            self._nothing_to_resend = False
            reason = explain.nothing_to_resend(message.fields, self.layer.next_out - 1)
            self._reject(message, Fault.BAD_VALUE, "7", reason)

    def _reject(self, message: Message, fault: Fault, tag: str, reason: Reason) -> None:
        self.send("3", self._rejection(message, fault, tag, reason))

    def _rejection(self, message: Message, fault: Fault, tag: str | None, reason: Reason) -> str:
        number = message.fields.get("34")
        _log.warning("message rejected", session=self.comp_id, number=number, reason=str(reason))
        return rejects.body(self.version, message, fault, tag, reason)

    # What QuickFIX tells us.

    def on_turn(self, number: int) -> None:
        if number == self._number:
            message, self._current = self._current, _NO_MESSAGE
        else:
            message = self._early[number]
        try:
            if message.malformed:
                raise message.malformed
            self._application.on_message(self, message)
        except Malformed as problem:
            reason = explain.malformed(self.reader.dictionary, problem, message.fields)
            self._reject(message, problem.fault, problem.tag, reason)
        except Exception:
            _log.exception("a message could not be handled", session=self.comp_id, number=number)
            reason = because(Code.INTERNAL_ERROR, "fixgw has a fault; its log has the details")
            self.send("j", f"45={number}\x01372={message.type}\x01380=0\x01{field(58, reason)}")

    def on_session_message(self, text: str) -> None:
        fields = dict(part.split("=", 1) for part in text.split(SOH)[:-1])
        kind, number = fields["35"], int(fields["34"])
        if kind == "4":
            # With no store, QuickFIX answers any request for a resend with one gap fill.
            self._nothing_to_resend = number >= int(fields["36"])
            if not self._nothing_to_resend:
                self.gate.resend(number, int(fields["36"]))
            return
        if kind == "3":
            rejected = int(fields.get("45", self._number))
            message = self._current if rejected == self._number else self._early[rejected]
            fault, tag, reason = rejects.diagnose(
                fields, message, self.reader.dictionary, self.ours, self.comp_id
            )
            body = self._rejection(message, fault, tag, reason)
            if fault in (Fault.COMP_ID, Fault.SENDING_TIME):
                self.ended = reason
        elif kind == "5":
            why = explain.logout(fields.get("58", ""), self._current.fields, self.version)
            self.ended, self._said_logout = self.ended or why, True
            body = field(58, self.ended)
        else:
            body = "".join(f"{k}={v}{SOH}" for k, v in fields.items() if k not in _HEADER)
            if kind == "2":
                facts = {"expected": int(fields["7"]), "received": self._number}
                _log.warning("sequence gap; asking for a resend", session=self.comp_id, **facts)
        self.gate.send(number, kind, body)

    def on_logon(self) -> None:
        self.heartbeat = parse_count(self._current.fields.get("108"))
        if self.line and not self.logged_on:
            self.logged_on = True
            facts = {"version": str(self.version), "address": self.line.address}
            _log.info("logon", session=self.comp_id, **facts)
            self._application.on_logon(self)

    def on_logout(self) -> None:
        if self.line and not self._said_logout:
            self.end(self.ended or explain.silent_end(self._current, self.heartbeat))
        self.drop()
