"""Runs the exchange: one loop for the FIX port, the timers and the control API."""

import asyncio
import errno
import gc
import signal
import socket
import sys
from collections.abc import Callable, Coroutine, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import structlog
import uvicorn
from fastapi import FastAPI

from fixgw import _compiled
from fixgw_config import Config

from . import tuning
from .control.app import create_app
from .dashboard import routes as dashboard
from .services.gateway import Gateway
from .simulation import routes as simulation

if TYPE_CHECKING:
    from .persistence import Persistence

_log = structlog.get_logger()

_NOT_COMPILED = (
    "the order path runs from its source, at about half the speed; "
    "install fixgw again with `pip install -v`, which compiles it or says why not"
)
_FILES = 65_536
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)


class CannotListen(Exception):
    pass


class CannotRestore(Exception):
    pass


class CannotStore(Exception):
    """The exchange has stopped, rather than tell what it could not store."""


class Running(NamedTuple):
    """An exchange whose two ports are both served."""

    gateway: Gateway
    app: FastAPI
    fix_port: int
    control_port: int


# It runs on the exchange's own loop, and the exchange stops when it returns. A signal cancels it.
Main = Callable[[Running], Coroutine[Any, Any, None]]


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


def serve(
    config: Config, fix_port: int, control_port: int, main: Main, state: Path | None = None
) -> None:
    _allow_many_sockets()
    with (
        _listen(config.fix.host, fix_port, "FIX", "--port") as fix,
        _listen(config.control.host, control_port, "control", "--control-port") as control,
        asyncio.Runner(loop_factory=_loop_factory()) as runner,
    ):
        runner.run(_run(config, fix, control, main, state))


async def _run(
    config: Config, fix: socket.socket, control: socket.socket, main: Main, state: Path | None
) -> None:
    ports = fix.getsockname()[1], control.getsockname()[1]
    stopping = asyncio.Event()
    loop = asyncio.get_running_loop()
    # Not the loop's own handlers: closing it would restore the defaults before the exit.
    for number in _STOP_SIGNALS:
        signal.signal(number, lambda *_: loop.call_soon_threadsafe(stopping.set))

    if _compiled.wanted() and not _compiled.is_active():
        _log.info("not compiled", reason=_NOT_COMPILED)
    for note in config._notes:
        _log.info("config", note=note)
    gateway, persistence = _open(config, state, stopping.set)
    await gateway.listener.start(fix)
    app = create_app(gateway, config, ports[0])
    simulation.attach(gateway.engine, config.market, app)
    dashboard.attach(gateway, app)
    api = _ControlServer(
        uvicorn.Config(app, lifespan="off", ws="none", access_log=False, log_level="error")
    )
    serving = asyncio.create_task(api.serve([control]))
    tuning.tune()
    work = asyncio.create_task(main(Running(gateway, app, *ports)))
    work.add_done_callback(lambda _: stopping.set())

    await stopping.wait()
    work.cancel()
    await asyncio.wait([work])
    # A terminal and a wrapper script may each pass on the same Ctrl-C.
    for number in _STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
    api.should_exit = api.force_exit = True
    await gateway.listener.stop()
    failure = persistence.close() if persistence else None
    await serving
    await api.drop_requests()
    # Freeing a large book object by object would hold up the exit.
    gc.freeze()
    if failure:
        raise CannotStore(str(failure))
    if not work.cancelled():
        work.result()


def _open(
    config: Config, state: Path | None, on_failure: Callable[[], None]
) -> tuple[Gateway, "Persistence | None"]:
    if state is None:
        return Gateway(config), None
    # Imported here, so that an exchange in memory starts without SQLite.
    from .persistence import Persistence
    from .store.database import StateError

    try:
        persistence = Persistence(state, config, on_failure)
        persistence.start(gateway := Gateway(config, persistence))
    except StateError as error:
        raise CannotRestore(str(error)) from None
    return gateway, persistence


def _allow_many_sockets() -> None:
    """The usual soft limit of 1,024 files is below our own limit on connections."""
    with suppress(ImportError, ValueError, OSError):
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = _FILES if hard == resource.RLIM_INFINITY else min(hard, _FILES)
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, wanted), hard))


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
