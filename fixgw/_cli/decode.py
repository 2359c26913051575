"""`fixgw decode`."""

from .exits import fail


def decode() -> None:
    fail("this version has no `decode`")
