"""One side of an order book. It keeps order; it decides nothing."""

import heapq
from collections import OrderedDict
from collections.abc import Callable, Iterator
from itertools import groupby
from typing import Protocol, TypeVar, cast

from sortedcontainers import SortedList

from .._model.order import Order

# Orders by priority. A plain dict slows down as its front is deleted.
Level = OrderedDict[int, Order]


class Index(Protocol):
    """A policy's own arrangement of one level."""

    def refile(self, priority: int) -> None:
        """The order with this priority has come, gone or changed."""


AnIndex = TypeVar("AnIndex", bound=Index)


class Ladder:
    """Resting orders by ranked price, and the size displayed at each price."""

    __slots__ = ("_apart", "_indexes", "_keys", "_levels", "_sign", "best", "moved", "sizes")

    def __init__(self, *, buys: bool) -> None:
        self._sign = -1 if buys else 1
        self._keys: SortedList[int] = SortedList()
        self._levels: dict[int, Level] = {}
        # Size displayed away from its ranked price, where there may be no level to find it by.
        self._apart: dict[int, int] = {}
        self._indexes: dict[int, Index] = {}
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
        if self._indexes:
            self._refile(price, order.priority)

    def remove(self, order: Order) -> None:
        price = order.ranked
        assert price is not None
        level = self._levels[price]
        del level[order.priority]
        self._count(order, -order.shown)
        if self._indexes:
            self._refile(price, order.priority)
        if not level:
            del self._levels[price]
            self._indexes.pop(price, None)
            self._keys.remove(price * self._sign)
            if price == self.best:
                self.best = self._keys[0] * self._sign if self._levels else None

    def substitute(self, old: Order, new: Order) -> None:
        """Gives `new` the very place of `old`."""
        assert old.ranked is not None
        new.priority, new.ranked, new.displayed = old.priority, old.ranked, old.displayed
        self._levels[old.ranked][old.priority] = new
        self._count(new, new.shown - old.shown)
        self._refile(old.ranked, old.priority)

    def requeue(self, order: Order, priority: int) -> None:
        """Sends an order to the back of its level."""
        assert order.ranked is not None
        level = self._levels[order.ranked]
        del level[order.priority]
        self._refile(order.ranked, order.priority)
        order.priority = priority
        level[priority] = order
        self._refile(order.ranked, priority)

    def show(self, order: Order, size: int) -> None:
        self._count(order, size - order.shown)
        order.shown = size
        if self._indexes and order.ranked is not None:
            self._refile(order.ranked, order.priority)

    def redisplay(self, order: Order, price: int | None) -> None:
        """Shows an order at another price. It keeps its place."""
        self._count(order, -order.shown)
        order.displayed = price
        self._count(order, order.shown)

    def level(self, price: int) -> Level | None:
        return self._levels.get(price)

    def index(self, price: int, make: Callable[[Level], AnIndex]) -> AnIndex:
        """Made on first use, and then kept up to date for as long as the level lasts."""
        if price not in self._indexes:
            self._indexes[price] = make(self._levels[price])
        return cast(AnIndex, self._indexes[price])

    def levels(self) -> Iterator[tuple[int, Level]]:
        """Best first."""
        for key in self._keys:
            yield key * self._sign, self._levels[key * self._sign]

    def orders(self) -> Iterator[Order]:
        """By price, then time."""
        for _, level in self.levels():
            yield from level.values()

    def up_to(self, contra: int | None) -> Iterator[Order]:
        """Those whose ranked price locks or crosses a price on the other side."""
        if contra is not None:
            for key in self._keys.irange(maximum=contra * self._sign):
                yield from self._levels[key * self._sign].values()

    def displayed(self) -> Iterator[tuple[int, int]]:
        """Displayed prices and sizes, best first."""
        sign = self._sign
        for key, _ in groupby(heapq.merge(self._keys, sorted(p * sign for p in self._apart))):
            if size := self.sizes.get(key * sign):
                yield key * sign, size

    def top(self) -> int | None:
        """The best displayed price."""
        if not self._apart and (self.best is None or self.best in self.sizes):
            return self.best
        return next(self.displayed(), (None,))[0]

    def _refile(self, price: int, priority: int) -> None:
        if index := self._indexes.get(price):
            index.refile(priority)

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
