"""The way into a session: message log, sequence checks by QuickFIX, and then the application."""

import re
from time import monotonic

import structlog

from fixgw._dialects.replies import Logout, Reject, SessionMessage
from fixgw._fix.message import NO_MESSAGE, SESSION_TYPES, Fault, Fields, Malformed, Message
from fixgw._fix.secrets import masked
from fixgw._fix.splitting import split
from fixgw._fix.text import parse_count
from fixgw_core import Reason

from . import logon_checks, reasons, rejects
from .adapter import Notice
from .findings import FindingCode
from .message_log import MessageLog
from .session import Session
from .states import LOGOUT_SENT, State, Trigger

_log = structlog.get_logger()

_HEADER = frozenset({"8", "9", "35", "49", "56", "34", "52", "10"})


class Receiver:
    """It lasts for one connection, and finishes with each message before it takes the next."""

    def __init__(self, session: Session, message_log: MessageLog) -> None:
        self.session, self._message_log = session, message_log
        self._quickfix, self._gap_queue = session.quickfix, session.gap_queue
        self._findings = session.findings
        # The message in hand, until it has had its turn or a Reject; and its number.
        self._current, self._number = NO_MESSAGE, 0

    def receive(self, data: bytes) -> None:
        """It raises `Garbled` for a message that cannot be split into fields."""
        session = self.session
        message = session.reader.read(data)
        self._message_log.record(session.comp_id, True, data if message.plain else masked(data))
        fields = message.fields
        number, expected = parse_count(fields.get("34")), session.next_in
        # A SequenceReset's own number is ignored, and may be 0.
        if number is None or (number == 0 and message.type != "4"):
            session.end(reasons.no_number(fields))
            return
        self._findings.heard(message, number, expected)
        queues = number > expected and _waits_for_turn(message)
        if queues and not self._may_queue(message, number, expected):
            # QuickFIX acts on these two at once, even beyond a gap.
            if message.type not in ("A", "2"):
                return
            queues = False
        if "49" not in fields or "56" not in fields or "52" not in fields:
            rejects.blank_missing(message)
        self._current, self._number = message, number
        if message.type in SESSION_TYPES:
            self._receive_session_message(message, number, expected)
        else:
            self._check(message.text)
        if queues and self._current is message and session.connection:
            too_much = self._gap_queue.keep(number, message, session.next_in)
            session.ended = session.ended or too_much
        self._current = NO_MESSAGE
        if session.ended and session.connection and session.state is not State.LOGGING_OUT:
            session.end(session.ended)

    def run_timers(self) -> None:
        session, sender = self.session, self.session.sender
        if sender.has_sent:
            sender.has_sent, sender.sent_at = False, monotonic()
            self._quickfix.note_sent()
        if session.connection and session.logged_on:
            reachable = not session.connection.send_buffer.behind
            self._findings.tick(session.heartbeat, session.next_in, reachable=reachable)
        self._quickfix.run_timers()
        self._act_on_outcomes()

    def _may_queue(self, message: Message, number: int, expected: int) -> bool:
        """What is not queued is asked for again, with everything else after the gap."""
        if self.session.client.dialect.session.queues_beyond_gap or message.type in ("A", "2"):
            return self._gap_queue.has_room(expected)
        if not self._gap_queue.is_open(expected):
            self._number = number
            self._send_own("2", {"7": str(expected), "16": "0"})
        self._gap_queue.note_dropped(number)
        return False

    def _receive_session_message(self, message: Message, number: int, expected: int) -> None:
        session, kind, fields = self.session, message.type, message.fields
        self._quickfix.show_next_out(session.sender.next_out)
        if kind == "A":
            self._receive_logon(message)
        elif kind == "2":
            self._receive_resend_request(message, number, expected)
        elif kind == "3":
            facts = message.reject_facts()
            _log.warning("the client rejected a message", session=session.comp_id, **facts)
            if not message.possible_duplicate:
                text = rejects.summary(message)
                session.note(FindingCode.REJECTED_OUR_MESSAGE, text, message.data)
            # QuickFIX would count an early one as the message that is missing, which would be lost.
            self._check(rejects.as_heartbeat(message) if number > expected else message.text)
        elif kind == "5":
            if fields.get("58"):
                _log.info("the client logs out", session=session.comp_id, text=fields["58"][:200])
            self._check(message.text)
            if number != expected:
                # The same goes for a Logout out of sequence.
                self._quickfix.set_next_in(expected)
        else:
            self._check(message.text)
            # QuickFIX lets a gap fill pass that fills nothing.
            in_turn = kind == "4" and number == expected and self._current is message
            if in_turn and _waits_for_turn(message) and parse_count(fields.get("36")) == number:
                self._reject(message, Fault.BAD_VALUE, "36", reasons.reset_backwards(fields))

    def _receive_logon(self, message: Message) -> None:
        session = self.session
        if session.logged_on:
            if why := logon_checks.second_logon_refusal(session, message):
                session.end(why)
                return
            self._quickfix.start_over()
            self._gap_queue.start_over()
        self._check(message.text)

    def _receive_resend_request(self, message: Message, number: int, expected: int) -> None:
        if number >= expected:
            # QuickFIX takes a gap fill numbered 0 for a new message.
            self._check(re.sub(r"\x017=0+\x01", "\x017=1\x01", message.text))
        unchecked = number != expected and self._current is message
        has_room = number < expected or self._gap_queue.has_room(expected)
        if unchecked and has_room and self.session.state is State.LOGGED_ON:
            self._check(rejects.as_heartbeat(message))

    def _check(self, text: str) -> None:
        try:
            self._quickfix.receive(text)
        finally:
            # Whatever it has counted must be carried out.
            self._act_on_outcomes()

    def _act_on_outcomes(self) -> None:
        outcomes = self._quickfix.outcomes
        while outcomes:
            outcome = outcomes.popleft()
            if isinstance(outcome, int):
                self._on_turn(outcome)
            elif isinstance(outcome, str):
                self._on_own_message(dict(split(outcome)))
            elif outcome is Notice.LOGGED_ON:
                self._on_logon()
            else:
                self._on_logout()

    def _on_turn(self, number: int) -> None:
        session, message = self.session, self._take(number)
        if message is None:
            return
        try:
            if message.malformed:
                raise message.malformed
            if message.possible_duplicate:
                rejects.check_duplicate(message.fields)
                if number < session.rewound_from:
                    # We may have carried it out already, as with a PossResend.
                    message.fields["97"] = "Y"
            session.application.on_message(session, message)
        except Malformed as problem:
            reason = reasons.malformed(session.reader.dictionary, problem, message.fields)
            self._reject(message, problem.fault, problem.tag, reason)
        except Exception:
            _log.exception("a message could not be handled", session=session.comp_id, number=number)
            session.sender.send_failure(reasons.internal_error(), message)

    def _take(self, number: int) -> Message | None:
        # A SequenceReset may bear the very number that it skips to.
        if number != self._number or self._current.type == "4":
            return self._gap_queue.take(number)
        message, self._current = self._current, NO_MESSAGE
        return message

    def _on_own_message(self, fields: Fields) -> None:
        session, kind = self.session, fields["35"]
        if kind == "4":
            self._resend(int(fields["34"]), int(fields["36"]))
        elif kind == "3":
            self._on_own_reject(fields)
        elif kind == "5":
            why = reasons.logout(fields.get("58", ""), self._current.fields, session.id)
            session.ended = session.ended or why
            session.move(Trigger.LAST_LOGOUT)
            session.sender.send(Logout(session.ended, session.next_in), self._current)
        else:
            if kind == "A" and fields.get("141") == "Y":
                session.sender.start_at(1)
            self._send_own(kind, {tag: fields[tag] for tag in fields if tag not in _HEADER})

    def _send_own(self, kind: str, body: Fields) -> None:
        session = self.session
        if kind == "2":
            facts = {"expected": int(body["7"]), "received": self._number}
            _log.warning("sequence gap; asking for a resend", session=session.comp_id, **facts)
        sent = session.sender.send(SessionMessage(kind, body, session.next_in), self._current)
        if kind == "1":
            self._findings.asked_for_heartbeat(body["112"], sent)
        elif kind == "2":
            self._findings.asked_for_resend(int(body["7"]), sent)

    def _resend(self, begin: int, end: int) -> None:
        """With no store, QuickFIX answers any request for a resend with one gap fill."""
        sender, asked = self.session.sender, self._current
        if begin < end:
            sender.resend(begin, end)
        elif asked.type == "2":
            reason = reasons.nothing_to_resend(asked.fields, sender.next_out - 1)
            self._reject(asked, Fault.BAD_VALUE, "7", reason)

    def _on_own_reject(self, fields: Fields) -> None:
        session, number = self.session, int(fields.get("45", self._number))
        if number == self._number and self._current is not NO_MESSAGE:
            message, self._current = self._current, NO_MESSAGE
        else:
            message = self._gap_queue.peek(number)
        fault, tag, reason = rejects.diagnose(fields, message, session)
        self._reject(message, fault, tag, reason)
        if fault in (Fault.COMP_ID, Fault.SENDING_TIME):
            session.ended = reason

    def _reject(self, message: Message, fault: Fault, tag: str | None, reason: Reason) -> None:
        session, number = self.session, message.fields.get("34")
        _log.warning("message rejected", session=session.comp_id, number=number, reason=str(reason))
        # The session findings have noted these two in their own words.
        if fault is not Fault.SENDING_TIME and tag != "122":
            session.note(FindingCode.INVALID_MESSAGE, reason.explanation, message.data)
        session.sender.send(Reject(fault, tag, reason, session.next_in), message)

    def _on_logon(self) -> None:
        session, fields, first = self.session, self._current.fields, not self.session.logged_on
        session.move(Trigger.LOGON)
        session.client.logon = fields
        if fields.get("141") == "Y":
            session.rewound_from = 0
        if first and session.connection:
            facts = {"version": session.id.begin_string, "address": session.connection.address}
            _log.info("logon", session=session.comp_id, **facts)
            session.application.on_logon(session)

    def _on_logout(self) -> None:
        session = self.session
        if session.connection and session.state not in LOGOUT_SENT:
            # QuickFIX parts without a word only when nothing that counts has come in time.
            expected = session.next_in
            if session.logged_on and not session.ended:
                self._findings.timed_out(session.heartbeat, expected)
            missing = expected if session.has_gap else None
            session.end(session.ended or reasons.timed_out(session.heartbeat, missing))
        session.drop()


def _waits_for_turn(message: Message) -> bool:
    """Beyond a gap, a Logout and a reset that is no gap fill act at once."""
    return message.fields.get("123") == "Y" if message.type == "4" else message.type != "5"
