"""Units for a rulebook's parameters. The config reads them, so a rulebook needs no config code."""

from dataclasses import dataclass

from .order_terms import MAX_QUANTITY
from .prices import DOLLAR

PERCENT = DOLLAR

# A parameter's value, as JSON data.
Value = int | bool | str | list[list[int]]


@dataclass(frozen=True, slots=True)
class Dollars:
    """An amount of money, held as a price."""

    least: int | None = None


@dataclass(frozen=True, slots=True)
class DollarsByPrice:
    """One amount; or rows of a lowest price and the amount from there up, lowest first."""


@dataclass(frozen=True, slots=True)
class Seconds:
    """A duration, held in nanoseconds."""

    least: float = 0
    most: float = 86_400


@dataclass(frozen=True, slots=True)
class Count:
    """A whole number, from zero."""

    most: int = MAX_QUANTITY


@dataclass(frozen=True, slots=True)
class Percent:
    """A percentage above zero, held as a price is."""

    zero_is_off: bool = False
