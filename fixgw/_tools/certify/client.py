"""The client under test. A step prompts it through a driver, and watches its FIX session."""

import asyncio
import json
from collections.abc import Callable
from itertools import count
from time import monotonic, time_ns
from typing import Any, TypeVar

from fixgw._fix.text import field
from fixgw._server.session.findings import Finding, FindingCode
from fixgw._server.session.listener import Listener
from fixgw._server.session.logon import Refusal
from fixgw._server.session.session import Session

from .driver import QUESTIONS, Driver, Json
from .failures import Aborted, Failed, Missed, Unsupported, describe_finding
from .transcript import MOST_MESSAGES, LoggedMessage, Transcript

T = TypeVar("T")

# How each of our TestReqIDs starts.
TEST_ID = "CERTIFY-"

# Polling notices what sends no message, such as a closed socket or an adapter's exit.
_POLL = 0.01
# How long a client that ignores TestRequests is given to read what was sent.
_READING_TIME = 0.1
_SHOWN, _FINDINGS = 300, 20
_REJECTS = {"3": "a Reject", "j": "a BusinessMessageReject", "Q": "a DontKnowTrade"}


class ClientUnderTest:
    def __init__(
        self, listener: Listener, driver: Driver, timeout: float, prompt_timeout: float
    ) -> None:
        """`timeout` is for what an engine does unprompted."""
        self.listener, self.driver, self.transcript = listener, driver, Transcript()
        self.timeout, self.prompt_timeout = timeout, prompt_timeout
        self._prompted = False
        self.step = ""
        self.session: Session | None = None
        # The connection that the step relies on, if it relies on one.
        self.connection: object = None
        # Whether the client answers TestRequests, once that is known.
        self.responsive: bool | None = None
        self._changed = asyncio.Event()
        self._tests = count(1)
        # How much of the transcript has been checked for rejects.
        self._checked = 0
        self._findings: list[Finding] = []
        listener.findings.observers.append(self._on_finding)
        listener.message_log.observers += [self.transcript.record, self.wake]

    def take_findings(self) -> list[Finding]:
        found, self._findings = self._findings, []
        return found

    def wake(self, *_: object) -> None:
        self._changed.set()

    def begin(self, step: str) -> None:
        self.step, self._checked = step, 0

    def stop_judging(self) -> None:
        """The step has its verdict. Later rejects and findings are only recorded."""
        self._checked = self.transcript.mark()
        for finding in self.take_findings():
            self.transcript.remark(f"After the step, {describe_finding(finding)}.")

    def allow_finding(self, mistake: FindingCode) -> None:
        self._findings = [finding for finding in self._findings if finding.code is not mistake]

    @property
    def last_refusal(self) -> Refusal | None:
        return self.listener.refusals[-1] if self.listener.refusals else None

    @property
    def logged_on(self) -> bool:
        return self.session is not None and self.session.logged_on

    @property
    def in_sync(self) -> bool:
        """Whether the last message is the answer to a TestRequest of ours."""
        last = self.transcript.messages[-1:]
        return any(m.inbound and m.get("112").startswith(TEST_ID) for m in last)

    def rely_on_connection(self) -> Session:
        """From now on, the end of the present connection fails the step."""
        assert self.session
        self.connection = self.session.connection
        return self.session

    def allow_disconnect(self) -> object:
        """Returns the connection, which may now end without failing the step."""
        connection, self.connection = self.connection, None
        return connection

    def has_lost(self, connection: object) -> bool:
        return self.session is None or self.session.connection is not connection

    def send(self, kind: str, body: str = "") -> None:
        assert self.session
        self.session.sender.send_body(kind, body)
        self.listener.flush()

    async def prompt(self, do: str, text: str, **keys: Any) -> Json:
        """Returns the answer. A person answers only questions, so an action returns at once."""
        driver = self.driver
        prompt = {"do": do, "step": self.step, "text": text, **keys}
        self.transcript.remark(text, "prompt")
        driver.send_prompt(prompt)
        self._prompted = do not in QUESTIONS
        if driver.manual and do not in QUESTIONS:
            return {}
        if not await self.within(self.prompt_timeout, lambda: driver.answer is not None):
            if driver.manual:
                raise Missed(f"the question was not answered within {self.prompt_timeout:g} s")
            # Its next line could be the answer to this prompt or to another.
            raise Aborted(
                f"the client did not answer `{do}` within {self.prompt_timeout:g} s; it must "
                f"print one line of JSON for each prompt, and flush it{self.refusal()}"
            )
        answer = driver.answer or {}
        if answer:
            self.transcript.remark(json.dumps(answer)[:_SHOWN], "answer")
        if answer.get("unsupported"):
            raise Unsupported(f"{'skipped' if driver.manual else 'unsupported'}: {text}")
        if answer.get("error"):
            raise Failed(f"the client could not do `{do}`: {str(answer['error'])[:_SHOWN]}")
        return answer

    async def expect(
        self,
        find: Callable[[], T | None],
        what: str,
        seconds: float = 0,
        *,
        despite_findings: bool = False,
    ) -> T:
        """Waits for something on the wire. A reject, a disconnect or a finding fails the step."""

        def found_or_failed() -> T | None:
            if self.driver.manual and (self.driver.answer or {}).get("unsupported"):
                self.driver.answer = None
                raise Unsupported(f"skipped while waiting for {what}")
            self._check_rejects()
            if not (found := find()):
                self._check_connection()
                if self._findings and not despite_findings:
                    raise Failed(describe_finding(self._findings[0]))
            return found

        seconds = seconds or (self.prompt_timeout if self._prompted else self.timeout)
        self._prompted = False
        if found := await self.within(seconds, found_or_failed):
            self.driver.withdraw()
            return found
        raise Missed(f"waited {seconds:g} s for {what}, and it did not come")

    async def receive(self, kind: str, what: str, since: int) -> LoggedMessage:
        return (await self.expect(lambda: self.transcript.received(kind, since=since), what))[0]

    async def within(self, seconds: float, find: Callable[[], T | None]) -> T | None:
        deadline = monotonic() + seconds
        while True:
            self._changed.clear()
            if self.transcript.flooded:
                raise Aborted(f"the client flooded the session: {MOST_MESSAGES} messages in a step")
            if found := find():
                return found
            self.driver.check()
            if monotonic() > deadline:
                return None
            alarm = asyncio.get_running_loop().call_later(_POLL, self.wake)
            try:
                await self._changed.wait()
            finally:
                alarm.cancel()

    async def sync(self, seconds: float = 0) -> LoggedMessage | None:
        """Waits until the client has read all that was sent. Its Heartbeat is the proof."""
        if self.responsive is not False:
            return await self.test_request(seconds)
        # One step has failed for this, and the others are about something else.
        self.transcript.remark("The client ignores TestRequests, so it gets a pause instead.")
        await self.pause(_READING_TIME)
        return None

    async def pause(self, seconds: float) -> None:
        await self.within(seconds, lambda: None)
        self._check_rejects()
        self._check_connection()

    async def test_request(self, seconds: float = 0) -> LoggedMessage:
        transcript, start = self.transcript, self.transcript.mark()
        sent: list[str] = []
        last = start

        def answered() -> LoggedMessage | None:
            nonlocal last
            for heartbeat in transcript.received("0", since=start):
                if (echo := heartbeat.get("112")) in sent:
                    return heartbeat
                if echo and self.responsive is None and echo != "TEST":
                    self.responsive = False
                    cause = f"the Heartbeat has TestReqID(112) {echo}, and must echo {sent[-1]}"
                    raise Failed(cause, heartbeat)
            # A TestRequest beyond a gap is not resent, so the client may never have read it.
            if not sent or transcript.received("2", since=last):
                sent.append(f"{TEST_ID}{next(self._tests)}")
                self.send("1", field(112, sent[-1]))
                last = transcript.mark()
            return None

        self._check_connection()
        what = "a Heartbeat that echoes our TestRequest"
        try:
            heartbeat = await self.expect(answered, what, seconds)
        except Missed:
            self.responsive = bool(self.responsive)
            raise
        self.responsive = True
        return heartbeat

    def refusal(self) -> str:
        """Why the last Logon was refused, if it was just now."""
        last = self.last_refusal
        recent = last and time_ns() - last.time < (self.prompt_timeout + 1) * 1e9
        return f" (its Logon was refused: {last.reason})" if last and recent else ""

    def _on_finding(self, finding: Finding) -> None:
        if self.transcript.comp_id in (None, finding.comp_id) and len(self._findings) < _FINDINGS:
            self._findings.append(finding)

    def _check_rejects(self) -> None:
        fresh, self._checked = self.transcript.messages[self._checked :], self.transcript.mark()
        for message in fresh:
            if (name := _REJECTS.get(message.type)) and not message.possible_duplicate:
                text = message.get("58")[:_SHOWN] or "it gives no reason"
                if not message.inbound:
                    raise Failed(f"a message of the client's got {name}: {text}", message)
                tag = f" (tag {message.get('371')})" if message.get("371") else ""
                cause = f"the client answered a valid message with {name}: {text}{tag}"
                raise Failed(cause, message)

    def _check_connection(self) -> None:
        if self.connection is None or not self.has_lost(self.connection):
            return
        self.connection = None
        if theirs := self.transcript.received("5"):
            why = theirs[0].get("58") or "no reason"
            raise Failed(f"the client logged out unasked: {why}", theirs[0])
        if ours := self.transcript.sent("5"):
            raise Failed(f"the exchange had to end the session: {ours[-1].get('58')}", ours[-1])
        raise Failed("the client closed the connection, with no Logout")
