"""An order book's sides, stops and groups. They keep order; they decide nothing."""

import heapq
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from itertools import groupby
from typing import Protocol, TypeVar, cast

from sortedcontainers import SortedDict, SortedList

from .._model.order import Order

# Orders by priority. A plain dict slows down as its front is deleted.
Level = OrderedDict[int, Order]


class Index(Protocol):
    """A policy's own arrangement of one level."""

    def reindex(self, priority: int) -> None:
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
            self._reindex(price, order.priority)

    def remove(self, order: Order) -> None:
        price = order.ranked
        assert price is not None
        level = self._levels[price]
        del level[order.priority]
        self._count(order, -order.shown)
        if self._indexes:
            self._reindex(price, order.priority)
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
        self._reindex(old.ranked, old.priority)

    def requeue(self, order: Order, priority: int) -> None:
        """Sends an order to the back of its level."""
        assert order.ranked is not None
        level = self._levels[order.ranked]
        del level[order.priority]
        self._reindex(order.ranked, order.priority)
        order.priority = priority
        level[priority] = order
        self._reindex(order.ranked, priority)

    def show(self, order: Order, size: int) -> None:
        self._count(order, size - order.shown)
        order.shown = size
        if self._indexes and order.ranked is not None:
            self._reindex(order.ranked, order.priority)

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

    def _reindex(self, price: int, priority: int) -> None:
        if index := self._indexes.get(price):
            index.reindex(priority)

    def _count(self, order: Order, change: int) -> None:
        price = order.displayed
        if price is None or not change:
            return
        self.moved.add(price)
        _add_size(self.sizes, price, change)
        if price != order.ranked:
            _add_size(self._apart, price, change)


def _add_size(sizes: dict[int, int], price: int, change: int) -> None:
    if size := sizes.get(price, 0) + change:
        sizes[price] = size
    else:
        del sizes[price]


class Stops:
    """Stop orders that are waiting for a sale at or through their price."""

    __slots__ = ("_buys", "_sells", "count")

    def __init__(self) -> None:
        # Keyed so that each side's first entry is the next to trigger.
        self._buys: SortedDict[tuple[int, int], Order] = SortedDict()
        self._sells: SortedDict[tuple[int, int], Order] = SortedDict()
        self.count = 0

    def add(self, order: Order) -> None:
        (self._buys if order.buys else self._sells)[_stop_key(order)] = order
        self.count += 1

    def remove(self, order: Order) -> None:
        del (self._buys if order.buys else self._sells)[_stop_key(order)]
        self.count -= 1

    def trigger(self, sale: int) -> list[Order]:
        """Takes out the stops that this sale triggers, oldest first."""
        triggered = []
        for side, bound in ((self._buys, sale), (self._sells, -sale)):
            while side and side.peekitem(0)[0][0] <= bound:
                triggered.append(side.popitem(0)[1])
        self.count -= len(triggered)
        return sorted(triggered, key=lambda order: order.priority)


def _stop_key(order: Order) -> tuple[int, int]:
    price = order.terms.stop_price
    assert price is not None
    return (price if order.buys else -price), order.priority


class Groups:
    """Orders that a change of price affects alike, so that one can answer for its group."""

    __slots__ = ("_groups", "_key_of", "_keys")

    def __init__(self, key_of: Callable[[Order], Hashable]) -> None:
        self._key_of = key_of
        self._keys: dict[int, Hashable] = {}
        self._groups: dict[Hashable, dict[int, Order]] = {}

    def __bool__(self) -> bool:
        return bool(self._keys)

    def __contains__(self, order: Order) -> bool:
        return order.id in self._keys

    def __iter__(self) -> Iterator[Order]:
        """In no particular order."""
        for group in self._groups.values():
            yield from group.values()

    def add(self, order: Order) -> None:
        """Adds an order, or moves one that has changed to its new group."""
        self.discard(order)
        key = self._keys[order.id] = self._key_of(order)
        self._groups.setdefault(key, {})[order.id] = order

    def discard(self, order: Order) -> None:
        if order.id in self._keys:
            key = self._keys.pop(order.id)
            del self._groups[key][order.id]
            if not self._groups[key]:
                del self._groups[key]

    def where(self, test: Callable[[Order], object]) -> list[Order]:
        """`test` may read only what the orders of a group share. It is put to one of each."""
        groups = [group.values() for group in self._groups.values()]
        return [order for group in groups if test(next(reversed(group))) for order in group]
