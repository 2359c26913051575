"""`fixgw load`."""

from .exits import fail


def load() -> None:
    fail("this version has no `load`")
