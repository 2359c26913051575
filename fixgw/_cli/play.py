"""`fixgw play`."""

import io
import os
import sys
from pathlib import Path
from textwrap import indent
from typing import TYPE_CHECKING, Annotated, NoReturn

from typer import Argument, Option

from .exits import CHECK_FAILED, fail, failing

if TYPE_CHECKING:
    from fixgw._tools.junit import Case
    from fixgw._tools.play.scenario import Scenario

_MOST_PROBLEMS = 50


def play(
    names: Annotated[
        list[str] | None,
        Argument(
            metavar="SCENARIO",
            help="YAML files, folders of them, or shipped scenarios: a name, a rulebook, or `all`.",
        ),
    ] = None,
    junit: Annotated[
        Path | None, Option(metavar="FILE", help="Write the results as JUnit XML.")
    ] = None,
    fix_version: Annotated[
        list[str] | None,
        Option(
            metavar="VERSION",
            help="4.2, 4.4, 5.0SP2 or `all`, in place of each scenario's own. It can be repeated.",
        ),
    ] = None,
    listing: Annotated[bool, Option("--list", help="List the shipped scenarios.")] = False,
    copy: Annotated[
        Path | None,
        Option(metavar="FOLDER", help="Copy shipped scenarios there, for you to edit."),
    ] = None,
    verbose: Annotated[
        bool, Option("--verbose", "-v", help="Show every scenario's FIX conversation.")
    ] = False,
) -> None:
    """Run scenarios over real FIX, each on a fresh exchange.

    \b
    A scenario is a YAML file such as this; --copy gives you fuller ones:
      steps:
        - send: {from: A, MsgType: NewOrderSingle, ClOrdID: a1, Symbol: XYZ,
                 Side: buy, OrderQty: 10, OrdType: limit, Price: 1.10}
        - expect: {to: A, ExecType: new}
    """
    from fixgw._tools.play import library

    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    if not (names or listing or copy):
        fail("name a scenario file or a folder; `fixgw play --list` shows the shipped scenarios")
    versions = _versions(fix_version or [])
    finder = library.find_shipped if listing or copy else library.find
    try:
        paths = {label: path for name in names or ["all"] for label, path in finder(name).items()}
    except library.NotFound as error:
        _refuse({"fixgw play": [str(error)]}, junit)
    if copy:
        _copy(paths, copy)
    elif listing:
        _list(_read(paths, None))
    else:
        _run(_read(paths, junit), versions, junit, verbose)


def _versions(given: list[str]) -> list[str]:
    from fixgw._fix.versions import VERSIONS
    from fixgw.testing._vocabulary import version_of

    if any(name.strip().lower() == "all" for name in given):
        given = [version.name for version in VERSIONS]
    with failing(ValueError, prefix="--fix-version: "):
        return list(dict.fromkeys(version_of(name).name for name in given))


def _read(paths: dict[str, Path], junit: Path | None) -> "list[Scenario]":
    from fixgw._tools.play.scenario import Invalid, read_scenarios

    scenarios, problems = [], {}
    for label, path in paths.items():
        try:
            scenarios += read_scenarios(path, label)
        except Invalid as invalid:
            problems[label] = [
                f"{path}{f':{problem.line}' if problem.line else ''}: {line}"
                for problem in invalid.problems[:_MOST_PROBLEMS]
                for line in str(problem).split("\n")
            ]
    if problems:
        _refuse(problems, junit)
    return scenarios


def _refuse(problems: dict[str, list[str]], junit: Path | None) -> NoReturn:
    """CI must not be left with the report of an earlier run that passed."""
    from fixgw._fix.display import harmless
    from fixgw._tools.junit import Case

    texts = {label: "\n".join(map(harmless, lines)) for label, lines in problems.items()}
    cases = [
        Case(label, "The scenario can be read", "failed", 0, text.partition("\n")[0], text)
        for label, text in texts.items()
    ]
    _report(cases, junit)
    fail("\n".join(texts.values()))


def _run(
    scenarios: "list[Scenario]", versions: list[str], junit: Path | None, verbose: bool
) -> None:
    from fixgw._tools.junit import Case
    from fixgw._tools.play.runner import play_all

    # A path that cannot be written is found now, and a run that is killed leaves no old verdict.
    _report([Case("fixgw play", "The run finishes", "failed", 0, "it was interrupted")], junit)
    cases = []
    for case in play_all(scenarios, versions):
        cases.append(case)
        _say(f"{'PASS' if case.outcome == 'passed' else 'FAIL'}  {case.suite}: {case.name}")
        if verbose or case.outcome != "passed":
            _say(f"\n{indent(case.detail, '    ')}\n")
    _report(cases, junit)
    failed = sum(case.outcome != "passed" for case in cases)
    _say(f"{len(cases) - failed} passed, {failed} failed")
    if failed:
        raise SystemExit(CHECK_FAILED)


def _report(cases: "list[Case]", junit: Path | None) -> None:
    from fixgw._tools.junit import write_junit

    if junit is None:
        return
    if junit.suffix.lower() in (".yaml", ".yml"):
        fail(f"--junit {junit} looks like a scenario; name an XML file")
    try:
        write_junit(junit, cases)
    except OSError as error:
        fail(f"cannot write {junit}: {error.strerror}")


def _list(scenarios: "list[Scenario]") -> None:
    width = max(len(scenario.label) for scenario in scenarios)
    for scenario in scenarios:
        filing = scenario.source.partition(",")[0]
        _say(f"{scenario.label:<{width}}  {scenario.name}{f' ({filing})' if filing else ''}")


def _copy(paths: dict[str, Path], folder: Path) -> None:
    targets = {folder / f"{name}.yaml": path.read_bytes() for name, path in paths.items()}
    try:
        for target, data in targets.items():
            if target.exists() and target.read_bytes() != data:
                fail(f"{target} already exists; remove it, or choose another folder")
        for target, data in targets.items():
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes(data)
            _say(f"Wrote {target}")
    except OSError as error:
        fail(f"{error.filename}: {error.strerror}")


def _say(text: str) -> None:
    try:
        print(text, flush=True)
    except BrokenPipeError:
        # Nobody is reading, but the report and the exit status are still wanted.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
