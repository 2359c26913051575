"""Gets the client logged on and off, and back to a sound session after a step that spoiled it."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from fixgw._fix.versions import Version
from fixgw._server.session.findings import FindingCode
from fixgw._server.session.listener import Refusal
from fixgw_core import Code
from fixgw_core.internal import because

from .line import Line
from .transcript import Seen
from .verdicts import Aborted, Failed, Missed, Unsupported

# Seconds for a client to close its end, and then for its engine to know that it has.
_CLOSING, _NOTICING = 1.0, 0.1
# A session in good order answers far sooner, and one that is stuck is not worth a whole timeout.
_CHECKING, _TRIES = 3.0, 3
# Seconds after which a `logon` that has brought nothing is given once more.
_DIALLING = 3.0


class Identity(NamedTuple):
    version: Version
    # None lets a person's client use its own.
    comp_ids: tuple[str, str] | None


class Attendance:
    def __init__(self, line: Line, identity: Identity, say: Callable[[str], None]) -> None:
        self._line, self._identity, self._say = line, identity, say
        # What the last `logon` prompt asked for. No interval is a session to be started afresh.
        self.heartbeat, self.reset = 0, True

    async def ready(self, heartbeat: int) -> None:
        """Every step but the first logon starts from here."""
        line = self._line
        if line.logged_on and heartbeat == self.heartbeat:
            assert line.session
            line.connection = line.session.connection
        else:
            if self.heartbeat:
                await self.leave()
            await self.log_on(reset=True, heartbeat=heartbeat)
        await line.settle()

    async def log_on(self, *, reset: bool, heartbeat: int, returning: bool = False) -> Seen:
        """A `returning` client may have reconnected by itself, and is then not prompted."""
        line, transcript = self._line, self._line.transcript
        numbers = "ResetSeqNumFlag(141)=Y" if reset else "your sequence numbers kept"
        text = f"Log on, with {numbers} and a heartbeat interval of {heartbeat} s."
        if returning and line.logged_on:
            return self._admit()
        line.connection, self.heartbeat = None, 0
        last_try = returning or line.session is None or line.driver.human
        while True:
            refused = line.last_refusal
            await line.prompt("logon", text, reset=reset, heartbeat=heartbeat)
            answered = transcript.mark()
            if line.session and not line.driver.human and not await self._has_dialled(refused):
                # It may have been slow to see the last connection end, and so had nothing to do.
                await line.prompt("logon", text, reset=reset, heartbeat=heartbeat)
            await self._await_logon(refused, last_resort=reset)
            logon = self._admit()
            self.heartbeat, self.reset = heartbeat, reset
            if reset:
                line.excuse(FindingCode.SEQUENCE_TOO_LOW)
            as_asked = (logon.count("108"), logon.get("141") == "Y") == (heartbeat, reset)
            if as_asked or last_try or logon in transcript.messages[answered:]:
                return logon
            # An engine that reconnects by itself may have got in ahead of the prompt.
            last_try = True
            self.disconnect()
            await self.parted()

    async def log_out(self) -> None:
        line, start = self._line, self._line.transcript.mark()
        await line.prompt("logout", "Log out.")
        await line.receive("5", "a Logout", start)
        line.connection = None
        await self.parted()

    async def leave(self) -> None:
        """Logs out for a step that is about something else, so how it is done does not count."""
        line = self._line
        if line.logged_on:
            assert line.session
            line.connection = line.session.connection
            try:
                await self.log_out()
            except Failed:
                self.disconnect()
                await self.parted()

    def disconnect(self) -> None:
        line = self._line
        line.connection = None
        if line.session:
            line.session.cut(because(Code.FAULT, "the certification dropped the connection"))
            line.listener.flush()

    async def parted(self) -> None:
        """An engine that has yet to see the end of a connection would ignore a `logon`."""
        line = self._line
        await line.within(_CLOSING, lambda: line.logged_on or not line.listener.connections)
        await line.within(_NOTICING, lambda: line.logged_on)

    async def recover(self) -> None:
        """A session that is not sound is ended, so the next step logs on afresh."""
        line = self._line
        if self.heartbeat and not line.logged_on:
            await self.parted()
        if line.logged_on and self.heartbeat and await self._is_sound():
            return
        if line.logged_on:
            line.transcript.remark("note", "The session is out of step, so it is ended.")
            if not line.driver.human:
                with suppress(Unsupported):
                    await self.leave()
            self.disconnect()
            await self.parted()
        line.connection, self.heartbeat = None, 0

    async def _is_sound(self) -> bool:
        line = self._line
        assert line.session
        line.connection = line.session.connection
        for _ in range(_TRIES):
            line.overlook()
            try:
                proof = await line.settle(min(line.timeout, _CHECKING))
            except Failed as failure:
                # A reject of something that is left from the step says nothing of the session.
                if isinstance(failure, Missed) or not line.connection:
                    break
            else:
                return not line.session.has_gap and (
                    proof is None or line.session.layer.next_in > proof.number
                )
        return False

    async def _has_dialled(self, refused: Refusal | None) -> bool:
        line = self._line

        def dialled() -> bool:
            return line.logged_on or line.last_refusal is not refused

        return bool(await line.within(min(line.patience / 2, _DIALLING), dialled))

    async def _await_logon(self, refused: Refusal | None, *, last_resort: bool) -> None:
        line = self._line

        def arrived() -> bool:
            nonlocal refused
            for session in line.listener.sessions.values():
                if session.logged_on:
                    line.session = session
                    return True
            last = line.last_refusal
            if last and last is not refused and last.reason.code != Code.ALREADY_LOGGED_ON:
                told, refused = refused, last
                if line.driver.human:
                    if told is None or told.reason.code != last.reason.code:
                        self._say(f"  The Logon was refused: {last.reason}")
                # With a reset on its way, this one may be the engine's own attempt.
                elif not (last_resort and last.reason.code == Code.BAD_SEQUENCE):
                    raise Failed(f"the Logon was refused: {last.reason}")
            return False

        try:
            await line.expect(arrived, "a Logon", despite_findings=True)
        except Failed as failure:
            if isinstance(failure, Missed):
                failure.cause += line.refusal() or self._whereabouts()
            if last_resort:
                raise Aborted(failure.cause) from None
            raise

    def _whereabouts(self) -> str:
        if self._line.listener.connections:
            return "; the client has connected, and sent no whole message"
        return "; the client has not connected to the FIX port"

    def _admit(self) -> Seen:
        line, (version, comp_ids) = self._line, self._identity
        session = line.session
        assert session
        if session.version is not version:
            raise Aborted(
                f"the client logged on with {session.version.begin_string}, "
                f"and this run is for {version.begin_string}; "
                "choose with --fix-version"
            )
        if comp_ids and (session.comp_id, session.ours) != comp_ids:
            raise Aborted(
                f"the client logged on as {session.comp_id} to {session.ours}; use "
                "FIXGW_SENDER_COMP_ID and FIXGW_TARGET_COMP_ID, "
                f"which are {' and '.join(comp_ids)}"
            )
        line.connection, line.transcript.comp_id = session.connection, session.comp_id
        assert line.transcript.logon
        return line.transcript.logon
