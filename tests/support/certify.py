"""Runs `fixgw certify` many times over in a few processes, since a start costs more than a step."""

import contextlib
import io
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from xml.etree import ElementTree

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


def certify_each(folder, runs, processes):
    """`runs` has each run's arguments, by a name."""
    stems = {name: folder / f"run{number}" for number, name in enumerate(runs)}

    def work(names):
        batch = json.dumps([["certify", *runs[name], *reports(stems[name])] for name in names])
        done = subprocess.run(
            [sys.executable, "-m", "tests.support.certify"],
            input=batch,
            capture_output=True,
            text=True,
            cwd=ROOT,
            env=ENVIRONMENT,
        )
        assert (done.returncode, done.stderr) == (0, "")
        ends = zip(names, json.loads(done.stdout), strict=True)
        return {name: Run(stems[name], *end) for name, end in ends}

    with ThreadPoolExecutor(processes) as pool:
        shares = pool.map(work, [list(runs)[start::processes] for start in range(processes)])
        return {name: run for share in shares for name, run in share.items()}


def main():
    from fixgw._cli.main import app

    ends = []
    for arguments in json.load(sys.stdin):
        try:
            with contextlib.redirect_stdout(io.StringIO()) as output:
                app(arguments)
        except SystemExit as ending:
            ends.append([ending.code, output.getvalue()])
    print(json.dumps(ends))


if __name__ == "__main__":
    main()
