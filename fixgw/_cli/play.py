"""`fixgw play`."""

from .exits import fail


def play() -> None:
    fail("this version has no `play`")
