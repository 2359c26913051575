"""Logon, sequence numbers, recovery and heartbeats."""

from functools import partial

from fixgw._fix.text import field

from .. import resends
from ..client import TEST_ID
from ..exchange_actions import Fill
from ..failures import Failed
from ..requests import require
from ..step_context import StepContext
from ..steps import USUAL_HEARTBEAT, starts_with_heartbeat
from ..transcript import LoggedMessage

# Engines time heartbeats in whole seconds, so with 1 a sound one could be taken for late.
_SHORT_HEARTBEAT = 2
_HEARTBEAT_TIMEOUT = 3 * _SHORT_HEARTBEAT + 1
_GAP_TEST = f"{TEST_ID}GAP"


@starts_with_heartbeat(None)
async def logon(t: StepContext) -> None:
    """Logs on from sequence number 1, with the heartbeat interval that is asked for."""
    sent = await t.logon.log_on(reset=True, heartbeat=USUAL_HEARTBEAT)
    interval = ("HeartBtInt(108)", sent.count("108"), USUAL_HEARTBEAT)
    require(sent, ("MsgSeqNum(34)", sent.number, 1), interval)
    await t.client.pause(0.1)
    t.checked("The client took our Logon, and has stayed connected.")


async def test_request(t: StepContext) -> None:
    """Answers a TestRequest with a Heartbeat that echoes its TestReqID."""
    heartbeat = await t.client.test_request()
    t.checked(f"The Heartbeat echoes {heartbeat.get('112')}.")


async def gap(t: StepContext) -> None:
    """Notices that a fill was lost, asks for it again, and takes the resend and the gap fill."""
    await _lose_a_fill(t, "drop")


async def out_of_order(t: StepContext) -> None:
    """Takes a fill that came beyond a gap once, and after the one that was lost."""
    order = await t.order("buy", 100, "10.00")
    await t.client.sync()
    t.exchange.fault("drop", "The next report is lost.")
    start, lost = t.transcript.mark(), t.exchange.fill(order, 30)
    t.exchange.fill(order, 20)
    await _asks_for(t, lost, start)
    await t.expect_state(order, "partially_filled", 50, 50, "after the resend")


async def resend(t: StepContext) -> None:
    """Answers a ResendRequest: orders again with PossDupFlag, and gap fills for the rest."""
    t.exchange.lose_message_before_order()
    start = t.transcript.mark()
    order = await t.send_order("buy", 100, "10.00")
    if await resends.check(t, start):
        await t.await_answer(order, "0")
        await t.expect_state(order, "new", 0, 100, "after the resend")


async def duplicates(t: StepContext) -> None:
    """Counts a fill once, when it comes again with PossDupFlag and then with PossResend."""
    order = await t.order("buy", 100, "10.00")
    t.exchange.fault("duplicate", "The next report is sent twice.")
    report = t.exchange.fill(order, 30)
    await t.expect_state(order, "partially_filled", 30, 70, "after a copy with PossDupFlag(43)")
    t.exchange.send_again(report)
    await t.expect_state(order, "partially_filled", 30, 70, "after a copy with PossResend(97)")
    # An application that had yet to see the copies would have answered rightly so far.
    t.exchange.fill(order, 20)
    await t.expect_state(order, "partially_filled", 50, 50, "after the copies and another fill")


async def garbled(t: StepContext) -> None:
    """Ignores a message with a wrong CheckSum, stays connected, and asks for it again."""
    await _lose_a_fill(t, "garble")


async def fragments(t: StepContext) -> None:
    """Reads a message that arrives a few bytes at a time."""
    order = await t.order("buy", 100, "10.00")
    t.exchange.fault("fragment", "The next report leaves a few bytes at a time.")
    start = t.transcript.mark()
    t.exchange.fill(order, 100)
    await t.expect_state(order, "filled", 100, 0, "after a fill in pieces")
    if requests := t.transcript.received("2", since=start):
        raise Failed("the client lost the report that came in pieces, and asked again", requests[0])


async def logout(t: StepContext) -> None:
    """Sends a Logout before it disconnects."""
    await t.logon.log_out()
    t.checked("The client sent a Logout.")


@starts_with_heartbeat(None)
async def resume(t: StepContext) -> None:
    """Logs on again with the sequence numbers that it left off at."""
    if not t.logon.heartbeat:
        await t.logon.ready(USUAL_HEARTBEAT)
    await _log_out_and_on(t)


async def reconnect(t: StepContext) -> None:
    """Comes back after a dropped connection, and recovers the fill that it missed."""
    await _keep_numbers(t)
    order = await t.order("buy", 100, "10.00")
    await t.client.sync()
    t.transcript.remark("The connection drops.", "staged")
    t.logon.disconnect()
    start, report = t.transcript.mark(), t.exchange.fill(order, 40)
    await t.logon.await_disconnect()
    logon = await _log_on_again(t)
    if not logon.count("789"):
        await _asks_for(t, report, start)
    await t.expect_state(order, "partially_filled", 40, 60, "after reconnecting")


