"""Judges a client's answer to a ResendRequest."""

from fixgw._fix.text import parse_timestamp
from fixgw_core.internal import SECOND

from .failures import Failed
from .requests import require
from .step_context import StepContext
from .transcript import LoggedMessage

# A Reject is the one session message that FIX has resent.
_NEVER_RESENT = frozenset("0125A")
_MAY_CHANGE = frozenset({"9", "10", "43", "52", "97", "122", "369"})


async def check(t: StepContext, start: int) -> bool:
    """An order has come beyond a gap. It returns whether the order was then resent."""
    transcript = t.transcript
    order = transcript.received("D", since=start)[0]
    request = await t.client.expect(lambda: transcript.sent("2", since=start), "the gap to show")
    asked, first = transcript.messages.index(request[0]), request[0].count("7")

    def covered() -> list[LoggedMessage] | None:
        answers, expected = [], first
        for message in transcript.received(since=asked):
            # Anything with a later number is new, and was on its way already.
            if expected <= order.number and (message.type == "4" or message.number <= order.number):
                expected = _follow(message, expected, order)
                answers.append(message)
        return answers if expected > order.number else None

    what = f"the answer to our ResendRequest for {first} to {order.number}"
    answers = await t.client.expect(covered, what)
    resent = any(m.type == "D" and m.number == order.number for m in answers)
    if resent:
        t.checked(
            "The order came again as a possible duplicate, and a gap fill stood for the rest."
        )
    else:
        t.checked("Gap fills stood for everything, which FIX allows for an order that has aged.")
    return resent


def _follow(message: LoggedMessage, expected: int, order: LoggedMessage) -> int:
    """It returns the number that should come next."""
    if message.type in _NEVER_RESENT:
        cause = f"session message {message.number} was resent; send a gap fill in its place"
        raise Failed(cause, message)
    if message.type == "4":
        require(message, ("GapFillFlag(123)", message.get("123"), "Y"))
    flag = ("PossDupFlag(43)", message.get("43"), "Y")
    require(message, flag, ("MsgSeqNum(34) in the resend", message.number, expected))
    if message.type == "4":
        if message.count("36") <= expected:
            raise Failed(f"NewSeqNo(36) must be above the gap fill's own {expected}", message)
        return message.count("36")
    if message.number == order.number:
        _compare(message, order)
    return expected + 1


def _compare(copy: LoggedMessage, order: LoggedMessage) -> None:
    stated, sent = parse_timestamp(copy.get("122")), parse_timestamp(order.get("52"))
    if stated is None or sent is None or abs(stated - sent) >= SECOND:
        require(copy, ("OrigSendingTime(122)", copy.get("122"), order.get("52")))
    tags = sorted((order.fields.keys() | copy.fields.keys()) - _MAY_CHANGE)
    require(copy, *[(f"tag {n} in the resent order", copy.get(n), order.get(n)) for n in tags])
