"""The exchange's own process. It reads one line of JSON, answers with one, and serves.

It ends when its standard input does, which is when its parent ends, however that happens.
"""

import json
import os
import signal
import sys
import threading
import time
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fixgw._server import tuning

if TYPE_CHECKING:
    from fixgw_config import Config

_LOOPBACK = "127.0.0.1"
# The presets' day. A test that sets the clock to 09:30 must not fail for being run at noon.
_START = "2027-01-04T08:00:00-05:00"
_GRACE_SECONDS = 3
_WATCH_SECONDS = 0.5


def main() -> None:
    request = json.loads(sys.stdin.buffer.readline() or sys.exit())
    threading.Thread(target=_end_with_input, daemon=True).start()
    threading.Thread(target=_end_with_parent, args=[os.getppid()], daemon=True).start()

    tuning.prepare()
    import fixgw_config

    try:
        source = request["config"]
        config = fixgw_config.load(source)
    except fixgw_config.ConfigError as error:
        _say(bad_config=str(error))
        return
    is_preset = isinstance(source, str) and not Path(source).is_file()
    _serve(_for_testing(config, request, is_preset), request["port"])


def _for_testing(config: "Config", request: dict[str, Any], is_preset: bool) -> "Config":
    """Nothing moves by itself, unless the user's own config asks for that."""
    clock: dict[str, object] = {}
    if is_preset or not config.clock.model_fields_set & {"mode", "speed"}:
        clock["mode"] = "manual"
    if clock.get("mode", config.clock.mode) == "manual" and config.clock.start is None:
        clock["start"] = datetime.fromisoformat(_START)
    market: dict[str, object] = {"simulate": False} if is_preset else {}
    if "auto_list" not in config.market.model_fields_set:
        market["auto_list"] = True
    fix: dict[str, object] = {"host": request["host"]}
    if not request["tls"]:
        fix["tls"] = None
    changes = {"clock": clock, "market": market, "fix": fix, "control": {"host": _LOOPBACK}}
    tables = {name: getattr(config, name).model_copy(update=keys) for name, keys in changes.items()}
    return config.model_copy(update=tables)


def _serve(config: "Config", port: int) -> None:
    import asyncio

    from fixgw._server import logs, run

    async def until_stopped(running: run.Running) -> None:
        token, guarded = config.control.token, {s.comp_id: s.password for s in config.sessions}
        _say(
            url=f"http://{_LOOPBACK}:{running.control_port}",
            token=token and token.get_secret_value(),
            passwords={name: word.get_secret_value() for name, word in guarded.items() if word},
            tls=config.fix.tls is not None,
            clock_runs=config.clock.mode != "manual",
        )
        await asyncio.Future()

    logs.configure("info", json=False)
    try:
        run.serve(config, port, 0, until_stopped)
    except run.CannotListen as error:
        _say(error=str(error).replace("pass --port N", "pass another port"))


def _say(**answer: object) -> None:
    print(json.dumps(answer), flush=True)


def _end_with_input() -> None:
    while os.read(0, 1024):
        pass
    _end()


def _end_with_parent(parent: int) -> None:
    """A process that the parent forked may be keeping the pipe open."""
    while os.getppid() == parent:
        time.sleep(_WATCH_SECONDS)
    _end()


def _end() -> None:
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(_GRACE_SECONDS)
    os._exit(1)


if __name__ == "__main__":
    main()
