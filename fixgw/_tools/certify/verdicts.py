"""The result of each step, and of the whole run."""

from dataclasses import dataclass, field
from typing import Literal

from fixgw._server.session.findings import Finding

from .steps import Step
from .transcript import LoggedMessage, Remark

Outcome = Literal["passed", "failed", "skipped"]


@dataclass(slots=True)
class Verdict:
    step: Step
    outcome: Outcome
    cause: str = ""
    seconds: float = 0
    # False for a step that the run ended before.
    reached: bool = True
    evidence: LoggedMessage | None = None
    entries: list[LoggedMessage | Remark] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)


@dataclass(slots=True)
class Result:
    """It is filled in as the run goes, so that whatever ends the run, there is a report."""

    steps: list[Step]
    begin_string: str
    # The adapter's command. None means that a person drives the client.
    command: str | None
    verdicts: list[Verdict] = field(default_factory=list)
    # Why the run ended early.
    stopped: str = ""
    stderr: str = ""

    def count(self, outcome: Outcome) -> int:
        return sum(verdict.outcome == outcome for verdict in self.verdicts)

    @property
    def certified(self) -> bool:
        return not self.count("failed") and self.count("passed") > 0

    @property
    def tally(self) -> str:
        passed, failed, skipped = self.count("passed"), self.count("failed"), self.count("skipped")
        unreached = sum(not verdict.reached for verdict in self.verdicts)
        aside = f" ({unreached} of them not reached)" if unreached else ""
        return f"{passed} passed, {failed} failed{aside}, {skipped} skipped"

    def finish(self) -> None:
        """Fails every step that the run did not reach."""
        for step in self.steps[len(self.verdicts) :]:
            cause = f"not reached: {self.stopped}"
            self.verdicts.append(Verdict(step, "failed", cause, reached=False))
