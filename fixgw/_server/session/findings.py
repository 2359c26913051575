"""Clients' mistakes, each with its mend. docs/findings.md says when each is noted."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import StrEnum
from time import time_ns

import structlog

from fixgw._fix.secrets import masked

from . import limits
from .message_log import as_text

_log = structlog.get_logger()

_LOGGED_BYTES = 1_000


class FindingCode(StrEnum):
    """Users match on these, so none is ever renamed."""

    REUSED_CL_ORD_ID = "REUSED_CL_ORD_ID"
    STALE_ORIG_CL_ORD_ID = "STALE_ORIG_CL_ORD_ID"
    SENT_INTO_HALT = "SENT_INTO_HALT"
    DONT_KNOW_TRADE = "DONT_KNOW_TRADE"
    LATE_HEARTBEAT = "LATE_HEARTBEAT"
    UNANSWERED_TEST_REQUEST = "UNANSWERED_TEST_REQUEST"
    UNANSWERED_RESEND_REQUEST = "UNANSWERED_RESEND_REQUEST"
    WRONG_POSS_DUP = "WRONG_POSS_DUP"
    SEQUENCE_TOO_LOW = "SEQUENCE_TOO_LOW"
    CLOCK_SKEW = "CLOCK_SKEW"
    INVALID_MESSAGE = "INVALID_MESSAGE"
    GARBLED = "GARBLED"
    REJECTED_OUR_MESSAGE = "REJECTED_OUR_MESSAGE"
    MISMATCHED_ORDER = "MISMATCHED_ORDER"


_MENDS = {
    FindingCode.REUSED_CL_ORD_ID: (
        "give every order, cancel and replace a ClOrdID(11) that is new today, across restarts "
        "too, and that no order left open from an earlier day has had; "
        "mark a repeat of the same request with PossResend(97)=Y"
    ),
    FindingCode.STALE_ORIG_CL_ORD_ID: (
        "put the ClOrdID of the last replace that was not refused in OrigClOrdID(41), "
        "even if its answer has yet to come"
    ),
    FindingCode.MISMATCHED_ORDER: (
        "repeat the order's own instrument and Side(54) on its cancel or replace; "
        "many venues refuse the request otherwise"
    ),
    FindingCode.SENT_INTO_HALT: (
        "hold orders from the halt until the instrument reopens; "
        "send those that are meant for the reopening with TimeInForce(59)=2"
    ),
    FindingCode.DONT_KNOW_TRADE: (
        "keep every ClOrdID that an order has had, until the day ends: fills can follow a cancel "
        "request, a replace or a restart"
    ),
    FindingCode.LATE_HEARTBEAT: (
        "send a Heartbeat (35=0) whenever you have sent nothing for HeartBtInt(108) seconds, "
        "from a timer that other work cannot block"
    ),
    FindingCode.UNANSWERED_TEST_REQUEST: (
        "answer each TestRequest (35=1) at once, with a Heartbeat that has its TestReqID(112)"
    ),
    FindingCode.UNANSWERED_RESEND_REQUEST: (
        "answer a ResendRequest (35=2) for its whole range: send application messages again with "
        "PossDupFlag(43)=Y, and cover the rest with a SequenceReset that has GapFillFlag(123)=Y"
    ),
    FindingCode.WRONG_POSS_DUP: (
        "set PossDupFlag(43)=Y and OrigSendingTime(122) on each resent message and gap fill, and "
        "on nothing else; gap-fill session messages instead of resending them"
    ),
    FindingCode.SEQUENCE_TOO_LOW: (
        "store your MsgSeqNum(34) across restarts, or log on with ResetSeqNumFlag(141)=Y; "
        "a message that is sent again needs PossDupFlag(43)=Y"
    ),
    FindingCode.CLOCK_SKEW: (
        "stamp SendingTime(52) in UTC as each message is sent, and keep the machine's clock on NTP"
    ),
    FindingCode.INVALID_MESSAGE: "correct the field that is named, and send the request again",
    FindingCode.GARBLED: (
        "work out BodyLength(9) and CheckSum(10) from bytes, not from characters, "
        "and write each message whole from one thread"
    ),
    FindingCode.REJECTED_OUR_MESSAGE: (
        "use the version's standard dictionary; for the extended dialect, add tags 9690, 9691 "
        'and 9730 to it. For QuickFIX/J, /n or /Go, set engine = "quickfixj", "quickfixn" or '
        '"quickfixgo" in its [[sessions]] table, or give certify --engine'
    ),
}


@dataclass(frozen=True, slots=True)
class Finding:
    id: int
    time: int
    comp_id: str
    code: FindingCode
    text: str
    # The client's message; or ours, where the mistake is that it went unanswered.
    message: bytes

    @property
    def remedy(self) -> str:
        return _MENDS[self.code]


class Findings:
    def __init__(self) -> None:
        self.observers: list[Callable[[Finding], None]] = []
        self._found: deque[Finding] = deque(maxlen=limits.FINDINGS)
        self._count = 0

    def note(self, comp_id: str, code: FindingCode, text: str, message: bytes) -> None:
        self._count += 1
        kept = masked(message)[: limits.LOGGED_MESSAGE_BYTES]
        finding = Finding(self._count, time_ns(), comp_id, code, text, kept)
        self._found.append(finding)
        facts = {"mend": finding.remedy, "message": as_text(kept[:_LOGGED_BYTES])}
        _log.warning("finding", session=comp_id, finding=f"{code}: {text}", **facts)
        for observer in self.observers:
            observer(finding)

    def after(self, number: int) -> Iterator[Finding]:
        """They are numbered from 1."""
        return (finding for finding in self._found if finding.id > number)

    def clear(self) -> None:
        self._found.clear()
        self._count = 0
