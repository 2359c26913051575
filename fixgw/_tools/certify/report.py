"""The result as JUnit XML, and as one self-contained HTML page."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from importlib.metadata import version
from importlib.resources import files
from itertools import groupby
from pathlib import Path

import jinja2

from fixgw._fix.names import Named, names_for
from fixgw._fix.text import decode

from ..junit import Case, write_junit
from .adapter_driver import without_passwords
from .client import TEST_ID
from .terminal import explanation, headline, one_line
from .transcript import LoggedMessage, Remark
from .verdicts import Result, Verdict

# A step's first and last entries; only a client that floods has more.
_MOST_ENTRIES = 300
_LONGEST_MESSAGE = 4000
_MOST_FIELDS = 200
# What tells most about a message, in the order that it is shown.
_SUMMARY_TAGS = "43 97 11 41 150 39 54 38 44 32 31 14 151 112 7 16 36 108 141 117 297 326 58"


@dataclass(frozen=True, slots=True)
class Row:
    kind: str
    time: str
    title: str
    summary: str = ""
    raw: str = ""
    # Each field's tag, name, value and the value's meaning.
    fields: tuple[tuple[str, str, str, str], ...] = ()
    evidence: bool = False
    # A TestRequest of ours, or its answer, that only makes sure the client has caught up.
    routine: bool = False


def write(result: Result, junit: Path | None, html: Path | None) -> Iterator[str]:
    """Yields what goes wrong, so that a bad path for one report does not cost the other."""
    for writer, path in ((_write_junit, junit), (_write_html, html)):
        try:
            if path:
                writer(path, result)
        except OSError as error:
            yield f"cannot write {path}: {error.strerror}"


def _write_junit(path: Path, result: Result) -> None:
    def case(verdict: Verdict) -> Case:
        step, rows = verdict.step, _rows(verdict, result) if verdict.outcome == "failed" else []
        lines = [f"{row.time} {row.kind:<8} {row.raw or row.title}" for row in rows]
        detail = "\n".join([step.requires, *map(one_line, explanation(verdict)), "", *lines])
        return Case(step.suite, step.name, verdict.outcome, verdict.seconds, verdict.cause, detail)

    write_junit(path, map(case, result.verdicts))


def _write_html(path: Path, result: Result) -> None:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["line"] = one_line
    template = environment.from_string((files(__package__) / "report.html").read_text("utf-8"))
    page = template.render(
        result=result,
        command=result.command and without_passwords(result.command),
        headline=headline(result).partition(",")[0],
        suites=[(k, list(group)) for k, group in groupby(result.verdicts, lambda v: v.step.suite)],
        rows=lambda verdict: _rows(verdict, result),
        stderr="\n".join(map(one_line, result.stderr.splitlines())),
        written=f"{datetime.now().astimezone():%Y-%m-%d %H:%M:%S %Z}",
        version=version("fixgw"),
    )
    path.write_text(page, "utf-8")


def _rows(verdict: Verdict, result: Result) -> list[Row]:
    entries, names = verdict.entries, names_for(result.begin_string)
    if (excess := len(entries) - _MOST_ENTRIES) > 0:
        half = _MOST_ENTRIES // 2
        gap = Remark("note", f"{excess} more are left out here.", entries[half].time)
        entries = [*entries[:half], gap, *entries[-half:]]
    # Where the session itself is in question, no message is routine.
    hides_routine = verdict.step.suite != "session"
    return [
        _message(entry, names, entry is verdict.evidence, hides_routine)
        if isinstance(entry, LoggedMessage)
        else Row(entry.kind, _clock(entry.time), one_line(entry.text))
        for entry in entries
    ]


def _message(
    message: LoggedMessage, names: dict[str, Named], evidence: bool, hides_routine: bool
) -> Row:
    def decoded(tag: str, value: str) -> tuple[str, str, str, str]:
        named = names.get(tag, Named("", ""))
        shown = one_line(value[:_LONGEST_MESSAGE])
        return one_line(tag[:20]), named.name, shown, named.values.get(value, "")

    summary = []
    for tag in _SUMMARY_TAGS.split():
        if tag in message.fields:
            _, name, value, meaning = decoded(tag, message.fields[tag])
            summary.append(f"{name} {meaning.lower().replace('_', ' ') or value[:200]}")
    kind = names["35"].values.get(message.type, "Unreadable")
    return Row(
        "client" if message.inbound else "fixgw",
        _clock(message.time),
        f"{kind} #{message.number}",
        " · ".join(summary),
        one_line(decode(message.data[:_LONGEST_MESSAGE])),
        tuple(decoded(tag, value) for tag, value in message.pairs[:_MOST_FIELDS]),
        evidence,
        hides_routine and not evidence and message.get("112").startswith(TEST_ID),
    )


def _clock(time: int) -> str:
    return f"{datetime.fromtimestamp(time / 1e9):%H:%M:%S.%f}"[:-3]
