"""Watches how a client keeps to FIX's session rules on one connection. It changes nothing.

Each allowance is wide enough for a correct engine whose timers tick once a second.
"""

from collections.abc import Callable
from dataclasses import dataclass
from time import monotonic, time_ns

import structlog

from fixgw._fix.message import SESSION_TYPES, Message
from fixgw._fix.text import parse_timestamp
from fixgw_core.internal import SECOND

from .findings import FindingCode

_log = structlog.get_logger()

ANSWER_SECONDS = 3
SKEW_SECONDS = 5
# A Reject may be resent, and a gap fill is the resend.
_NEVER_RESENT = SESSION_TYPES - {"3", "4"}
_MOST_TESTS = 100

Note = Callable[[FindingCode, str, bytes], None]


@dataclass(slots=True)
class _Question:
    message: bytes
    waited: float = 0.0


class SessionFindings:
    def __init__(self, comp_id: str, note: Note, expected: int) -> None:
        self._comp_id, self._note = comp_id, note
        self._highest = expected - 1
        self._last = b""
        self._second = ""
        self._spoke = self._had_gap = self._skewed = self._late = False
        # Seconds since its last message, and since there was last a tick with none.
        self._quiet = self._busy = 0.0
        self._ticked = monotonic()
        self._tests: dict[str, _Question] = {}
        self._prompted = 0
        # Our ResendRequest, the next number that it waits for, and the one that ends it.
        self._resend: _Question | None = None
        self._missing = self._gap_end = 0

    def heard(self, message: Message, number: int, expected: int) -> None:
        fields = message.fields
        self._spoke, self._last = True, message.data
        if self._prompted and "112" not in fields:
            self._prompted = 0
        if (second := fields.get("52", "")[:17]) != self._second:
            self._second = second
            self._check_clock(message)
        if number != expected or number <= self._highest or "43" in fields:
            self._check_duplicate(message, number, expected)
        if number > self._highest:
            self._highest = number
        if message.type in SESSION_TYPES:
            self._heard_session_message(message, number)

    def asked_for_heartbeat(self, request_id: str, message: bytes) -> None:
        if len(self._tests) < _MOST_TESTS:
            self._tests.setdefault(request_id, _Question(message))
        # QuickFIX counts whole seconds, so one such request can come early.
        self._prompted += 1
        if self._prompted == 2:
            self._note_late("it sends a Heartbeat only when a TestRequest asks for one")

    def asked_for_resend(self, begin: int, message: bytes) -> None:
        self._resend, self._missing, self._gap_end = _Question(message), begin, self._highest

    def renumbered(self, expected: int) -> None:
        self._highest, self._resend = expected - 1, None

    def tick(self, heartbeat: int | None, expected: int, *, reachable: bool) -> None:
        """`reachable` is false while what we have sent is being kept from the client."""
        now = monotonic()
        # Time in which the exchange itself was busy is not held against the client.
        step, busy, self._ticked = min(now - self._ticked, 0.5), now - self._ticked, now
        spoke, self._spoke = self._spoke, False
        self._quiet, self._busy = (0.0, self._busy + busy) if spoke else (self._quiet + step, 0.0)
        if heartbeat and self._quiet > heartbeat * 1.2 + 1:
            self._note_late(f"nothing came for {self._quiet:.1f} s; HeartBtInt is {heartbeat} s")
        self._follow_resend(expected)
        if reachable:
            for question in (*self._tests.values(), self._resend):
                if question:
                    question.waited += step
            self._note_unanswered(ANSWER_SECONDS)

    def timed_out(self, heartbeat: int | None, expected: int) -> None:
        """The exchange is about to hang up, so this is the last chance."""
        self._follow_resend(expected)
        # Behind a gap, its heartbeats may have come and not counted.
        if heartbeat and self._quiet > heartbeat * 1.5:
            self._note_late("nothing came until the exchange gave up waiting")
        self._note_unanswered(0)

    def _heard_session_message(self, message: Message, number: int) -> None:
        kind, fields = message.type, message.fields
        if kind == "0" and "112" in fields:
            self._tests.pop(fields["112"], None)
        elif kind == "0":
            self._late = False
        elif kind == "2":
            # Our TestRequest is behind its gap, and our gap fill will skip it.
            self._tests.clear()
        elif kind == "3":
            self._note_reject(message)
        elif kind == "A" and fields.get("141") == "Y":
            self._tests.clear()
            self.renumbered(number + 1)

    def _note_reject(self, message: Message) -> None:
        facts = message.reject_facts()
        _log.warning("the client rejected a message", session=self._comp_id, **facts)
        if not message.possible_duplicate:
            tag = f" over tag {facts['tag'][:20]}" if "tag" in facts else ""
            why = facts.get("text", "it gives no reason")[:200]
            text = f"it sent a Reject for message {facts.get('number', '?')[:20]}{tag}: {why}"
            self._note(FindingCode.REJECTED_OUR_MESSAGE, text, message.data)

    def _check_clock(self, message: Message) -> None:
        stated = message.fields.get("52", "")
        sent = parse_timestamp(stated)
        if sent is None or self._skewed:
            return
        ahead = (sent - time_ns()) / SECOND
        # In a burst, a message may have waited for us for as long as the burst has lasted.
        waited = self._busy + monotonic() - self._ticked
        if not -SKEW_SECONDS - waited <= ahead <= SKEW_SECONDS:
            self._skewed = True
            side = "ahead of" if ahead > 0 else "behind"
            text = f"SendingTime(52) is {stated}, {abs(ahead):.0f} s {side} the wall clock in UTC"
            self._note(FindingCode.CLOCK_SKEW, text, message.data)

    def _check_duplicate(self, message: Message, number: int, expected: int) -> None:
        kind, fields = message.type, message.fields
        self._had_gap = self._had_gap or number > expected
        resets = fields.get("141") == "Y" or (kind == "4" and fields.get("123") != "Y")
        wrong = None
        if resets:
            return
        if fields.get("43") == "Y":
            first = parse_timestamp(fields.get("122", ""))
            if kind in _NEVER_RESENT:
                wrong = "is a session message, and was resent with PossDupFlag(43)=Y"
            elif first is None and kind != "4":
                wrong = "has PossDupFlag(43)=Y, and no OrigSendingTime(122)"
            elif first and first > (parse_timestamp(fields.get("52", "")) or first):
                wrong = "has PossDupFlag(43)=Y, and an OrigSendingTime(122) after its SendingTime"
            elif number > self._highest and not self._had_gap:
                wrong = "has PossDupFlag(43)=Y, and had never been sent"
        elif number < expected:
            text = f"MsgSeqNum(34) is {number} with no PossDupFlag(43), and {expected} was expected"
            self._note(FindingCode.SEQUENCE_TOO_LOW, text, message.data)
        elif self._resend and number == expected and number < self._gap_end:
            wrong = "answers a ResendRequest, and lacks PossDupFlag(43)=Y"
        if wrong:
            self._note(FindingCode.WRONG_POSS_DUP, f"message {number} {wrong}", message.data)

    def _follow_resend(self, expected: int) -> None:
        if self._resend and expected >= self._gap_end:
            self._resend = None
        elif self._resend and expected != self._missing:
            self._missing, self._resend.waited = expected, 0.0

    def _note_late(self, text: str) -> None:
        if not self._late:
            self._late = True
            self._note(FindingCode.LATE_HEARTBEAT, f"its heartbeats are late: {text}", self._last)

    def _note_unanswered(self, patience: float) -> None:
        for request_id, test in list(self._tests.items()):
            if test.waited > patience:
                del self._tests[request_id]
                text = f"no Heartbeat answered the TestRequest {request_id} in {test.waited:.1f} s"
                self._note(FindingCode.UNANSWERED_TEST_REQUEST, text, test.message)
        if (resend := self._resend) and resend.waited > patience:
            self._resend = None
            text = f"message {self._missing} is still missing {resend.waited:.1f} s after a "
            self._note(
                FindingCode.UNANSWERED_RESEND_REQUEST, text + "ResendRequest", resend.message
            )
