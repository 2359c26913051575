"""Allocation at one price: priority customers first, and then pro rata by size."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any, Final

from sortedcontainers import SortedList

from ..._engine import self_trade
from ..._engine.market import Market
from ..._engine.order_book import Level
from ..._engine.shares import Sizes, by_time, pro_rata, total
from ..._model.order import Order, Origin
from ..._model.order_terms import Role
from ..._policies.composite import best_quote, is_day_quote
from .capacity import is_customer

# A shorter level is quicker to read than to index.
_LONG_LEVEL: Final = 16
# A key in `Tiers` starts with one of these, and ends with the order's priority.
_CUSTOMERS, _QUOTES, _BY_SIZE, _SELF_TRADE = range(4)

Key = tuple[Any, ...]


@dataclass(frozen=True, slots=True)
class CustomerProRata:
    """Priority customers by time; the lead's entitlement; priority quotes; then everyone else."""

    # The widest that a priority quote may be.
    quote_width: int
    # The primary lead market maker's percentage against one rival, and against more.
    entitlement: tuple[int, int]
    # It has all of an order of this size or less.
    small_order: int

    def shares(self, market: Market, level: Level, taker: Order) -> Sizes:
        if len(level) < _LONG_LEVEL:
            offered, unlisted = [(order, order.shown) for order in level.values() if order.shown], 0
        else:
            contra = market.contra(taker)
            assert contra.best is not None
            offered, unlisted = contra.index(contra.best, Tiers).contenders(taker)
        offered = offered or [(order, order.leaves) for order in level.values()]
        if taker.terms.self_trade:
            # An order that may not trade must not dilute the others' shares, so it is met first.
            customers = by_time([pair for pair in offered if is_customer(pair[0])], taker.leaves)
            own = [pair for pair in offered if not is_customer(pair[0]) and _own(taker, pair[0])]
            if own and total(customers) < taker.leaves:
                return [*customers, own[0]]
        small = taker.terms.quantity <= self.small_order
        return self.split(market, offered, taker.leaves, small, unlisted)

    def met_in_turn(self, level: Level, taker: Order) -> Iterable[Order]:
        if taker.terms.self_trade is None:
            return level.values()
        return sorted(level.values(), key=lambda o: 0 if is_customer(o) else 2 - _own(taker, o))

    def split(
        self, market: Market, offered: Sizes, quantity: int, small: bool = False, unlisted: int = 0
    ) -> Sizes:
        """`offered` is in time order. The shares sum to `quantity`, or to all that is offered."""
        customers: Sizes = []
        quotes: Sizes = []
        others: Sizes = []
        for pair in offered:
            if is_customer(pair[0]):
                customers.append(pair)
            else:
                (quotes if self._has_priority(market, pair[0]) else others).append(pair)
        shares = by_time(customers, quantity)
        owners = [order.owner for order, _ in quotes]
        lead = next((o for o in owners if market.ledger.member(o).role is Role.PLMM), None)
        leads = [pair for pair in quotes if pair[0].owner == lead]
        rivals = [pair for pair in quotes if pair[0].owner != lead]
        if leads:
            left = quantity - total(shares)
            shares += by_time(leads, left if small else self._entitled(leads, rivals, left))
        shares += pro_rata(rivals, quantity - total(shares))
        return shares + pro_rata(others, quantity - total(shares), unlisted)

    def _entitled(self, leads: Sizes, rivals: Sizes, quantity: int) -> int:
        percent = self.entitlement[len({order.owner for order, _ in rivals}) > 1]
        by_size = quantity * total(leads) // (total(leads) + total(rivals))
        return max(by_size, quantity * percent // 100)

    def _has_priority(self, market: Market, order: Order) -> bool:
        if not is_day_quote(order) or order.limit is None:
            return False
        bid, ask = best_quote(market, order.owner)
        other_side = ask if order.buys else bid
        return other_side is not None and abs(other_side - order.limit) <= self.quote_width


def _own(taker: Order, maker: Order) -> bool:
    return taker.terms.self_trade is not None and self_trade.applies(taker, maker)


class Tiers:
    """A long level's displayed orders, indexed to find those who can have a share."""

    __slots__ = ("_by_size_total", "_keys", "_keys_of", "_level")

    def __init__(self, level: Level) -> None:
        self._level = level
        self._keys: SortedList[Key] = SortedList()
        self._keys_of: dict[int, list[Key]] = {}
        self._by_size_total = 0
        for priority in level:
            self.reindex(priority)

    def reindex(self, priority: int) -> None:
        for key in self._keys_of.pop(priority, ()):
            self._keys.remove(key)
            self._by_size_total += key[1] if key[0] == _BY_SIZE else 0
        order = self._level.get(priority)
        if order and order.shown:
            self._keys_of[priority] = keys = _tier_keys(order)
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
            found |= {key[-1] for key in self._under(_QUOTES)}
            found |= {key[-1] for key in islice(self._under(_BY_SIZE), left)}
            found |= {key[-1] for key in islice(self._under(_SELF_TRADE, taker.owner), 1)}
        listed = sum(-key[1] for p in found for key in self._keys_of[p] if key[0] == _BY_SIZE)
        orders = [self._level[priority] for priority in sorted(found)]
        return [(order, order.shown) for order in orders], self._by_size_total - listed

    def _under(self, *start: object) -> Iterator[Key]:
        for key in self._keys.irange(start):
            if key[: len(start)] != start:
                return
            yield key


def _tier_keys(order: Order) -> list[Key]:
    priority = order.priority
    if is_customer(order):
        return [(_CUSTOMERS, priority)]
    is_order = order.origin is Origin.ORDER
    keys: list[Key] = [(_BY_SIZE, -order.shown, priority) if is_order else (_QUOTES, priority)]
    if order.terms.self_trade is not None:
        keys.append((_SELF_TRADE, order.owner, priority))
    return keys
