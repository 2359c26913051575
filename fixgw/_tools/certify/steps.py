"""A suite is a module, and each public coroutine in it is a step. Docstrings are shown to users."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from inspect import iscoroutinefunction
from types import ModuleType
from typing import NamedTuple

from .step_context import StepContext

Script = Callable[[StepContext], Awaitable[None]]

USUAL_HEARTBEAT = 30

_heartbeats: dict[Script, int | None] = {}


@dataclass(frozen=True, slots=True)
class Step:
    suite: str
    title: str
    requires: str
    script: Script
    # The interval that the client is logged on with first. None leaves logging on to the script.
    heartbeat: int | None

    @property
    def name(self) -> str:
        return f"{self.suite}.{self.title}"


class Suite(NamedTuple):
    name: str
    about: str
    steps: list[Step]


def suite_of(module: ModuleType) -> Suite:
    suite, steps = module.__name__.rpartition(".")[2].replace("_", "-"), []
    for name, script in vars(module).items():
        if iscoroutinefunction(script) and not name.startswith("_"):
            requires = " ".join(str(script.__doc__).split())
            heartbeat = _heartbeats.get(script, USUAL_HEARTBEAT)
            steps.append(Step(suite, name.replace("_", "-"), requires, script, heartbeat))
    return Suite(suite, str(module.__doc__).removesuffix("."), steps)


def starts_with_heartbeat(interval: int | None) -> Callable[[Script], Script]:
    def mark(script: Script) -> Script:
        _heartbeats[script] = interval
        return script

    return mark
