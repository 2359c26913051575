"""The ways that a step ends without passing."""

from fixgw._server.session.findings import Finding

from .transcript import LoggedMessage


class Failed(Exception):
    def __init__(self, cause: str, evidence: LoggedMessage | None = None) -> None:
        self.cause, self.evidence = cause, evidence


class Missed(Failed):
    """What the step was waiting for did not come."""


class Unsupported(Exception):
    """The step is skipped."""


class Aborted(Exception):
    """No step can follow."""


def describe_finding(finding: Finding) -> str:
    return f"the exchange found {finding.code}: {finding.text}; {finding.remedy}"
