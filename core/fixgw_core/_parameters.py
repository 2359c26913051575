"""Units for a rulebook's parameters. The config reads them, so a rulebook needs no config code."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Dollars:
    """Marks an amount of money, held as a price."""


@dataclass(frozen=True, slots=True)
class Seconds:
    """Marks a duration, held in nanoseconds."""

    least: float = 0
    most: int = 86_400
