from fixgw._fix.text import field

from .. import resends
from ..exchange_actions import Fill
from ..line import TEST_ID
from ..requests import require
from ..step_context import Trial
from ..steps import USUAL_HEARTBEAT, Suite
from ..transcript import Seen
from ..verdicts import Failed

suite = Suite("session", "Logon, sequence numbers, recovery and heartbeats")

# Engines time heartbeats in whole seconds, so with 1 a sound one could be taken for late.
_SHORT_HEARTBEAT = 2
_PATIENCE = 3 * _SHORT_HEARTBEAT + 1
_GAP_TEST = f"{TEST_ID}GAP"


@suite.step_on(None)
async def logon(t: Trial) -> None:
    """Logs on from sequence number 1, with the heartbeat interval that is asked for."""
    sent = await t.attendance.log_on(reset=True, heartbeat=USUAL_HEARTBEAT)
    interval = ("HeartBtInt(108)", sent.count("108"), USUAL_HEARTBEAT)
    require(sent, [("MsgSeqNum(34)", sent.number, 1), interval])
    await t.line.pause(0.1)
    t.checked("The client took our Logon, and has stayed connected.")


@suite.step
async def test_request(t: Trial) -> None:
    """Answers a TestRequest with a Heartbeat that echoes its TestReqID."""
    heartbeat = await t.line.test_request()
    t.checked(f"The Heartbeat echoes {heartbeat.get('112')}.")


@suite.step
async def gap(t: Trial) -> None:
    """Notices that a fill was lost, asks for it again, and takes the resend and the gap fill."""
    await _lose_a_fill(t, "drop")


@suite.step
async def out_of_order(t: Trial) -> None:
    """Takes a fill that came beyond a gap once, and after the one that was lost."""
    ticket = await t.order("buy", 100, "10.00")
    await t.line.settle()
    t.stage.fault("drop", "The next report is lost.")
    start, lost = t.transcript.mark(), t.stage.fill(ticket, 30)
    t.stage.fill(ticket, 20)
    await _asks_for(t, lost, start)
    await t.believes(ticket, "partially_filled", 50, 50, "after the resend")


@suite.step
async def resend(t: Trial) -> None:
    """Answers a ResendRequest: orders again with PossDupFlag, and gap fills for the rest."""
    t.stage.lose_message_before_order()
    start = t.transcript.mark()
    ticket = await t.send_order("buy", 100, "10.00")
    if await resends.check(t, start):
        await t.await_answer(ticket, "0")
        await t.believes(ticket, "new", 0, 100, "after the resend")


@suite.step
async def duplicates(t: Trial) -> None:
    """Counts a fill once, when it comes again with PossDupFlag and then with PossResend."""
    ticket = await t.order("buy", 100, "10.00")
    t.stage.fault("duplicate", "The next report is sent twice.")
    report = t.stage.fill(ticket, 30)
    await t.believes(ticket, "partially_filled", 30, 70, "after a copy with PossDupFlag(43)")
    t.stage.send_again(report)
    await t.believes(ticket, "partially_filled", 30, 70, "after a copy with PossResend(97)")
    # An application that had yet to see the copies would have answered rightly so far.
    t.stage.fill(ticket, 20)
    await t.believes(ticket, "partially_filled", 50, 50, "after the copies and another fill")


@suite.step
async def garbled(t: Trial) -> None:
    """Ignores a message with a wrong CheckSum, stays connected, and asks for it again."""
    await _lose_a_fill(t, "garble")


@suite.step
async def fragments(t: Trial) -> None:
    """Reads a message that arrives a few bytes at a time."""
    ticket = await t.order("buy", 100, "10.00")
    t.stage.fault("fragment", "The next report leaves a few bytes at a time.")
    start = t.transcript.mark()
    t.stage.fill(ticket, 100)
    await t.believes(ticket, "filled", 100, 0, "after a fill in pieces")
    if requests := t.transcript.received("2", since=start):
        raise Failed("the client lost the report that came in pieces, and asked again", requests[0])


@suite.step
async def logout(t: Trial) -> None:
    """Sends a Logout before it disconnects."""
    await t.attendance.log_out()
    t.checked("The client sent a Logout.")


@suite.step_on(None)
async def resume(t: Trial) -> None:
    """Logs on again with the sequence numbers that it left off at."""
    if not t.attendance.heartbeat:
        await t.attendance.ready(USUAL_HEARTBEAT)
    await _come_back_after_logout(t)


@suite.step
async def reconnect(t: Trial) -> None:
    """Comes back after a dropped connection, and recovers the fill that it missed."""
    await _keep_numbers(t)
    ticket = await t.order("buy", 100, "10.00")
    await t.line.settle()
    t.transcript.remark("staged", "The connection drops.")
    t.attendance.disconnect()
    start, report = t.transcript.mark(), t.stage.fill(ticket, 40)
    await t.attendance.parted()
    logon = await _return(t)
    if not logon.count("789"):
        await _asks_for(t, report, start)
    await t.believes(ticket, "partially_filled", 40, 60, "after reconnecting")


