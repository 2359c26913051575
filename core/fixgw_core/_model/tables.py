"""A venue's table of amounts by price."""

from dataclasses import dataclass
from itertools import pairwise

from .prices import parse_price


@dataclass(frozen=True, slots=True)
class PriceTable:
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
