"""Says what was wrong with a message at the session level, and what to do about it."""

import re
from time import time_ns

from fixgw._fix.dictionary import Dictionary
from fixgw._fix.formats import DECIMAL_TYPES
from fixgw._fix.message import Fault, Fields, Malformed
from fixgw._fix.secrets import SECRET_TAGS
from fixgw._fix.text import parse_timestamp, timestamp
from fixgw_core import Code, Reason
from fixgw_core.events import OrderState
from fixgw_core.internal import SECOND, because

from .ids import SessionId

TOO_LOW = "MsgSeqNum too low"

_TEMPLATES = {
    Fault.INVALID_TAG: "{field} is not in the dictionary, and this session's validation is strict",
    Fault.MISSING_TAG: "the required {field} is missing",
    Fault.TAG_NOT_FOR_MESSAGE: "{field} is not defined for this message type",
    Fault.NO_VALUE: "{field} has no value; leave the tag out",
    Fault.BAD_VALUE: "{field} cannot be {value}",
    Fault.BAD_FORMAT: "{field} is {value}, and should be {form}",
    Fault.SENDING_TIME: "{field} is {value}, and must not be after SendingTime(52)",
    Fault.MESSAGE_TYPE: "FIX defines no {field} {value}",
    Fault.REPEATED_TAG: "{field} appears more than once",
    Fault.OUT_OF_ORDER: "{field} is out of order",
    Fault.GROUP_COUNT: "the group count {field} is {value}",
    Fault.APPLICATION_VERSION: "{field} is {value}, and only 9, FIX 5.0 SP2, is served on FIXT.1.1",
}
_DECIMAL = "a decimal number with no commas or exponent, such as 10.50"
_FORMS = {
    **dict.fromkeys(DECIMAL_TYPES, _DECIMAL),
    "UTCTIMESTAMP": "a UTC time such as 20270104-14:30:00.000",
    "CHAR": "one character",
    "BOOLEAN": "Y or N",
}
_EXPECTING = re.compile(r"(\w+ too \w+), expecting (\d+) but received (\d+)")


def malformed(dictionary: Dictionary, problem: Malformed, fields: Fields) -> Reason:
    tag = problem.tag
    value = "***" if tag in SECRET_TAGS else problem.value or fields.get(tag, "")
    about = dictionary.fields.get(tag)
    template = _TEMPLATES[problem.fault]
    facts = {
        "field": dictionary.name(tag),
        "value": value,
        "form": _FORMS.get(about.type if about else "", "a whole number"),
    }
    used = {name: fact for name, fact in facts.items() if f"{{{name}}}" in template}
    return because(Code.INVALID_MESSAGE, template, rule=None, **used)


def clock_skew(fields: Fields, limit: int) -> Reason | None:
    sent, now = parse_timestamp(fields.get("52", "")), time_ns()
    if sent is not None and abs(sent // SECOND - now // SECOND) <= limit:
        return None
    return because(
        Code.CLOCK_SKEW,
        "SendingTime(52) is {sent}, and must be within {limit} s of the wall clock, {now}; "
        "send UTC and not local time, and check the machine's clock",
        sent=fields.get("52"),
        limit=limit,
        now=timestamp(now),
    )


def late_original(fields: Fields) -> Reason:
    template = "OrigSendingTime(122) is {first}, and must not be after SendingTime(52), {sent}"
    return because(Code.CLOCK_SKEW, template, first=fields.get("122"), sent=fields.get("52"))


def wrong_comp_ids(fields: Fields, session_id: SessionId) -> Reason:
    return because(
        Code.WRONG_COMP_ID,
        "the message is from {sender} to {target}; "
        "on this connection send SenderCompID(49)={theirs} and TargetCompID(56)={ours}",
        sender=fields.get("49"),
        target=fields.get("56"),
        theirs=session_id.theirs,
        ours=session_id.ours,
    )


def logout(text: str, fields: Fields, session_id: SessionId) -> Reason | None:
    """Our reason for a Logout whose Text QuickFIX wrote."""
    if found := _EXPECTING.match(text):
        return wrong_number(found[1], found[2], found[3])
    if "BeginString" in text:
        return wrong_version(fields, session_id)
    return None


def wrong_number(problem: str, expected: object, received: object) -> Reason:
    return because(
        Code.BAD_SEQUENCE,
        "{problem}, expecting {expected} but received {received}; carry on from {expected}, "
        "or log on with ResetSeqNumFlag(141)=Y and MsgSeqNum(34)=1",
        problem=problem,
        expected=expected,
        received=received,
    )


def wrong_version(fields: Fields, session_id: SessionId) -> Reason:
    template = "Incorrect BeginString {given}; this session logged on with {expected}"
    given, expected = fields.get("8"), session_id.begin_string
    return because(Code.WRONG_VERSION, template, given=given, expected=expected)


def no_number(fields: Fields) -> Reason:
    template = "MsgSeqNum(34) is {value}, and must be a whole number from 1"
    return because(Code.BAD_SEQUENCE, template, value=fields.get("34", "missing"))


def nothing_to_resend(fields: Fields, last: int) -> Reason:
    template = "a resend from {begin} to {end} covers nothing; the last message sent was {last}"
    return because(Code.BAD_SEQUENCE, template, begin=fields["7"], end=fields["16"], last=last)


def reset_backwards(fields: Fields) -> Reason:
    template = "NewSeqNo(36) is {number}, and a SequenceReset must raise the number expected"
    return because(Code.BAD_SEQUENCE, template, number=fields.get("36"))


def in_use(comp_id: str, address: str) -> Reason:
    template = "{comp_id} is already logged on, from {address}; log that connection out"
    return because(Code.ALREADY_LOGGED_ON, template, comp_id=comp_id, address=address)


def internal_error() -> Reason:
    return because(Code.INTERNAL_ERROR, "fixgw has a fault; its log has the details")


def not_written(reply: object) -> Reason:
    what = type(reply).__name__
    if isinstance(order := getattr(reply, "order", None), OrderState):
        what += f" for order {order.cl_ord_id}, with the ExecID {order.exec_id}"
    template = "fixgw has a fault, and could not write its {what}; its log has the details"
    return because(Code.INTERNAL_ERROR, template, what=what)


def timed_out(heartbeat: int | None, missing: int | None) -> Reason:
    if missing:
        template = (
            "message {missing} is still missing, and nothing after it counts as a heartbeat; "
            "answer the ResendRequest with the message or a gap fill"
        )
        return because(Code.TIMED_OUT, template, missing=missing)
    return because(
        Code.TIMED_OUT,
        "nothing came for 2.4 times the HeartBtInt(108) of {seconds} s; "
        "send heartbeats, and answer each TestRequest",
        seconds=heartbeat,
    )
