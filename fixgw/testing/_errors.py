"""What the handle and the client raise."""

from typing import Any


class ExchangeError(Exception):
    """The exchange did not start, has died, or cannot be reached."""


class BadConfig(ExchangeError):
    """Its text gives the file, the place and the remedy."""


class Refused(ExchangeError):
    """The exchange refused a call or a logon. `code` is the reason code, where there is one."""

    def __init__(self, text: str, code: str | None = None) -> None:
        super().__init__(text)
        self.code = code


class Unmet(AssertionError):
    """What was expected or waited for did not come. Its first line stands alone."""


def is_users_failure(failure: Any) -> bool:
    """As `__tracebackhide__`, it has pytest show the test's own line, unless the fault is ours."""
    return failure is not None and isinstance(failure.value, ExchangeError | Unmet)
