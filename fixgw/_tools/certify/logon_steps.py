"""Logs the client on and off, and restores its session after a step that broke it."""

from collections.abc import Callable
from contextlib import suppress

from fixgw._fix.versions import Version
from fixgw._server.session.findings import FindingCode
from fixgw._server.session.logon import Refusal
from fixgw_core import Code
from fixgw_core.internal import because

from .client import ClientUnderTest
from .driver import CLIENT, EXCHANGE
from .failures import Aborted, Failed, Missed, Unsupported
from .transcript import LoggedMessage

# Seconds for a client to close its end, and then for its engine to know that it has.
_CLOSING, _NOTICING = 1.0, 0.1
# A healthy session answers far sooner, and a stuck one is not worth a whole timeout.
_CHECKING, _TRIES = 3.0, 3
# Seconds after which a `logon` that has brought nothing is given once more.
_PROMPT_AGAIN_AFTER = 3.0


class LogonSteps:
    def __init__(
        self, client: ClientUnderTest, version: Version, say: Callable[[str], None]
    ) -> None:
        self._client, self.version, self._say = client, version, say
        # What the last `logon` prompt asked for. An interval of 0 forces a new logon.
        self.heartbeat, self.reset = 0, True

    async def ready(self, heartbeat: int) -> None:
        """Every step but the first logon starts from here."""
        client = self._client
        if client.logged_on and heartbeat == self.heartbeat:
            client.rely_on_connection()
        else:
            if self.heartbeat:
                await self.end_session()
            await self.log_on(reset=True, heartbeat=heartbeat)
        await client.sync()

    async def log_on(
        self, *, reset: bool, heartbeat: int, returning: bool = False
    ) -> LoggedMessage:
        """A `returning` client may have reconnected by itself, and is then not prompted."""
        client, transcript = self._client, self._client.transcript
        numbers = "ResetSeqNumFlag(141)=Y" if reset else "your sequence numbers kept"
        text = f"Log on, with {numbers} and a heartbeat interval of {heartbeat} s."
        if returning and client.logged_on:
            return self._check_logon()
        client.connection, self.heartbeat = None, 0
        last_try = returning or client.session is None or client.driver.manual
        while True:
            refused = client.last_refusal
            await client.prompt("logon", text, reset=reset, heartbeat=heartbeat)
            answered = transcript.mark()
            if client.session and not client.driver.manual and not await self._has_tried(refused):
                # It may have been slow to see the last connection end, and so had nothing to do.
                await client.prompt("logon", text, reset=reset, heartbeat=heartbeat)
            await self._await_logon(refused, last_resort=reset)
            logon = self._check_logon()
            self.heartbeat, self.reset = heartbeat, reset
            if reset:
                client.allow_finding(FindingCode.SEQUENCE_TOO_LOW)
            as_asked = (logon.count("108"), logon.get("141") == "Y") == (heartbeat, reset)
            if as_asked or last_try or logon in transcript.messages[answered:]:
                return logon
            # An engine that reconnects by itself may have got in ahead of the prompt.
            last_try = True
            await self._drop()

    async def log_out(self) -> None:
        client, start = self._client, self._client.transcript.mark()
        await client.prompt("logout", "Log out.")
        await client.receive("5", "a Logout", start)
        client.connection = None
        await self.await_disconnect()

    async def end_session(self) -> None:
        """Logs out for a step that is about something else, so how it is done does not count."""
        if self._client.logged_on:
            self._client.rely_on_connection()
            try:
                await self.log_out()
            except Failed:
                await self._drop()

    def disconnect(self) -> None:
        client = self._client
        client.connection = None
        if client.session:
            client.session.cut(because(Code.FAULT, "the certification dropped the connection"))
            client.listener.flush()

    async def await_disconnect(self) -> None:
        """An engine that has yet to see the end of a connection would ignore a `logon`."""
        client = self._client
        await client.within(_CLOSING, lambda: client.logged_on or not client.listener.connections)
        await client.within(_NOTICING, lambda: client.logged_on)

    async def recover(self) -> None:
        """Ends an unhealthy session, so that the next step logs on again."""
        client = self._client
        if self.heartbeat and not client.logged_on:
            await self.await_disconnect()
        if client.logged_on and self.heartbeat and await self._is_healthy():
            return
        if client.logged_on:
            client.transcript.remark("The session is out of step, so it is ended.")
            if not client.driver.manual:
                with suppress(Unsupported):
                    await self.end_session()
            await self._drop()
        client.connection, self.heartbeat = None, 0

    async def _drop(self) -> None:
        self.disconnect()
        await self.await_disconnect()

    async def _is_healthy(self) -> bool:
        client = self._client
        session = client.rely_on_connection()
        for _ in range(_TRIES):
            client.stop_judging()
            try:
                proof = await client.sync(min(client.timeout, _CHECKING))
            except Failed as failure:
                # A reject of something that is left from the step says nothing of the session.
                if isinstance(failure, Missed) or not client.connection:
                    break
            else:
                return not session.has_gap and (proof is None or session.next_in > proof.number)
        return False

    async def _has_tried(self, refused: Refusal | None) -> bool:
        client = self._client

        def tried() -> bool:
            return client.logged_on or client.last_refusal is not refused

        return bool(await client.within(min(client.prompt_timeout / 2, _PROMPT_AGAIN_AFTER), tried))

    async def _await_logon(self, refused: Refusal | None, *, last_resort: bool) -> None:
        client = self._client

        def arrived() -> bool:
            nonlocal refused
            for session in client.listener.sessions.values():
                if session.logged_on:
                    client.session = session
                    return True
            last = client.last_refusal
            if last and last is not refused and last.reason.code != Code.ALREADY_LOGGED_ON:
                told, refused = refused, last
                if client.driver.manual:
                    if told is None or told.reason.code != last.reason.code:
                        self._say(f"  The Logon was refused: {last.reason}")
                # With a reset on its way, this one may be the engine's own attempt.
                elif not (last_resort and last.reason.code == Code.BAD_SEQUENCE):
                    raise Failed(f"the Logon was refused: {last.reason}")
            return False

        try:
            await client.expect(arrived, "a Logon", despite_findings=True)
        except Failed as failure:
            if isinstance(failure, Missed):
                failure.cause += client.refusal() or self._connection_hint()
            if last_resort:
                raise Aborted(failure.cause) from None
            raise

    def _connection_hint(self) -> str:
        if self._client.listener.connections:
            return "; the client has connected, and sent no whole message"
        return "; the client has not connected to the FIX port"

    def _check_logon(self) -> LoggedMessage:
        client, version = self._client, self.version
        session = client.rely_on_connection()
        if session.client.version is not version:
            raise Aborted(
                f"the client logged on with {session.id.begin_string}, "
                f"and this run is for {version.begin_string}; choose with --fix-version"
            )
        if not client.driver.manual and (session.comp_id, session.id.ours) != (CLIENT, EXCHANGE):
            raise Aborted(
                f"the client logged on as {session.comp_id} to {session.id.ours}; use "
                f"FIXGW_SENDER_COMP_ID and FIXGW_TARGET_COMP_ID, which are {CLIENT} and {EXCHANGE}"
            )
        client.transcript.comp_id = session.comp_id
        assert client.transcript.logon
        return client.transcript.logon
