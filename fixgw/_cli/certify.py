"""`fixgw certify`."""

from .exits import fail


def certify() -> None:
    fail("this version has no `certify`")