async def exchange_logout(t: StepContext) -> None:
    """Answers the exchange's Logout with its own, and can log on again."""
    await _keep_numbers(t)
    start, connection = t.transcript.mark(), t.client.allow_disconnect()
    t.exchange.fault("logout", "The exchange logs the client out.")
    await t.client.expect(lambda: t.client.has_lost(connection), "a Logout in answer to ours")
    if not t.transcript.received("5", since=start):
        cause = "the client did not answer the exchange's Logout with its own"
        raise Failed(cause, t.transcript.sent("5", since=start)[0])
    t.checked("The client answered with a Logout.")
    await t.logon.await_disconnect()
    await _log_on_again(t)


async def reset(t: StepContext) -> None:
    """Starts both sequences again, with ResetSeqNumFlag."""
    await t.logon.end_session()
    sent = await t.logon.log_on(reset=True, heartbeat=USUAL_HEARTBEAT)
    require(sent, ("ResetSeqNumFlag(141)", sent.get("141"), "Y"))
    await t.client.sync()
    t.checked("The session carries on from 1.")


@starts_with_heartbeat(_SHORT_HEARTBEAT)
async def heartbeat(t: StepContext) -> None:
    """Sends a Heartbeat of its own once it has been quiet for the interval."""
    _check_interval(t)
    unasked = partial(t.transcript.received, "0", since=t.transcript.mark(), having={"112": ""})
    what = f"a Heartbeat, due every {_SHORT_HEARTBEAT} s"
    await t.client.expect(unasked, what, _HEARTBEAT_TIMEOUT)
    t.checked("A Heartbeat came unasked.")


@starts_with_heartbeat(_SHORT_HEARTBEAT)
async def silence(t: StepContext) -> None:
    """Notices that the exchange has gone quiet, and sends a TestRequest or disconnects."""
    _check_interval(t)
    start, connection = t.transcript.mark(), t.client.allow_disconnect()
    t.exchange.fault("silence", "The exchange goes silent.", seconds=_HEARTBEAT_TIMEOUT + 1)

    def noticed() -> bool:
        hung_up = t.client.has_lost(connection) and not t.transcript.sent("5", since=start)
        return hung_up or bool(t.transcript.received("1", "5", since=start))

    await t.client.expect(noticed, "a TestRequest from the client", _HEARTBEAT_TIMEOUT)
    t.checked("The client did not take the silence for granted.")


def _check_interval(t: StepContext) -> None:
    sent = t.transcript.logon
    assert sent
    require(sent, ("HeartBtInt(108)", sent.count("108"), _SHORT_HEARTBEAT))


async def _lose_a_fill(t: StepContext, fault: str) -> None:
    order = await t.order("buy", 100, "10.00")
    await t.client.sync()
    how = "is lost" if fault == "drop" else "has a wrong CheckSum"
    t.exchange.fault(fault, f"The next report {how}.")
    start, report = t.transcript.mark(), t.exchange.fill(order, 30)
    # These show up the gap, and the resend then has a gap fill in their place.
    t.client.send("0")
    t.client.send("1", field(112, _GAP_TEST))

    def reacted() -> bool:
        replies = t.transcript.received("0", "2", since=start)
        return any(m.type == "2" or m.get("112") == _GAP_TEST for m in replies)

    await t.client.expect(reacted, f"a ResendRequest for message {report.number}")
    if not await t.client.within(1, lambda: t.transcript.received("2", since=start)):
        cause = f"the client read on without asking for message {report.number}, which {how}"
        raise Failed(cause, t.transcript.received("0", since=start)[-1])
    await _asks_for(t, report, start)
    await t.expect_state(order, "partially_filled", 30, 70, "after the resend")


async def _asks_for(t: StepContext, report: Fill, start: int) -> None:
    what = f"a ResendRequest for message {report.number}"
    request = await t.client.receive("2", what, start)
    begin, end = request.count("7"), request.count("16")
    if begin > report.number or 0 < end < report.number:
        cause = f"the ResendRequest is for {begin} to {end}, and leaves out {report.number}"
        raise Failed(cause, request)
    t.checked(f"The ResendRequest covers message {report.number}.")


async def _keep_numbers(t: StepContext) -> None:
    """An engine that was last told to reset may do so again when it reconnects by itself."""
    if t.logon.reset:
        await _log_out_and_on(t)


async def _log_out_and_on(t: StepContext) -> None:
    await t.logon.end_session()
    await _log_on_again(t, prompted=True)
    await t.client.sync()


async def _log_on_again(t: StepContext, *, prompted: bool = False) -> LoggedMessage:
    sent = await t.logon.log_on(reset=False, heartbeat=USUAL_HEARTBEAT, returning=not prompted)
    if sent.get("141") == "Y":
        cause = "the Logon resets the sequence numbers, which loses whatever the client has missed"
        raise Failed(cause, sent)
    t.checked(f"The Logon carries on, at {sent.number}.")
    return sent
