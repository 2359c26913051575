"""Session-level Rejects. QuickFIX decides most of them, and we add the reason."""

from fixgw._fix.message import Fault, Fields, Malformed, Message
from fixgw._fix.splitting import split
from fixgw._fix.text import SOH, parse_timestamp
from fixgw_core import Reason

from . import reasons
from .adapter import MAX_LATENCY
from .session import Session

# On FIX 4.2, which has no number for these, QuickFIX gives only its words.
_BY_TEXT = {"more than once": Fault.REPEATED_TAG, "out of required order": Fault.OUT_OF_ORDER}
_SEQUENCING = frozenset({"8", "9", "49", "56", "34", "52", "43", "122", "10"})


def diagnose(reject: Fields, message: Message, to: Session) -> tuple[Fault, str | None, Reason]:
    """Reads one of QuickFIX's Rejects against the message that it is for."""
    fields, tag = message.fields, reject.get("371")
    worded = (fault for words, fault in _BY_TEXT.items() if words in reject.get("58", ""))
    fault = next(worded, None) or Fault(int(reject.get("373", Fault.BAD_VALUE)))
    if fault is Fault.COMP_ID:
        return fault, tag, reasons.wrong_comp_ids(fields, to.id)
    if fault is Fault.SENDING_TIME:
        return fault, tag, reasons.clock_skew(fields, MAX_LATENCY) or reasons.late_original(fields)
    if fault is Fault.BAD_VALUE and tag is None:
        return fault, "36", reasons.reset_backwards(fields)
    if fault is Fault.NO_VALUE and tag not in fields:
        fault = Fault.MISSING_TAG
    tag = tag or "35"
    return fault, tag, reasons.malformed(to.reader.dictionary, Malformed(fault, tag), fields)


def blank_missing(message: Message) -> None:
    """QuickFIX rejects these rightly when empty. When missing, it may hang up without a word."""
    blanks = "".join(f"{tag}={SOH}" for tag in ("49", "56", "52") if tag not in message.fields)
    message.text = message.text.replace(f"{SOH}34=", f"{SOH}{blanks}34=", 1)


def as_heartbeat(message: Message) -> Message:
    """Has QuickFIX check only a message's number, and the header fields that go with it."""
    pairs = [pair for pair in split(message.text) if pair[0] in _SEQUENCING]
    pairs.insert(2, ("35", "0"))
    text = "".join([f"{tag}={value}{SOH}" for tag, value in pairs])
    return Message("0", message.fields, text, message.data, plain=False)


def check_duplicate(fields: Fields) -> None:
    """QuickFIX checks a possible duplicate only when its number is too low."""
    if "122" not in fields:
        raise Malformed(Fault.MISSING_TAG, "122")
    if (parse_timestamp(fields["122"]) or 0) > (parse_timestamp(fields["52"]) or 0):
        raise Malformed(Fault.SENDING_TIME, "122")
