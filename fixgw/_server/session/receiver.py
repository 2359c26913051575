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

# How long a Logout beyond a gap waits for the gap to be filled.
_LOGOUT_WAIT = 1.8
_HEADER = frozenset({"8", "9", "35", "49", "56", "34", "52", "10"})


class Receiver:
    """It lasts for one connection, and finishes with each message before it takes the next."""

    def __init__(self, session: Session, message_log: MessageLog) -> None:
        self.session, self._message_log = session, message_log
        self._quickfix, self._gap_queue = session.quickfix, session.gap_queue
        self._findings = session.findings
        # The message in QuickFIX's hands, until it has had its turn or a Reject.
        self._current = NO_MESSAGE
        # A Logout that came beyond a gap, and when it is answered even so.
        self._logout, self._logout_due = NO_MESSAGE, 0.0

    def receive(self, data: bytes) -> None:
        """It raises `Garbled` for a message that cannot be split into fields."""
        session = self.session
        message = session.reader.read(data)
        self._message_log.record(session.comp_id, True, data if message.plain else masked(data))
        number, expected = parse_count(message.fields.get("34")), session.next_in
        # A SequenceReset's own number is ignored, and may be 0.
        if number is None or (number == 0 and message.type != "4"):
            session.end(reasons.no_number(message.fields))
            return
        self._findings.heard(message, number, expected)
        if number > expected:
            self._receive_early(message, number, expected)
        else:
            self._process(message, number, expected)
        if self._gap_queue.in_use or self._logout is not NO_MESSAGE:
            self._process_queued()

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
        self._process_queued()

    def _receive_early(self, message: Message, number: int, expected: int) -> None:
        """QuickFIX would judge its fields before its number, so it is shown it only in its turn."""
        session, kind = self.session, message.type
        asked = self._gap_queue.is_requested(expected)
        may_log_out = kind == "5" and (asked or session.state is not State.LOGGED_ON)
        if kind == "A" or may_log_out or (kind == "4" and message.fields.get("123") != "Y"):
            self._process(message, number, expected)
            return
        if kind == "2":
            # It is served at once, or each side could wait for the other. Its number waits.
            self._process(message, number, expected)
            message = rejects.as_heartbeat(message)
        if not session.connection:
            return
        if not asked:
            self._ask_for_resend(expected, number)
        if kind == "5":
            self._logout, self._logout_due = message, monotonic() + _LOGOUT_WAIT
        elif not session.client.dialect.session.queues_beyond_gap:
            self._gap_queue.note_dropped(number)
        elif too_much := self._gap_queue.keep(number, message, expected):
            session.end(too_much)

    def _ask_for_resend(self, expected: int, received: int) -> None:
        session, facts = self.session, {"expected": expected, "received": received}
        _log.warning("sequence gap; asking for a resend", session=session.comp_id, **facts)
        self._gap_queue.note_request(received)
        sent = session.sender.send(SessionMessage("2", {"7": str(expected), "16": "0"}, expected))
        self._findings.asked_for_resend(expected, sent)

    def _process_queued(self) -> None:
        session = self.session
        while session.connection and (message := self._gap_queue.take(session.next_in)):
            self._process(message, session.next_in, session.next_in)
        if session.connection and self._logout is not NO_MESSAGE:
            number = int(self._logout.fields["34"])
            if number <= session.next_in or monotonic() > self._logout_due:
                logout, self._logout = self._logout, NO_MESSAGE
                self._process(logout, number, session.next_in)

    def _process(self, message: Message, number: int, expected: int) -> None:
        session, fields = self.session, message.fields
        if "49" not in fields or "56" not in fields or "52" not in fields:
            rejects.blank_missing(message)
        self._current = message
        if number < expected and message.type not in ("A", "4", "5"):
            # A number that is too low, or a duplicate, is judged without its other fields.
            self._check(rejects.as_heartbeat(message).text)
        elif message.type in SESSION_TYPES:
            self._process_session_message(message, number, expected)
        else:
            self._check(message.text)
        self._current = NO_MESSAGE
        if session.ended and session.connection and session.state is not State.LOGGING_OUT:
            session.end(session.ended)

    def _process_session_message(self, message: Message, number: int, expected: int) -> None:
        kind, fields = message.type, message.fields
        self._quickfix.show_next_out(self.session.sender.next_out)
        if kind == "A":
            self._receive_logon(message)
        elif kind == "2":
            # QuickFIX takes a gap fill numbered 0 for a new message.
            self._check(re.sub(r"\x017=0+\x01", "\x017=1\x01", message.text))
        elif kind == "5":
            if fields.get("58"):
                facts = {"session": self.session.comp_id, "text": fields["58"][:200]}
                _log.info("the client logs out", **facts)
            self._check(message.text)
            if number != expected:
                # QuickFIX counts it as the message that is missing, which would be lost.
                self._quickfix.set_next_in(expected)
        else:
            self._check(message.text)
            # QuickFIX lets a gap fill pass that fills nothing.
            fills = kind == "4" and fields.get("123") == "Y" and self._current is message
            if fills and number == expected == parse_count(fields.get("36")):
                self._reject(message, Fault.BAD_VALUE, "36", reasons.reset_backwards(fields))

    def _receive_logon(self, message: Message) -> None:
        session = self.session
        if session.state is State.LOGGING_OUT:
            # A reset cannot take back our Logout, and would stop QuickFIX's wait for the answer.
            session.drop()
            return
        if session.logged_on:
            if why := logon_checks.second_logon_refusal(session, message):
                session.end(why)
                return
            self._quickfix.start_over()
            self._gap_queue.start_over()
        self._check(message.text)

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
            if outcome is Notice.VALID:
                self._on_valid()
            elif isinstance(outcome, str):
                self._on_own_message(dict(split(outcome)))
            elif outcome is Notice.LOGGED_ON:
                self._on_logon()
            else:
                self._on_logout()

    def _on_valid(self) -> None:
        session, message = self.session, self._current
        try:
            if message.malformed:
                raise message.malformed
            if message.possible_duplicate:
                rejects.check_duplicate(message.fields)
                if int(message.fields["34"]) < session.rewound_from:
                    # We may have carried it out already, as with a PossResend.
                    message.fields["97"], message.number_was_had = "Y", True
            session.application.on_message(session, message)
        except Malformed as problem:
            reason = reasons.malformed(session.reader.dictionary, problem, message.fields)
            self._reject(message, problem.fault, problem.tag, reason)
        except Exception:
            facts = {"session": session.comp_id, "number": int(message.fields["34"])}
            _log.exception("a message could not be handled", **facts)
            session.sender.send_failure(reasons.internal_error(), message)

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
        elif kind == "2":
            self._on_early_logon(int(fields["7"]))
        else:
            if kind == "A" and fields.get("141") == "Y":
                session.sender.start_at(1)
            body = {tag: value for tag, value in fields.items() if tag not in _HEADER}
            sent = session.sender.send(SessionMessage(kind, body, session.next_in), self._current)
            if kind == "1":
                self._findings.asked_for_heartbeat(body["112"], sent)

    def _on_early_logon(self, expected: int) -> None:
        """Where both Logons have NextExpectedMsgSeqNum(789), the client resends unasked."""
        logon = self._current.fields
        if not ("789" in logon and self.session.client.stock.has("A", "789")):
            self._ask_for_resend(expected, int(logon["34"]))

    def _resend(self, begin: int, end: int) -> None:
        """With no store, QuickFIX answers any request for a resend with one gap fill."""
        sender, asked = self.session.sender, self._current
        if begin < end:
            sender.resend(begin, end)
        elif asked.type == "2":
            reason = reasons.nothing_to_resend(asked.fields, sender.next_out - 1)
            self._reject(asked, Fault.BAD_VALUE, "7", reason)

    def _on_own_reject(self, fields: Fields) -> None:
        session, message, self._current = self.session, self._current, NO_MESSAGE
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
