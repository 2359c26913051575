"""Units for a rulebook's parameters. The config reads them, so a rulebook needs no config code."""

from dataclasses import dataclass
from itertools import pairwise

from .order_terms import MAX_QUANTITY
from .prices import DOLLAR, parse_price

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


@dataclass(frozen=True, slots=True)
class PriceTable:
    """A venue's table of amounts by price."""

    # The highest price of each row and its amount, lowest first.
    rows: tuple[tuple[int, int], ...]
    above: int

    @classmethod
    def of(cls, *rows: tuple[str, str], above: str) -> "PriceTable":
        return cls(tuple((parse_price(p), parse_price(a)) for p, a in rows), parse_price(above))

    @classmethod
    def from_parameter(cls, value: int | list[list[int]]) -> "PriceTable":
        if isinstance(value, int):
            return cls((), value)
        rows = ((following[0] - 1, row[1]) for row, following in pairwise(value))
        return cls(tuple(rows), value[-1][1])

    def __getitem__(self, price: int) -> int:
        return next((amount for highest, amount in self.rows if price <= highest), self.above)
