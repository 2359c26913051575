import sys
from typing import NoReturn

CHECK_FAILED, BAD_INPUT = 1, 2


def fail(message: object, status: int = BAD_INPUT) -> NoReturn:
    for line in str(message).splitlines():
        print(f"fixgw: {line}", file=sys.stderr)
    raise SystemExit(status)
