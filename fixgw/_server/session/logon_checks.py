"""Whether a Logon may have its session.

It is all checked before QuickFIX sees the Logon, since QuickFIX resets sequence numbers first and
asks afterwards.
"""

from fixgw._fix.dictionary import Dictionary
from fixgw._fix.message import Fault, Fields, Malformed, Message
from fixgw._fix.text import parse_count
from fixgw_config import Config
from fixgw_core import Code, Reason
from fixgw_core.internal import because

from . import limits, reasons
from .adapter import MAX_LATENCY, logon_fault
from .session import Session


def identity_refusal(config: Config, fields: Fields) -> Reason | None:
    if fields["35"] != "A":
        template = "the first message must be a Logon (35=A), and this is 35={type}"
        return because(Code.NOT_LOGON, template, type=fields["35"])
    theirs, ours = fields.get("49", ""), fields.get("56", "")
    for name, comp_id in (("SenderCompID(49)", theirs), ("TargetCompID(56)", ours)):
        if not comp_id.strip() or len(comp_id) > limits.COMP_ID_LENGTH:
            template = "{field} needs 1 to {limit} characters"
            return because(Code.WRONG_COMP_ID, template, field=name, limit=limits.COMP_ID_LENGTH)
    sub_ids = [profile.sub_id or "" for profile in config.sessions if profile.comp_id == theirs]
    if sub_ids and config._session(theirs, fields.get("50")) is None:
        # Otherwise it could log on without the password that those tables have.
        template = "SenderSubID(50) is {given}, and {comp_id} is configured only with {known}"
        facts = {"given": fields.get("50", "missing"), "known": ", ".join(sub_ids)}
        return because(Code.WRONG_COMP_ID, template, rule=None, comp_id=theirs, **facts)
    if not config.fix.accept_any:
        if ours != config.fix.comp_id:
            template = "TargetCompID(56) is {given}; send {expected}"
            return because(Code.WRONG_COMP_ID, template, given=ours, expected=config.fix.comp_id)
        if not sub_ids:
            template = (
                "SenderCompID(49) {given} is not configured, and case matters; "
                "add it to [[sessions]], or set accept_any = true"
            )
            return because(Code.WRONG_COMP_ID, template, given=theirs)
    return None


def logon_refusal(dictionary: Dictionary, logon: Message) -> Reason | None:
    fields = logon.fields
    if problem := logon.malformed or logon_fault(dictionary, logon.text) or _bad_value(fields):
        return reasons.malformed(dictionary, problem, fields)
    if (served_id := dictionary.version.appl_ver_id) and fields.get("1137") != served_id:
        template = "DefaultApplVerID(1137) is {given}; on FIXT.1.1 send 9, for FIX 5.0 SP2"
        return because(Code.WRONG_VERSION, template, given=fields.get("1137", "missing"))
    if not parse_count(fields["34"]):
        return reasons.no_number(fields)
    if fields.get("141") == "Y":
        for tag in ("34", "789"):
            if parse_count(fields.get(tag, "1")) != 1:
                template = "with ResetSeqNumFlag(141)=Y, {field} must be 1, and is {given}"
                name = dictionary.name(tag)
                return because(Code.BAD_SEQUENCE, template, field=name, given=fields[tag])
    return reasons.clock_skew(fields, MAX_LATENCY)


def sequence_refusal(fields: Fields, next_in: int, next_out: int) -> Reason | None:
    """Left to QuickFIX, its Logout would take one of the real owner's numbers."""
    if fields.get("141") == "Y":
        return None
    number, awaited = parse_count(fields["34"]) or 0, parse_count(fields.get("789")) or 0
    if number < next_in:
        return reasons.wrong_number(reasons.TOO_LOW, next_in, number)
    if awaited > next_out:
        return reasons.wrong_number("NextExpectedMsgSeqNum too high", next_out, awaited)
    return None


def second_logon_refusal(session: Session, logon: Message) -> Reason | None:
    """A session that is logged on takes another Logon only to reset its numbers."""
    fields, session_id = logon.fields, session.id
    if fields["8"] != session_id.begin_string:
        return reasons.wrong_version(fields, session_id)
    if (fields.get("49"), fields.get("56")) != (session_id.theirs, session_id.ours):
        return reasons.wrong_comp_ids(fields, session_id)
    if fields.get("141") != "Y":
        template = "a second Logon on one connection needs ResetSeqNumFlag(141)=Y"
        return because(Code.ALREADY_LOGGED_ON, template)
    # It proved who it is with its first Logon.
    refusal = session.client.dialect.session.logon_refusal(fields, None)
    return refusal or logon_refusal(session.reader.dictionary, logon)


def _bad_value(fields: Fields) -> Malformed | None:
    if parse_count(fields["98"]) != 0:
        return Malformed(Fault.BAD_VALUE, "98")
    if parse_count(fields["108"]) is None:
        return Malformed(Fault.BAD_VALUE, "108")
    if not parse_count(fields.get("789", "1")):
        return Malformed(Fault.BAD_VALUE, "789")
    return None
