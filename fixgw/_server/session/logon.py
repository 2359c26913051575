"""Whether a Logon may have its session.

It is all checked before QuickFIX sees the Logon, since QuickFIX resets sequence numbers first and
asks afterwards.
"""

from collections.abc import Mapping
from hmac import compare_digest

from fixgw._fix.dictionary import Dictionary
from fixgw._fix.message import Fault, Fields, Malformed, Message
from fixgw._fix.text import encode, parse_count
from fixgw_config import Config
from fixgw_config._schema import Session as Profile
from fixgw_core import Code, Reason
from fixgw_core.internal import because

from . import limits, reasons
from .acceptor import logon_fault
from .acceptor.factory import MAX_LATENCY


def identity_refusal(
    config: Config, profiles: Mapping[str, Profile], fields: Fields
) -> Reason | None:
    if fields["35"] != "A":
        template = "the first message must be a Logon (35=A), and this is 35={type}"
        return because(Code.NOT_LOGON, template, type=fields["35"])
    theirs, ours = fields.get("49", ""), fields.get("56", "")
    for name, comp_id in (("SenderCompID(49)", theirs), ("TargetCompID(56)", ours)):
        if not comp_id.strip() or len(comp_id) > limits.COMP_ID_LENGTH:
            template = "{field} needs 1 to {limit} characters"
            return because(Code.WRONG_COMP_ID, template, field=name, limit=limits.COMP_ID_LENGTH)
    profile = profiles.get(theirs)
    if not config.fix.accept_any:
        if ours != config.fix.comp_id:
            template = "TargetCompID(56) is {given}; send {expected}"
            return because(Code.WRONG_COMP_ID, template, given=ours, expected=config.fix.comp_id)
        if profile is None:
            template = (
                "SenderCompID(49) {given} is not configured, and case matters; "
                "add it to [[sessions]], or set accept_any = true"
            )
            return because(Code.WRONG_COMP_ID, template, given=theirs)
    if profile and profile.password:
        given = encode(fields.get("554") or fields.get("96", ""))
        if not compare_digest(given, encode(profile.password.get_secret_value())):
            template = (
                "the password is {state}; send it in Password(554), or RawData(96) on FIX 4.2"
            )
            return because(Code.WRONG_PASSWORD, template, state="wrong" if given else "missing")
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


def second_logon_refusal(
    dictionary: Dictionary, logon: Message, ours: str, theirs: str
) -> Reason | None:
    """A session that is logged on takes another Logon only to reset its numbers."""
    fields = logon.fields
    if fields["8"] != dictionary.version.begin_string:
        return reasons.wrong_version(fields, dictionary.version.begin_string)
    if (fields.get("49"), fields.get("56")) != (theirs, ours):
        return reasons.wrong_comp_ids(fields, ours, theirs)
    if fields.get("141") != "Y":
        template = "a second Logon on one connection needs ResetSeqNumFlag(141)=Y"
        return because(Code.ALREADY_LOGGED_ON, template)
    return logon_refusal(dictionary, logon)


def _bad_value(fields: Fields) -> Malformed | None:
    if parse_count(fields["98"]) != 0:
        return Malformed(Fault.BAD_VALUE, "98")
    if parse_count(fields["108"]) is None:
        return Malformed(Fault.BAD_VALUE, "108")
    if not parse_count(fields.get("789", "1")):
        return Malformed(Fault.BAD_VALUE, "789")
    return None
