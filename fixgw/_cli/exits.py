import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

CHECK_FAILED, BAD_INPUT = 1, 2


def fail(message: object, status: int = BAD_INPUT) -> NoReturn:
    for line in str(message).splitlines():
        print(f"fixgw: {line}", file=sys.stderr)
    raise SystemExit(status)


@contextmanager
def failing(*errors: type[Exception], prefix: str = "", status: int = BAD_INPUT) -> Iterator[None]:
    """Any of these errors ends the command, with its own text."""
    try:
        yield
    except errors as error:
        fail(f"{prefix}{error}", status)
