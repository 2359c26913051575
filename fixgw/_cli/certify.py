"""`fixgw certify`."""

import math
import os
from functools import partial
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from .exits import CHECK_FAILED, fail, failing

_SUITES = "session, orders, market-states, post-only, quotes, crosses, market-data or all"

_ADAPTER_SECONDS, _MANUAL_SECONDS = 15.0, 300.0
_port = partial(Option, min=0, max=65535, metavar="N")


def certify(
    suites: Annotated[
        list[str] | None,
        Argument(metavar="SUITE", help=f"{_SUITES}; or a step, such as orders.bust."),
    ] = None,
    client: Annotated[
        str | None,
        Option(
            metavar="CMD",
            help="A shell command that reads one JSON prompt a line, and answers each with one "
            "JSON line. FIXGW_HOST, FIXGW_PORT, FIXGW_BEGIN_STRING, FIXGW_SENDER_COMP_ID and "
            "FIXGW_TARGET_COMP_ID tell it where to connect; the manual's certification page has "
            "the prompts. Without it, you follow them yourself.",
        ),
    ] = None,
    fix_version: Annotated[str, Option(metavar="V", help="4.2, 4.4 or 5.0SP2.")] = "4.4",
    engine: Annotated[
        str,
        Option(
            metavar="NAME",
            help="The client's FIX engine: quickfix, quickfixj, quickfixn, quickfixgo or "
            "philadelphia.",
        ),
    ] = "quickfix",
    port: Annotated[
        int | None,
        _port(help="The FIX port; 0 picks a free one. [default: 0 with --client, or else 9878]"),
    ] = None,
    control_port: Annotated[
        int | None, _port(help="The API's port. [default: 8878 beside FIX port 9878, or else 0]")
    ] = None,
    host: Annotated[
        str, Option(metavar="ADDRESS", help="The address that FIX listens on.")
    ] = "127.0.0.1",
    symbol: Annotated[str, Option(metavar="NAME", help="What the steps trade.")] = "ZVZZT",
    step_timeout: Annotated[
        float | None,
        Option(
            metavar="S",
            help="Seconds to wait for each thing that a step needs. "
            "[default: 15, or 300 for what a person is to do]",
        ),
    ] = None,
    junit: Annotated[Path | None, Option(metavar="FILE", help="Write JUnit XML.")] = None,
    html: Annotated[
        Path | None, Option(metavar="FILE", help="Write a report with every message.")
    ] = None,
    list_steps: Annotated[bool, Option("--list", help="Show the suites and their steps.")] = False,
) -> None:
    """Take a FIX client through certification suites, against an exchange of their own.

    The exit status is 0 only if no step failed and at least one passed.
    """
    from fixgw._server import tuning

    tuning.prepare()
    import fixgw_config
    from fixgw._fix.versions import VERSIONS, find_version
    from fixgw._server import logs, run
    from fixgw._tools.certify import report, runner
    from fixgw._tools.certify.suites import select
    from fixgw._tools.certify.terminal import Terminal
    from fixgw._tools.certify.verdicts import Result
    from fixgw_config._values import suggestion

    terminal = Terminal(manual=client is None)
    if not suites and not list_steps:
        fail(f"name a suite: {_SUITES}; --list shows their steps")
    with failing(ValueError):
        chosen = select(suites or ["all"])
    if list_steps:
        terminal.catalogue(chosen)
        return
    named = {version.name: version for version in VERSIONS}
    version = named.get(fix_version.upper()) or find_version(fix_version.upper())
    if version is None:
        fail(f"--fix-version: '{fix_version}' is not served; {suggestion(fix_version, named)}")
    if client is not None and not client.strip():
        fail("--client is empty; give the adapter's command, or leave it out to follow the prompts")
    if step_timeout is not None and not (math.isfinite(step_timeout) and step_timeout > 0):
        fail(f"--step-timeout is {step_timeout:g}; give a number of seconds above 0")
    try:
        config = runner.configure(symbol, host, engine)
    except fixgw_config.ConfigError as error:
        text = str(error).replace("config: instruments[1].symbol", "--symbol")
        fail(text.replace("config: fix.", "--"))
    _check_reports(junit, html)

    # A program is told its port. A person's client is more likely set up for the usual one.
    port = (0 if client else config.fix.port) if port is None else port
    if control_port is None:
        control_port = config.control.port if port == config.fix.port and not client else 0
    timeout = step_timeout or _ADAPTER_SECONDS
    prompt_timeout = step_timeout or (_ADAPTER_SECONDS if client else _MANUAL_SECONDS)
    options = runner.Options(version, config, port, control_port, timeout, prompt_timeout)
    steps = [step for suite in chosen for step in suite.steps]
    result = Result(steps, version.begin_string, client)
    # The verdicts and the report say all that the log would.
    logs.configure("error", json=False)
    with failing(run.CannotListen):
        runner.run(result, options, terminal)
    terminal.summary(result)
    if problems := list(report.write(result, junit, html)):
        fail("\n".join(problems))
    if not result.certified:
        raise typer.Exit(CHECK_FAILED)


def _check_reports(junit: Path | None, html: Path | None) -> None:
    """A person could otherwise lose an hour's work. It leaves an earlier report as it is."""
    if junit and html and os.path.realpath(junit) == os.path.realpath(html):
        fail(f"--junit and --html are both {html}; give each a file of its own")
    for flag, path in (("--junit", junit), ("--html", html)):
        if path is None:
            continue
        try:
            new = not os.path.lexists(path)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.open("a").close()
            if new:
                path.unlink()
        except OSError as error:
            cause = "Not a directory" if isinstance(error, FileExistsError) else error.strerror
            fail(f"{flag}: cannot write {path}: {cause}; choose another file")
