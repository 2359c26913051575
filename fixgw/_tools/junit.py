"""Verdicts as JUnit XML, which CI servers read."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from junitparser import Failure, JUnitXml, Skipped, TestCase, TestSuite

from fixgw._fix.escaping import escape
from fixgw._fix.text import SOH, legible

_NOT_XML = re.compile("[^\t\n\r -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


@dataclass(frozen=True, slots=True)
class Case:
    suite: str
    name: str
    outcome: Literal["passed", "failed", "skipped"]
    seconds: float
    # One line, and then all that stands behind it.
    message: str = ""
    detail: str = ""


def write_junit(path: Path, cases: Iterable[Case]) -> None:
    suites: dict[str, TestSuite] = {}
    for case in cases:
        test = TestCase(_text(case.name), _text(case.suite), round(case.seconds, 3))
        if case.outcome != "passed":
            result = (Failure if case.outcome == "failed" else Skipped)(_text(case.message))
            result.text = _text(case.detail)
            test.result = [result]
        suites.setdefault(case.suite, TestSuite(_text(case.suite))).add_testcase(test)
    report = JUnitXml()
    for suite in suites.values():
        report.add_testsuite(suite)
    report.update_statistics()  # type: ignore[no-untyped-call]
    path.parent.mkdir(parents=True, exist_ok=True)
    report.write(str(path))


def _text(text: str) -> str:
    """XML cannot hold control characters, even escaped."""
    return _NOT_XML.sub(lambda found: escape(found[0]), legible(text).replace(SOH, "|"))