@suite.step
async def exchange_logout(t: Trial) -> None:
    """Answers the exchange's Logout with its own, and can log on again."""
    await _keep_numbers(t)
    start, connection = t.transcript.mark(), t.line.let_go()
    t.stage.fault("logout", "The exchange logs the client out.")
    await t.line.expect(lambda: t.line.has_lost(connection), "a Logout in answer to ours")
    if not t.transcript.received("5", since=start):
        cause = "the client did not answer the exchange's Logout with its own"
        raise Failed(cause, t.transcript.sent("5", since=start)[0])
    t.checked("The client answered with a Logout.")
    await t.attendance.parted()
    await _return(t)


@suite.step
async def reset(t: Trial) -> None:
    """Starts both sequences again, with ResetSeqNumFlag."""
    await t.attendance.leave()
    sent = await t.attendance.log_on(reset=True, heartbeat=USUAL_HEARTBEAT)
    require(sent, [("ResetSeqNumFlag(141)", sent.get("141"), "Y")])
    await t.line.settle()
    t.checked("The session carries on from 1.")


@suite.step_on(_SHORT_HEARTBEAT)
async def heartbeat(t: Trial) -> None:
    """Sends a Heartbeat of its own once it has been quiet for the interval."""
    _check_interval(t)
    start = t.transcript.mark()

    def unprompted() -> Seen | None:
        return next((m for m in t.transcript.received("0", since=start) if not m.get("112")), None)

    await t.line.expect(unprompted, f"a Heartbeat, due every {_SHORT_HEARTBEAT} s", _PATIENCE)
    t.checked("A Heartbeat came unasked.")


@suite.step_on(_SHORT_HEARTBEAT)
async def silence(t: Trial) -> None:
    """Notices that the exchange has gone quiet, and sends a TestRequest or disconnects."""
    _check_interval(t)
    start, connection = t.transcript.mark(), t.line.let_go()
    t.stage.fault("silence", "The exchange goes silent.", seconds=_PATIENCE + 1)

    def noticed() -> bool:
        hung_up = t.line.has_lost(connection) and not t.transcript.sent("5", since=start)
        return hung_up or bool(t.transcript.received("1", "5", since=start))

    await t.line.expect(noticed, "a TestRequest from the client", _PATIENCE)
    t.checked("The client did not take the silence for granted.")


def _check_interval(t: Trial) -> None:
    sent = t.transcript.logon
    assert sent
    require(sent, [("HeartBtInt(108)", sent.count("108"), _SHORT_HEARTBEAT)])


async def _lose_a_fill(t: Trial, fault: str) -> None:
    ticket = await t.order("buy", 100, "10.00")
    await t.line.settle()
    how = "is lost" if fault == "drop" else "has a wrong CheckSum"
    t.stage.fault(fault, f"The next report {how}.")
    start, report = t.transcript.mark(), t.stage.fill(ticket, 30)
    # These show up the gap, and the resend then has a gap fill in their place.
    t.line.send("0")
    t.line.send("1", field(112, _GAP_TEST))

    def reacted() -> bool:
        replies = t.transcript.received("0", "2", since=start)
        return any(m.type == "2" or m.get("112") == _GAP_TEST for m in replies)

    await t.line.expect(reacted, f"a ResendRequest for message {report.number}")
    if not await t.line.within(1, lambda: t.transcript.received("2", since=start)):
        cause = f"the client read on without asking for message {report.number}, which {how}"
        raise Failed(cause, t.transcript.received("0", since=start)[-1])
    await _asks_for(t, report, start)
    await t.believes(ticket, "partially_filled", 30, 70, "after the resend")


async def _asks_for(t: Trial, report: Fill, start: int) -> None:
    what = f"a ResendRequest for message {report.number}"
    request = await t.line.receive("2", what, start)
    begin, end = request.count("7"), request.count("16")
    if begin > report.number or 0 < end < report.number:
        cause = f"the ResendRequest is for {begin} to {end}, and leaves out {report.number}"
        raise Failed(cause, request)
    t.checked(f"The ResendRequest covers message {report.number}.")


async def _keep_numbers(t: Trial) -> None:
    """An engine that was last told to reset may do so again when it reconnects by itself."""
    if t.attendance.reset:
        await _come_back_after_logout(t)


async def _come_back_after_logout(t: Trial) -> None:
    await t.attendance.leave()
    await _return(t, prompted=True)
    await t.line.settle()


async def _return(t: Trial, *, prompted: bool = False) -> Seen:
    sent = await t.attendance.log_on(reset=False, heartbeat=USUAL_HEARTBEAT, returning=not prompted)
    if sent.get("141") == "Y":
        cause = "the Logon resets the sequence numbers, which loses whatever the client has missed"
        raise Failed(cause, sent)
    t.checked(f"The Logon carries on, at {sent.number}.")
    return sent
