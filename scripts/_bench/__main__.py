"""Measures fixgw against its targets, and against QuickFIX's C++ `ordermatch` acceptor."""

import argparse
import json
import os
import platform
import re
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from fixgw import _compiled
from fixgw_config._values import choice
from fixgw_core.rulebooks import PARAMETERS

from . import core_rows, namespace, wire_rows
from .figures import Broken, Figure, Missing, Options, columns
from .heartbeats import heartbeats
from .public_flow import flow

Row = Callable[[Options], Iterator[Figure]]

_BUSY_HOST = 0.05
_WITH_PEER: list[Row] = [wire_rows.throughput, wire_rows.state, wire_rows.latency]
ROWS: dict[str, Row] = {
    row.__name__: row
    for row in (
        wire_rows.generator,
        *_WITH_PEER,
        wire_rows.orders,
        wire_rows.depth,
        wire_rows.symbols,
        wire_rows.clients,
        core_rows.cancel,
        core_rows.allocation,
        core_rows.opening,
        core_rows.queuing,
        heartbeats,
        core_rows.away,
        wire_rows.start,
        flow,
    )
}


def parse() -> argparse.Namespace:
    rows = "\n".join(f"  {name:<12}{row.__doc__}" for name, row in ROWS.items())
    parser = argparse.ArgumentParser(
        "scripts/bench",
        description=__doc__,
        epilog=f"rows:\n{rows}\n\nThe exit status is 1 if a target is missed or a server fails, "
        "and 2 if\nthis machine lacks what a row needs.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("rows", nargs="*", metavar="ROW", help="the default is all")
    add("--quick", action="store_true", help="one round at 1/20 of the size, with no verdicts")
    add("--rounds", type=int, metavar="N", help="instead of each row's own number")
    add("--rulebook", action="append", metavar="NAME", help="instead of each row's own; repeatable")
    add("--no-peer", action="store_true", help="leave out its rows, and make no namespace")
    add("--json", type=Path, metavar="FILE", help="also write every sample there")
    arguments = parser.parse_args()
    try:
        arguments.rows = [choice(name, ROWS, "row") for name in arguments.rows]
        named = arguments.rulebook or ()
        arguments.rulebook = tuple(choice(name, PARAMETERS, "rulebook") for name in named)
    except ValueError as error:
        parser.error(str(error))
    if arguments.rounds is not None and arguments.rounds < 1:
        parser.error("--rounds must be at least 1")
    if arguments.json:
        try:
            arguments.json.open("a").close()
        except OSError as error:
            parser.error(f"--json {arguments.json}: {error.strerror}")
    return arguments


def machine() -> str:
    processor = platform.machine()
    with suppress(OSError, IndexError):
        processor = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())[0]
    return (
        f"{processor}, {os.cpu_count()} cores, load average {os.getloadavg()[0]:.1f}; "
        f"{platform.system()}, Python {platform.python_version()}; "
        f"the order path is {'' if _compiled.is_active() else 'not '}compiled"
    )


def stolen() -> float:
    """The seconds for which a virtual machine's host has kept each processor waiting."""
    try:
        ticks = int(Path("/proc/stat").read_text().split()[8])
    except (OSError, IndexError, ValueError):
        return 0
    return ticks / os.sysconf("SC_CLK_TCK") / (os.cpu_count() or 1)


def run(name: str, options: Options) -> dict[str, Any]:
    print(f"\n{name}: {ROWS[name].__doc__}", flush=True)
    started, lost = time.monotonic(), stolen()
    figures: list[dict[str, Any]] = []
    outcome: dict[str, Any] = {"figures": figures}
    try:
        for measured in ROWS[name](options):
            # The targets are for the full sizes.
            figure = measured.untargeted() if options.quick else measured
            print(figure.line(), flush=True)
            figures.append(figure.as_json())
    except Missing as error:
        outcome["skipped"] = str(error)
        print(f"  skipped: {error}", flush=True)
    except (Broken, OSError) as error:
        outcome["failed"] = str(error)
        print(f"  FAILED: {error}", flush=True)
    seconds = time.monotonic() - started
    if (share := (stolen() - lost) / seconds) >= _BUSY_HOST:
        print(f"  The host kept this machine waiting for {share:.0%} of that time.", flush=True)
    return outcome | {"seconds": round(seconds, 1), "stolen": round(share, 3)}


def main() -> int:
    arguments = parse()
    options = Options(arguments.quick, arguments.rounds, arguments.rulebook)
    usual = [name for name, row in ROWS.items() if not (arguments.no_peer and row in _WITH_PEER)]
    names = arguments.rows or usual
    if not arguments.no_peer and any(ROWS[name] in _WITH_PEER for name in names):
        namespace.enter()
    about = machine()
    print(about, columns("", "median", "range", "target", "", ""), sep="\n\n")
    rows = {name: run(name, options) for name in names}

    verdicts = [figure["met"] for row in rows.values() for figure in row["figures"]]
    failed, skipped = ([n for n in rows if key in rows[n]] for key in ("failed", "skipped"))
    summary = [f"Took {sum(row['seconds'] for row in rows.values()):.0f} s"]
    if not options.quick:
        summary.append(f"Targets: {verdicts.count(True)} met, {verdicts.count(False)} missed")
    summary += [f"{w}: {', '.join(n)}" for w, n in (("Failed", failed), ("Skipped", skipped)) if n]
    print(f"\n{'. '.join(summary)}.")
    if arguments.json:
        report = {"machine": about, "quick": options.quick, "rows": rows}
        arguments.json.write_text(json.dumps(report, indent=2) + "\n")
    return 1 if failed or False in verdicts else 2 if skipped else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except Missing as obstacle:
        print(f"fixgw: {obstacle}", file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
