"""Drives the client through an adapter, which reads and answers prompts as lines of JSON."""

import asyncio
import json
import os
import signal
import subprocess
from collections.abc import Callable, Mapping
from contextlib import suppress
from time import monotonic
from typing import IO

from fixgw._fix.display import without_secret_settings
from fixgw._fix.secrets import masked
from fixgw._fix.text import decode, encode, legible

from .driver import Driver, Json
from .failures import Aborted

_LONGEST_ANSWER = 65_536
_STDERR_KEPT = 8192
_SHOWN = 120
# Seconds for the adapter to exit after its input ends, and then after SIGTERM.
_GRACE, _LAST_GRACE = 1.0, 0.5
# What a shell exits with when it cannot run a command.
_NOT_STARTED = (126, 127)


class AdapterDriver(Driver):
    def __init__(self, command: str, environment: Mapping[str, str]) -> None:
        self._command, self._environment = command, environment
        self._process: subprocess.Popen[bytes] | None = None
        self._asked = self._has_answered = False
        self._line = self._stderr = b""
        self._failure = ""
        self._closed_at: float | None = None

    def start(self, wake: Callable[[], None]) -> None:
        self._wake, self._loop = wake, asyncio.get_running_loop()
        try:
            # It gets its own process group, so that its children can be ended with it.
            self._process = process = subprocess.Popen(
                self._command,
                shell=True,
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                env=os.environ | self._environment,
                start_new_session=True,
            )
        except OSError as error:
            self._failure = f"the client could not be started: {error.strerror}"
            return
        assert process.stdin and process.stdout and process.stderr
        self._in, self._out, self._errors = process.stdin, process.stdout, process.stderr
        for pipe in (self._in, self._out, self._errors):
            os.set_blocking(pipe.fileno(), False)
        self._loop.add_reader(self._out.fileno(), self._read_answers)
        self._loop.add_reader(self._errors.fileno(), self._read_errors)

    def send_prompt(self, prompt: Json) -> None:
        self.check()
        self.answer, self._asked = None, True
        # An adapter that has exited, or is not reading, is caught when it does not answer.
        with suppress(OSError):
            os.write(self._in.fileno(), json.dumps(prompt).encode() + b"\n")

    def check(self) -> None:
        if not self._failure and self._process:
            if (status := self._process.poll()) is not None:
                self._read_answers()
                self._read_errors()
                self._failure = self._failure or self._exit_cause(status)
            # A program that exits closes its output first, and its status says more.
            elif self._closed_at and monotonic() - self._closed_at > _LAST_GRACE:
                self._failure = "the client closed its standard output, where answers go"
        if self._failure:
            raise Aborted(self._failure)

    async def stop(self) -> str:
        if (process := self._process) is None:
            return ""
        self._loop.remove_reader(self._out.fileno())
        self._in.close()
        try:
            await self._wait(process, 0 if self._failure else _GRACE)
            _signal(process, signal.SIGTERM)
            await self._wait(process, _LAST_GRACE)
        finally:
            _signal(process, signal.SIGKILL)
            process.wait()
            self._read_errors()
            self._loop.remove_reader(self._errors.fileno())
            self._out.close()
            self._errors.close()
        return _text(self._stderr)

    async def _wait(self, process: subprocess.Popen[bytes], seconds: float) -> None:
        deadline = monotonic() + seconds
        while process.poll() is None and monotonic() < deadline:
            await asyncio.sleep(0.01)

    def _read(self, pipe: IO[bytes]) -> bytes | None:
        """Returns no bytes at the end of the stream, and None if nothing has come yet."""
        try:
            data = os.read(pipe.fileno(), _LONGEST_ANSWER)
        except BlockingIOError:
            return None
        if not data:
            self._loop.remove_reader(pipe.fileno())
        return data

    def _read_errors(self) -> None:
        if data := self._read(self._errors):
            self._stderr += data
            if len(self._stderr) > _STDERR_KEPT:
                # Cut at a line's start, since half a field could be a password without its tag.
                self._stderr = self._stderr[-_STDERR_KEPT:].partition(b"\n")[2]

    def _read_answers(self) -> None:
        data = self._read(self._out)
        if data == b"":
            self._closed_at = self._closed_at or monotonic()
        *lines, self._line = (self._line + (data or b"")).split(b"\n")
        for line in filter(bytes.strip, lines):
            self._failure = self._failure or self._take(line)
        if len(self._line) > _LONGEST_ANSWER and not self._failure:
            self._failure = f"the client printed over {_LONGEST_ANSWER} bytes with no end of line"
        if self._failure:
            self._loop.remove_reader(self._out.fileno())
        self._wake()

    def _take(self, line: bytes) -> str:
        """Returns what is wrong with the line, if anything is."""
        try:
            answer = json.loads(line)
        except (ValueError, RecursionError):
            answer = None
        shown = repr(_text(line)[:_SHOWN].strip())
        if not isinstance(answer, dict):
            remedy = "keep standard output for answers, and log to standard error"
            return f"the client printed {shown}, which is not a JSON object; {remedy}"
        if not self._asked:
            return f"the client printed {shown} unasked; answer each prompt with exactly one line"
        self.answer, self._asked, self._has_answered = answer, False, True
        return ""

    def _exit_cause(self, status: int) -> str:
        lines = _text(self._stderr).strip().splitlines()
        said = f": {lines[-1][-2 * _SHOWN :].strip()}" if lines else ""
        if status in _NOT_STARTED and not self._has_answered:
            return f"the client could not be started{said}"
        # A shell passes on its command's signal as 128 more.
        number = -status if status < 0 else status - 128
        if number in list(signal.Signals):
            return f"the client was killed by {signal.Signals(number).name}{said}"
        return f"the client exited with status {status}{said or '; it must keep reading prompts'}"


def without_passwords(text: str) -> str:
    """For a command line or a log, where one may be a FIX field or a setting."""
    # A line at a time, since the mask runs to the end of a message that has no SOH.
    lines = (decode(masked(encode(line))) for line in text.split("\n"))
    return without_secret_settings("\n".join(lines))


def _signal(process: subprocess.Popen[bytes], number: int) -> None:
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(process.pid, number)


def _text(data: bytes) -> str:
    return legible(without_passwords(decode(data)))
