"""A scenario file, read and checked whole."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from yaml import Node, SequenceNode

from fixgw.testing._process import Launch

from . import values
from .config import launch_of
from .document import Problem, is_empty, items, keyed, read_documents, scalar
from .steps import Step, read_step

KEYS = ("name", "description", "source", "config", "fix_version", "timeout", "steps")

_TIMEOUT = 10.0


class Invalid(Exception):
    def __init__(self, problems: list[Problem]) -> None:
        self.problems = problems


@dataclass(frozen=True, slots=True)
class Scenario:
    # The path as it was given, or a shipped scenario's name.
    label: str
    path: Path
    name: str
    source: str
    launch: Launch
    versions: list[str]
    timeout: float
    steps: list[Step]


def read_scenarios(path: Path, label: str) -> list[Scenario]:
    """A file may hold several, with --- between them."""
    problems: list[Problem] = []
    scenarios = []
    with _collecting(problems):
        documents = read_documents(path)
        if not documents:
            raise Problem(None, "it is empty; a scenario has `steps:`, and a list under that")
        for document in documents:
            with _collecting(problems):
                scenarios.append(_scenario(document, path, label, problems))
    if problems:
        raise Invalid(sorted(problems, key=lambda problem: problem.line or 0))
    return scenarios


def _scenario(document: Node, path: Path, label: str, problems: list[Problem]) -> Scenario:
    if isinstance(document, SequenceNode):
        raise Problem(document, "a scenario is a mapping: put `steps:` above this list")
    keys = keyed(document, "a scenario", KEYS)
    listed = keys.get("steps")
    if not isinstance(listed, SequenceNode) or not listed.value:
        raise Problem(listed or document, "a scenario needs `steps:`, and a list under that")
    steps = []
    for node in listed.value:
        with _collecting(problems):
            steps.append(read_step(node))
    if len(steps) == len(listed.value):
        problems += _misnamed_clients(steps)
        if not any(step.is_check for step in steps):
            problems.append(Problem(listed, "no step expects anything; add an expect step"))
    versions, timeout = ["4.4"], _TIMEOUT
    with _collecting(problems):
        if "fix_version" in keys:
            versions = _versions(keys["fix_version"])
        if "timeout" in keys:
            timeout = float(values.read(values.seconds, keys["timeout"], "timeout"))
    texts = (scalar(keys[key]) if key in keys else "" for key in ("name", "source"))
    name, source = (" ".join(text.split()) for text in texts)
    launch = launch_of(keys.get("config"), path.parent)
    return Scenario(label, path, name or path.stem, source, launch, versions, timeout, steps)


def _versions(node: Node) -> list[str]:
    if is_empty(node) or not items(node):
        raise Problem(node, "fix_version: it has no value")
    return [values.read(values.fix_version, item, "fix_version") for item in items(node)]


def _misnamed_clients(steps: list[Step]) -> Iterator[Problem]:
    """A slip in a name would make a new client, to which nothing ever happens."""
    speaking = {step.client for step in steps if step.name in ("send", "logon")}
    listening = {step.client for step in steps if step.name == "expect"}
    spelled = {name.lower(): name for name in speaking if name}
    for step in steps:
        if (name := step.client) is None or name in speaking:
            continue
        if name.lower() in spelled:
            like = spelled[name.lower()]
            yield Problem(step.line, f"the client {name} differs from {like} only by letter case")
        elif name not in listening:
            remedy = "check the name, or start with a logon step for it"
            yield Problem(step.line, f"the client {name} never sends or logs on; {remedy}")


@contextmanager
def _collecting(problems: list[Problem]) -> Iterator[None]:
    try:
        yield
    except Problem as problem:
        problems.append(problem)
