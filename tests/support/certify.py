"""Runs `fixgw certify` many times in forked processes, since a start costs more than a step."""

import contextlib
import io
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from xml.etree import ElementTree

import pytest

from .forked import CONTEXT

ROOT = Path(__file__).parents[2]
ENVIRONMENT = os.environ | {
    "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
}
BROKER = "python scripts/example_broker.py"
PLAIN = "python tests/clients/plain_adapter.py"


class Run:
    def __init__(self, stem, status, output):
        self.status, self.output = status, output
        self.html = stem.with_suffix(".html")
        # Each step's outcome and cause, as a CI server would read them.
        self.outcomes, self.causes = {}, {}
        for case in ElementTree.parse(stem.with_suffix(".xml")).iter("testcase"):
            result = next(iter(case), None)
            kind = "passed" if result is None else {"failure": "failed"}.get(result.tag, result.tag)
            self.outcomes[case.get("name")] = kind
            self.causes[case.get("name")] = "" if result is None else result.get("message")

    def steps(self, outcome):
        return [step for step, found in self.outcomes.items() if found == outcome]


def reports(stem):
    return ["--junit", str(stem.with_suffix(".xml")), "--html", str(stem.with_suffix(".html"))]


def certify_each(folder, runs):
    """`runs` has each run's arguments, by a name."""
    stems = {name: folder / f"run{number}" for number, name in enumerate(runs)}
    # A run mostly waits.
    with ProcessPoolExecutor(6, CONTEXT) as pool:
        ends = list(pool.map(certify, runs.values(), stems.values()))
    return {name: Run(stems[name], *end) for name, end in zip(runs, ends, strict=True)}


def certify(arguments, stem):
    from fixgw._cli.main import app

    os.chdir(ROOT)
    os.environ.update(ENVIRONMENT)
    with stem.with_suffix(".err").open("w") as errors:
        os.dup2(errors.fileno(), 2)
    with contextlib.redirect_stdout(io.StringIO()) as output, pytest.raises(SystemExit) as ending:
        app(["certify", *arguments, *reports(stem)])
    assert stem.with_suffix(".err").read_text() == ""
    return ending.value.code, output.getvalue()
