"""The acceptors under test, each started afresh in a folder of its own."""

import gzip
import re
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from fixgw._fix.stock import path_of
from fixgw._fix.versions import FIX42
from fixgw._tools.load import Flow, Plan, Result, drive
from fixgw._tools.load.driver import INTERRUPTED
from fixgw.testing._control_client import ControlClient

from . import namespace
from .figures import Broken, Missing

HOST = "127.0.0.1"
SCRIPTS = Path(__file__).parents[1]
PEER = Path("/usr/share/doc/libquickfix-doc/examples/ordermatch/.libs/ordermatch.gz")

_INSTALL = "Debian: apt install libquickfix-doc libquickfix17"
# Any symbol trades, as in the sandbox, but there is no simulated market.
_QUIET = "[market]\nauto_list = true\nsimulate = false\n"
# Nothing else is in the namespace.
_PEER_PORT = 5001
# Its screen log is off, which is its fastest. Its file store cannot be.
_PEER_SETTINGS = """\
[DEFAULT]
ConnectionType=acceptor
SocketAcceptPort={port}
SocketReuseAddress=Y
SocketNodelay=Y
StartTime=00:00:00
EndTime=00:00:00
FileStorePath=store
DataDictionary={dictionary}
ScreenLogShowIncoming=N
ScreenLogShowOutgoing=N
ScreenLogShowEvents=N

[SESSION]
BeginString=FIX.4.2
SenderCompID=FIXGW
TargetCompID=LOAD
"""


@dataclass(frozen=True)
class Server:
    name: str
    pid: int
    port: int
    url: str = ""

    def load(self, orders: int, **choices: Any) -> Result:
        """A run counts only if every order was acknowledged, and all that should fill did."""
        result = drive(Plan(HOST, self.port, orders, version=FIX42, timeout=60, **choices))
        if result.failure == INTERRUPTED:
            raise KeyboardInterrupt
        if result.problem:
            raise Broken(f"{self.name}: {result.problem}")
        fills = orders if result.plan.flow is Flow.CROSS else 0
        if (result.filled, result.reports) != (fills, orders + fills):
            raise Broken(
                f"{self.name} sent {result.reports:,} reports with {result.filled:,} fills, and "
                f"{orders + fills:,} with {fills:,} were due"
            )
        return result

    @property
    def control(self) -> ControlClient:
        return ControlClient(self.url, timeout=300)

    def memory(self) -> int:
        """Resident bytes."""
        status = Path(f"/proc/{self.pid}/status")
        if not status.exists():
            raise Missing("memory is read from Linux's /proc")
        return int(re.findall(r"VmRSS:\s*(\d+)", status.read_text())[0]) * 1024


@contextmanager
def fixgw(config: str | None = _QUIET, *, state: bool = False) -> Iterator[Server]:
    """As `scripts/run` gives it, with its log going to a file. None is its own default config."""
    with TemporaryDirectory(prefix="fixgw-bench-") as folder:
        command = [str(SCRIPTS / "run"), "--port", "0", "--control-port", "0"]
        if config:
            Path(folder, "fixgw.toml").write_text(config)
            command.append("fixgw.toml")
        with _running([*command, *(["--state", "state"] if state else [])], folder) as process:
            assert process.stdout
            banner = ""
            while "Ctrl-C" not in banner:
                line = process.stdout.readline()
                if not line:
                    raise Broken(f"fixgw did not start: {_last_log_line(folder)}")
                banner += line
            port = int(re.findall(r"SocketConnectPort=(\d+)", banner)[0])
            yield Server("fixgw", process.pid, port, re.findall(r"http://[\d.:]+", banner)[0])


@contextmanager
def peer() -> Iterator[Server]:
    """QuickFIX's C++ `ordermatch` example."""
    if not PEER.exists():
        raise Missing(f"the peer, {PEER}, is not installed. {_INSTALL}")
    namespace.require()
    with TemporaryDirectory(prefix="fixgw-bench-") as folder:
        program = Path(folder, "ordermatch")
        program.write_bytes(gzip.decompress(PEER.read_bytes()))
        program.chmod(0o700)
        settings = _PEER_SETTINGS.format(port=_PEER_PORT, dictionary=path_of("FIX42").resolve())
        Path(folder, "peer.cfg").write_text(settings)
        with _running([str(program), "peer.cfg"], folder) as process:
            deadline = time.monotonic() + 30
            while not _listening(_PEER_PORT):
                if process.poll() is not None or time.monotonic() > deadline:
                    process.kill()
                    said = process.communicate()[0].strip() or _last_log_line(folder)
                    raise Missing(f"the peer does not start ({said}). {_INSTALL}")
                time.sleep(0.02)
            yield Server("the peer", process.pid, _PEER_PORT)


@contextmanager
def responder() -> Iterator[Server]:
    command = [sys.executable, "-P", str(Path(__file__).with_name("responder.py"))]
    with TemporaryDirectory() as folder, _running(command, folder) as process:
        assert process.stdout
        yield Server("the responder", process.pid, int(process.stdout.readline()))


@contextmanager
def _running(command: Sequence[str], folder: str) -> Iterator["subprocess.Popen[str]"]:
    with (
        Path(folder, "log").open("w") as log,
        subprocess.Popen(
            command,
            cwd=folder,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            text=True,
            preexec_fn=namespace.die_with_parent,
        ) as process,
    ):
        try:
            yield process
        finally:
            process.kill()


def _last_log_line(folder: str) -> str:
    lines = Path(folder, "log").read_text(errors="replace").strip().splitlines()
    return lines[-1] if lines else "it said nothing"


def _listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((HOST, port)) == 0
