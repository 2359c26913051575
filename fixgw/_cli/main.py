"""serve, init and check."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from .certify import certify
from .ctl import ctl
from .decode import decode
from .exits import CHECK_FAILED, fail, failing
from .load import load
from .play import play

if TYPE_CHECKING:
    from fixgw_config import Config

app = typer.Typer(
    help="A FIX exchange emulator that behaves as US venues do, and says why.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

_PRESETS = "sandbox, day, generic, bzx, miax, cboe, nyse-american or nyse"

Source = Annotated[str, Argument(metavar="CONFIG", help=f"A TOML file, or a preset: {_PRESETS}.")]


class Level(StrEnum):
    DEBUG = "debug"
    INFO = "info"
    WARNING = "warning"


class LogFormat(StrEnum):
    TEXT = "text"
    JSON = "json"


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"fixgw {version('fixgw')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    pass


@app.command()
def serve(
    source: Source = "sandbox",
    port: Annotated[
        int | None, Option(min=0, max=65535, help="The FIX port; 0 picks a free one.")
    ] = None,
    control_port: Annotated[
        int | None, Option(min=0, max=65535, help="The API's port; 0 picks a free one.")
    ] = None,
    state: Annotated[
        Path | None,
        Option(metavar="DIR", help="Keep orders and sessions here, and restore them."),
    ] = None,
    log_level: Annotated[Level, Option(help="debug logs every FIX message.")] = Level.INFO,
    log_format: Annotated[LogFormat, Option(help="Logs go to stderr.")] = LogFormat.TEXT,
) -> None:
    """Run the exchange, until Ctrl-C."""
    from fixgw._server import tuning

    tuning.prepare()
    config = _load(source)
    import asyncio

    from fixgw._server import logs, run

    from .banner import banner

    async def until_stopped(running: run.Running) -> None:
        print(banner(config, source, running.fix_port, running.control_port), flush=True)
        await asyncio.Future()

    logs.configure(log_level, json=log_format is LogFormat.JSON)
    port = config.fix.port if port is None else port
    control_port = config.control.port if control_port is None else control_port
    with (
        failing(run.CannotStore, status=CHECK_FAILED),
        failing(run.CannotListen, run.CannotRestore),
    ):
        run.serve(config, port, control_port, until_stopped, state)


@app.command()
def init(
    preset: Annotated[str, Argument(help=f"The preset to start from: {_PRESETS}.")] = "sandbox",
    output: Annotated[
        Path | None, Option("--output", "-o", help="A new file to write, instead of stdout.")
    ] = None,
) -> None:
    """Write a commented config, for you to edit."""
    from fixgw_config._loader import ConfigError, preset_text

    with failing(ConfigError):
        text = preset_text(preset)
    if output is None:
        print(text, end="")
        return
    try:
        with output.open("x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        fail(f"{output} already exists; remove it, or choose another name")
    except OSError as error:
        fail(f"{output}: {error.strerror}")
    print(f"Wrote {output}. Run it with: fixgw serve {output}")


@app.command()
def check(source: Source) -> None:
    """Validate a config, without running it."""
    config = _load(source)
    counts = f"Instruments: {len(config.instruments)}. Sessions: {len(config.sessions)}."
    for note in config._notes:
        print(f"fixgw: {note}", file=sys.stderr)
    print(f"{source} is valid. {counts}")


def _load(source: str) -> "Config":
    import fixgw_config

    with failing(fixgw_config.ConfigError):
        return fixgw_config.load(source)


for command in (play, certify, decode, load):
    app.command()(command)
app.add_typer(ctl, name="ctl")


def main() -> None:
    app(prog_name="fixgw")
