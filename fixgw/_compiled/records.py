"""Gives a compiled dataclass what compiling takes from it."""

from typing import Any


def complete(record: Any, annotations: dict[str, str]) -> None:
    """The store reads its fields' types, and `copy` has to go through its constructor."""
    record.__annotations__ = annotations
    record.__reduce__ = lambda self: (record, tuple([getattr(self, name) for name in annotations]))
