"""A suite is a module of steps. A step is a function, and its docstring says what it requires."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass

from .step_context import StepContext

Script = Callable[[StepContext], Awaitable[None]]

USUAL_HEARTBEAT = 30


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


class Suite:
    def __init__(self, name: str, about: str) -> None:
        self.name, self.about = name, about
        self.steps: list[Step] = []

    def step(self, script: Script) -> Script:
        return self.step_on(USUAL_HEARTBEAT)(script)

    def step_on(self, heartbeat: int | None) -> Callable[[Script], Script]:
        def add(script: Script) -> Script:
            title, requires = script.__name__.replace("_", "-"), script.__doc__ or ""
            self.steps.append(Step(self.name, title, " ".join(requires.split()), script, heartbeat))
            return script

        return add
