"""Runs the exchange: one loop for the FIX port, the timers and the control API."""

import asyncio
import errno
import gc
import signal
import socket
import sys
from collections.abc import Callable, Coroutine, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import uvicorn
from fastapi import FastAPI

from fixgw_config import Config

from . import _dashboard, _simulation
from ._control.app import create_app
from ._gateway.gateway import Gateway

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)


class CannotListen(Exception):
    pass


class Running(NamedTuple):
    """An exchange whose two ports are both served."""

    gateway: Gateway
    app: FastAPI
    fix_port: int
    control_port: int


# It runs on the exchange's own loop, and the exchange stops when it returns. A signal cancels it.
Errand = Callable[[Running], Coroutine[Any, Any, None]]


class _ControlServer(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        yield

    async def drop_requests(self) -> None:
        """One that is half sent would otherwise be cancelled at the exit, with a traceback."""
        for connection in list(self.server_state.connections):
            connection.transport.abort()
        if self.server_state.tasks:
            await asyncio.wait(self.server_state.tasks, timeout=0.2)


def serve(config: Config, fix_port: int, control_port: int, errand: Errand) -> None:
    with (
        _listen(config.fix.host, fix_port, "FIX", "--port") as fix,
        _listen(config.control.host, control_port, "control", "--control-port") as control,
        asyncio.Runner(loop_factory=_loop_factory()) as runner,
    ):
        runner.run(_run(config, fix, control, errand))


async def _run(config: Config, fix: socket.socket, control: socket.socket, errand: Errand) -> None:
    ports = fix.getsockname()[1], control.getsockname()[1]
    stopping = asyncio.Event()
    loop = asyncio.get_running_loop()
    # Not the loop's own handlers: closing it would restore the defaults before the exit.
    for number in _STOP_SIGNALS:
        signal.signal(number, lambda *_: loop.call_soon_threadsafe(stopping.set))

    gateway = Gateway(config)
    await gateway.switchboard.start(fix, gateway)
    app = create_app(gateway, config, ports[0])
    _simulation.attach(gateway, config, app)
    _dashboard.attach(gateway, config, app)
    api = _ControlServer(
        uvicorn.Config(app, lifespan="off", ws="none", access_log=False, log_level="error")
    )
    serving = asyncio.create_task(api.serve([control]))
    # What start-up built lives for good, so the collector need not keep walking it.
    gc.freeze()
    work = asyncio.create_task(errand(Running(gateway, app, *ports)))
    work.add_done_callback(lambda _: stopping.set())

    await stopping.wait()
    work.cancel()
    await asyncio.wait([work])
    # A terminal and a wrapper script may each pass on the same Ctrl-C.
    for number in _STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
    api.should_exit = api.force_exit = True
    await asyncio.gather(gateway.switchboard.stop(), serving)
    await api.drop_requests()
    # Freeing a large book object by object would hold up the exit.
    gc.freeze()
    if not work.cancelled():
        work.result()


def _listen(host: str, port: int, name: str, flag: str) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family, backlog=1024)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            cause = f"it is in use; stop what has it, or pass {flag} N (0 picks a free port)"
        else:
            cause = f"{str(error.strerror).partition(' (')[0]}; check the config's host and port"
        raise CannotListen(f"cannot open the {name} port {host}:{port}: {cause}") from None


def _loop_factory() -> Callable[[], asyncio.AbstractEventLoop] | None:
    if sys.platform == "win32":
        return None
    import uvloop

    return uvloop.new_event_loop
