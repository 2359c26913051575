"""Starts and stops exchanges' processes, and keeps them for reuse."""

import json
import mmap
import os
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from threading import Timer
from typing import Any

from ._control_client import ControlClient, to_json
from ._errors import BadConfig, ExchangeError, is_users_failure

Source = str | os.PathLike[str] | Mapping[str, Any] | None

_START_SECONDS = 120
_STOP_SECONDS = 10
_LOG_LINES = 30
# Each holds about 100 MB.
_MOST_KEPT = 6

__tracebackhide__ = is_users_failure


@dataclass(frozen=True)
class Launch:
    """Two equal launches can share an exchange."""

    # It may hold passwords.
    request: str = field(repr=False)
    folder: str
    # A test may write a new config to the same path.
    contents: bytes = field(repr=False)

    @classmethod
    def of(
        cls,
        config: Source,
        *,
        folder: Path | None = None,
        host: str = "127.0.0.1",
        port: int = 0,
        tls: bool = True,
    ) -> "Launch":
        """Relative paths start from `folder`."""
        folder, contents = (folder or Path()).resolve(), b""
        if isinstance(config, str | os.PathLike):
            config = os.fspath(config)
            with suppress(OSError, ValueError):
                contents = (folder / config).read_bytes()
        elif config is not None and not isinstance(config, Mapping):
            wanted = "a config is a preset's name, a path or a dict"
            raise BadConfig(f"{wanted}; this is of type {type(config).__name__}")
        try:
            request = to_json({"config": config or {}, "host": host, "port": port, "tls": tls})
        except (TypeError, ValueError) as error:
            raise BadConfig(f"config: {error}") from None
        return cls(request, str(folder), contents)


class Process:
    def __init__(self, launch: Launch) -> None:
        """It returns at once, so that the caller can do something else until `wait_ready`."""
        self.token: str | None = None
        self.passwords: dict[str, str] = {}
        self.clock_runs = False
        self.uses_tls = False
        self._control: ControlClient | None = None
        # A full pipe would block the exchange, so this is a file. It has no name to clean up.
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        self._child = subprocess.Popen(
            # Without -P, a module in the user's folder could stand in for one of ours.
            [sys.executable, "-P", "-m", "fixgw.testing._child"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            cwd=launch.folder,
            env=os.environ | {"PYTHONIOENCODING": "utf-8"},
            # Ctrl-C in a debugger is not for the exchange.
            start_new_session=True,
        )
        assert self._child.stdin and self._child.stdout
        self.pid, self._input, self._output = self._child.pid, self._child.stdin, self._child.stdout
        with suppress(BrokenPipeError):
            self._input.write(f"{launch.request}\n".encode())
            self._input.flush()

    @property
    def alive(self) -> bool:
        return self._child.poll() is None

    def wait_ready(self) -> ControlClient:
        if self._control is None:
            try:
                answer = self._answer()
            except BaseException:
                self.stop()
                raise
            self.token, self.passwords = answer["token"], answer["passwords"]
            self.clock_runs, self.uses_tls = answer["clock_runs"], answer["tls"]
            self._control = ControlClient(answer["url"], self.token, self.exit_reason)
        return self._control

    def log_size(self) -> int:
        return 0 if self._log.closed else os.fstat(self._log.fileno()).st_size

    def log(self, start: int = 0) -> str:
        if (size := self.log_size()) <= start:
            return ""
        # Seeking would move the position that the exchange writes at, too.
        with mmap.mmap(self._log.fileno(), size, access=mmap.ACCESS_READ) as view:
            return view[start:].decode("utf-8", "replace")

    def exit_reason(self) -> str | None:
        try:
            status = self._child.wait(0.5)
        except subprocess.TimeoutExpired:
            return None
        if self._log.closed:
            return "the exchange has been stopped"
        how = f"was killed by signal {-status}" if status < 0 else f"exited with status {status}"
        last = "\n".join(self.log().splitlines()[-_LOG_LINES:])
        return f"the exchange's process {how}" + (f". Its log ends:\n{last}" if last else "")

    def ask_to_stop(self) -> None:
        if self._control:
            self._control.close()
        with suppress(BrokenPipeError):
            self._input.close()
        self._child.terminate()

    def stop(self) -> None:
        self.ask_to_stop()
        try:
            self._child.wait(_STOP_SECONDS)
        except subprocess.TimeoutExpired:
            self._child.kill()
            self._child.wait()
        self._output.close()
        self._log.close()

    def _answer(self) -> Any:
        watchdog = Timer(_START_SECONDS, self._child.kill)
        watchdog.daemon = True
        watchdog.start()
        try:
            # A sitecustomize module, say, may print something first.
            line = next((line for line in self._output if line.startswith(b'{"')), None)
            late = watchdog.finished.is_set()
        finally:
            watchdog.cancel()
        if line is None:
            why = f"it took over {_START_SECONDS} s" if late else self.exit_reason()
            raise ExchangeError(f"the exchange did not start: {why}")
        answer = json.loads(line)
        if "bad_config" in answer:
            raise BadConfig(answer["bad_config"])
        if "error" in answer:
            raise ExchangeError(f"the exchange did not start: {answer['error']}")
        return answer


class Pool:
    """One exchange for each config. The one that has gone unused for longest makes room."""

    def __init__(self) -> None:
        self._kept: dict[Launch, Process] = {}

    def prepare(self, launch: Launch) -> Process:
        """Starts it if need be, without waiting for it."""
        process = self._kept.pop(launch, None)
        if process and process._control and not process.alive:
            process.stop()
            process = None
        if len(self._kept) >= _MOST_KEPT:
            self._kept.pop(next(iter(self._kept))).stop()
        self._kept[launch] = process or Process(launch)
        return self._kept[launch]

    def fresh(self, launch: Launch) -> Process:
        """Returns the exchange, reset as if it had just been started."""
        process = self.prepare(launch)
        try:
            process.wait_ready().post("/api/reset", sessions=True)
        except ExchangeError:
            self._kept.pop(launch).stop()
            raise
        return process

    def close(self) -> None:
        for process in self._kept.values():
            process.ask_to_stop()
        while self._kept:
            self._kept.popitem()[1].stop()
