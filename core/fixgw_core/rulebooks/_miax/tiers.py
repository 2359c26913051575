"""A long price level, indexed so that an allocation reads only those who can have a share."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from sortedcontainers import SortedList

from ..._engine.order_book import Level
from ..._engine.shares import Sizes
from ..._model.order import Order, Origin
from .capacity import is_customer

# A key starts with one of these, and ends with the order's priority.
_CUSTOMERS, _QUOTES, _BY_SIZE, _SELF_TRADE = range(4)

Key = tuple[Any, ...]


class Tiers:
    """It holds the orders that display something."""

    __slots__ = ("_by_size_total", "_filed", "_keys", "_level")

    def __init__(self, level: Level) -> None:
        self._level = level
        self._keys: SortedList[Key] = SortedList()
        self._filed: dict[int, list[Key]] = {}
        self._by_size_total = 0
        for priority in level:
            self.reindex(priority)

    def reindex(self, priority: int) -> None:
        for key in self._filed.pop(priority, ()):
            self._keys.remove(key)
            self._by_size_total += key[1] if key[0] == _BY_SIZE else 0
        order = self._level.get(priority)
        if order and order.shown:
            self._filed[priority] = keys = _keys(order)
            for key in keys:
                self._keys.add(key)
                self._by_size_total -= key[1] if key[0] == _BY_SIZE else 0

    def contenders(self, taker: Order) -> tuple[Sizes, int]:
        """Those that can have a share or stop the taker, in time order; and what the rest offer.

        A pro-rata share goes to no order ahead of a larger one, and is at least one contract. So
        n contracts go no further than the n largest.
        """
        found: set[int] = set()
        left = taker.leaves
        for key in self._under(_CUSTOMERS):
            found.add(key[-1])
            left -= self._level[key[-1]].shown
            if left <= 0:
                break
        else:
            found.update(key[-1] for key in self._under(_QUOTES))
            found.update(key[-1] for key in islice(self._under(_BY_SIZE), left))
            found.update(key[-1] for key in islice(self._under(_SELF_TRADE, taker.owner), 1))
        listed = sum(-key[1] for p in found for key in self._filed[p] if key[0] == _BY_SIZE)
        orders = (self._level[priority] for priority in sorted(found))
        return [(order, order.shown) for order in orders], self._by_size_total - listed

    def _under(self, *start: object) -> Iterator[Key]:
        for key in self._keys.irange(start):
            if key[: len(start)] != start:
                return
            yield key


def _keys(order: Order) -> list[Key]:
    priority = order.priority
    if is_customer(order):
        return [(_CUSTOMERS, priority)]
    is_order = order.origin is Origin.ORDER
    keys: list[Key] = [(_BY_SIZE, -order.shown, priority) if is_order else (_QUOTES, priority)]
    if order.terms.self_trade is not None:
        keys.append((_SELF_TRADE, order.owner, priority))
    return keys
