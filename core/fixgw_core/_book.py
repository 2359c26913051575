"""One side of an order book. It keeps order; it decides nothing."""

import heapq
from collections import OrderedDict
from collections.abc import Iterator
from itertools import groupby

from sortedcontainers import SortedList

from ._orders import Order

# Orders by priority. A plain dict slows down as its front is deleted.
Level = OrderedDict[int, Order]


class Ladder:
    """Resting orders by ranked price, and the size displayed at each price."""

    __slots__ = ("_apart", "_keys", "_levels", "_sign", "best", "moved", "sizes")

    def __init__(self, *, buys: bool) -> None:
        self._sign = -1 if buys else 1
        self._keys: SortedList[int] = SortedList()
        self._levels: dict[int, Level] = {}
        # Size displayed away from its ranked price, where there may be no level to find it by.
        self._apart: dict[int, int] = {}
        self.best: int | None = None
        self.sizes: dict[int, int] = {}
        # Displayed prices whose size the current command has changed.
        self.moved: set[int] = set()

    def add(self, order: Order) -> None:
        """Puts an order at the back of its level."""
        price = order.ranked
        assert price is not None
        level = self._levels.get(price)
        if level is None:
            level = self._levels[price] = Level()
            key = price * self._sign
            self._keys.add(key)
            if self.best is None or key < self.best * self._sign:
                self.best = price
        level[order.priority] = order
        self._count(order, order.shown)

    def remove(self, order: Order) -> None:
        price = order.ranked
        assert price is not None
        level = self._levels[price]
        del level[order.priority]
        self._count(order, -order.shown)
        if not level:
            del self._levels[price]
            self._keys.remove(price * self._sign)
            if price == self.best:
                self.best = self._keys[0] * self._sign if self._levels else None

    def substitute(self, old: Order, new: Order) -> None:
        """Gives `new` the very place of `old`."""
        assert old.ranked is not None
        new.priority, new.ranked, new.displayed = old.priority, old.ranked, old.displayed
        self._levels[old.ranked][old.priority] = new
        self._count(new, new.shown - old.shown)

    def requeue(self, order: Order, priority: int) -> None:
        """Sends an order to the back of its level."""
        assert order.ranked is not None
        level = self._levels[order.ranked]
        del level[order.priority]
        order.priority = priority
        level[priority] = order

    def show(self, order: Order, size: int) -> None:
        self._count(order, size - order.shown)
        order.shown = size

    def redisplay(self, order: Order, price: int | None) -> None:
        """Shows an order at another price. It keeps its place."""
        self._count(order, -order.shown)
        order.displayed = price
        self._count(order, order.shown)

    def level(self, price: int) -> Level | None:
        return self._levels.get(price)

    def levels(self) -> Iterator[tuple[int, Level]]:
        """Best first."""
        for key in self._keys:
            yield key * self._sign, self._levels[key * self._sign]

    def orders(self) -> Iterator[Order]:
        """By price, then time."""
        for _, level in self.levels():
            yield from level.values()

    def displayed(self) -> Iterator[tuple[int, int]]:
        """Displayed prices and sizes, best first."""
        sign = self._sign
        for key, _ in groupby(heapq.merge(self._keys, sorted(p * sign for p in self._apart))):
            if size := self.sizes.get(key * sign):
                yield key * sign, size

    def top(self) -> int | None:
        """The best displayed price."""
        return next(self.displayed(), (None,))[0]

    def _count(self, order: Order, change: int) -> None:
        price = order.displayed
        if price is None or not change:
            return
        self.moved.add(price)
        _tally(self.sizes, price, change)
        if price != order.ranked:
            _tally(self._apart, price, change)


def _tally(sizes: dict[int, int], price: int, change: int) -> None:
    if size := sizes.get(price, 0) + change:
        sizes[price] = size
    else:
        del sizes[price]
