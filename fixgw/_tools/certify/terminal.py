"""The run as it goes, and its summary."""

import os
import sys
from itertools import groupby

from fixgw._fix.escaping import escape
from fixgw._fix.text import SOH, legible

from .driver import CLIENT, EXCHANGE
from .failures import describe_finding
from .steps import Step, Suite
from .verdicts import Result, Verdict

_MARKS = {"passed": ("pass", 32), "failed": ("FAIL", 31), "skipped": ("skip", 33)}
_STDERR_LINES, _FINDINGS = 10, 5


class Terminal:
    def __init__(self, *, manual: bool) -> None:
        self._manual = manual
        self._colour = sys.stdout.isatty() and not os.environ.get("NO_COLOR")

    def say(self, text: str = "", mark: str = "") -> None:
        encoding = sys.stdout.encoding or "utf-8"
        line = one_line(text).encode(encoding, "backslashreplace").decode(encoding)
        try:
            print(mark + line, flush=True)
        except OSError:
            # A closed pipe must cost neither the reports nor the exit status.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())

    def welcome(self, address: str, url: str, version: str) -> None:
        self.say("Drive your client as each prompt says. Type skip for what it cannot do.")
        self.say()
        self.say(f"  FIX       {address}  {version}; any CompIDs, such as {CLIENT} to {EXCHANGE}")
        self.say(f"  Prompts   {url}/api/certification")

    def begin(self, step: Step) -> None:
        if self._manual:
            self.say()
            self.say(f"{step.name}: {step.requires}")

    def verdict(self, verdict: Verdict) -> None:
        word, colour = _MARKS[verdict.outcome]
        mark = f"\x1b[{colour}m{word}\x1b[0m" if self._colour else word
        self.say(f"  {verdict.step.name}", mark)
        for line in explanation(verdict):
            self.say(f"      {line}")

    def summary(self, result: Result) -> None:
        self.say()
        for suite, group in groupby(result.verdicts, lambda verdict: verdict.step.suite):
            outcomes = [verdict.outcome for verdict in group]
            counts = (f"{outcomes.count(o)} {o}" for o in _MARKS if o in outcomes)
            self.say(f"{suite:<15}{', '.join(counts)}")
        if failed := [v.step.name for v in result.verdicts if v.outcome == "failed" and v.reached]:
            self.say()
            self.say(f"Failed: {' '.join(failed)}")
        if result.stopped:
            self.say(f"The run ended early: {result.stopped}")
            if lines := result.stderr.strip().splitlines()[-_STDERR_LINES:]:
                self.say("The end of the client's standard error:")
                for line in lines:
                    self.say(f"  {line[:200]}")
        self.say()
        self.say(f"{headline(result)} on {result.begin_string}: {result.tally}")

    def catalogue(self, suites: list[Suite]) -> None:
        width = max(len(step.name) for suite in suites for step in suite.steps)
        for suite in suites:
            self.say(f"{suite.name}: {suite.about}")
            for step in suite.steps:
                self.say(f"  {step.name:<{width}}  {step.requires}")


def headline(result: Result) -> str:
    if result.certified:
        return "Certified in part" if result.count("skipped") else "Certified"
    return "Not certified" if result.count("failed") else "Not certified, since nothing passed,"


def explanation(verdict: Verdict) -> list[str]:
    lines = [verdict.cause, *map(describe_finding, verdict.findings[:_FINDINGS])]
    return list(dict.fromkeys(filter(None, lines)))


def one_line(text: str) -> str:
    """A client's text can neither start a line of its own nor drive the terminal."""
    return escape(legible(text).replace(SOH, "|"))
