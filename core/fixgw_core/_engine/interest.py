"""What orders would buy and sell at each price. An auction's price is read from this."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import accumulate
from typing import TypeVar

from .._model.order import Order

# The lowest and highest prices.
Range = tuple[int, int]
Score = TypeVar("Score", int, tuple[int, int])


class Curve:
    """One side's open quantity by limit. None is a market order's."""

    __slots__ = ("_keys", "_sign", "_sizes", "_sums", "unpriced")

    def __init__(self, sizes: Iterable[tuple[int | None, int]], *, buys: bool) -> None:
        self._sign = sign = -1 if buys else 1
        by_limit = dict(sizes)
        self.unpriced = by_limit.pop(None, 0)
        # Best first, with the size at each, and the running totals once they have been needed.
        self._keys = sorted(limit * sign for limit in by_limit if limit is not None)
        self._sizes = [by_limit[key * sign] for key in self._keys]
        self._sums: list[int] | None = None

    def __iter__(self) -> Iterator[tuple[int | None, int]]:
        if self.unpriced:
            yield None, self.unpriced
        yield from zip((key * self._sign for key in self._keys), self._sizes, strict=True)

    def add(self, limit: int | None, quantity: int) -> None:
        """A negative quantity takes away."""
        self._sums = None
        if limit is None:
            self.unpriced += quantity
            return
        keys, sizes, key = self._keys, self._sizes, limit * self._sign
        place = bisect_left(keys, key)
        if place == len(keys) or keys[place] != key:
            keys.insert(place, key)
            sizes.insert(place, 0)
        sizes[place] += quantity
        if not sizes[place]:
            del keys[place], sizes[place]

    def at(self, price: int) -> int:
        """All that would trade at this price."""
        if self._sums is None:
            self._sums = list(accumulate(self._sizes, initial=self.unpriced))
        return self._sums[bisect_right(self._keys, price * self._sign)]

    @property
    def ends(self) -> list[int]:
        return [key * self._sign for key in self._keys[:1] + self._keys[-1:]]


@dataclass(slots=True)
class Interest:
    """Its searches bisect, so they cost little however many the orders, or wide the range."""

    demand: Curve
    supply: Curve

    @classmethod
    def of(cls, orders: Iterable[Order]) -> "Interest":
        bid_at: Counter[int | None] = Counter()
        offered_at: Counter[int | None] = Counter()
        for order in orders:
            (bid_at if order.buys else offered_at)[order.limit] += order.leaves
        return cls(Curve(bid_at.items(), buys=True), Curve(offered_at.items(), buys=False))

    def volume(self, price: int) -> int:
        return min(self.demand.at(price), self.supply.at(price))

    def imbalance(self, price: int) -> int:
        """Positive when buyers remain."""
        return self.demand.at(price) - self.supply.at(price)

    def ticks(self, tick: int, bounds: Iterable[int] = ()) -> range:
        """Every tick from the lowest to the highest of the limits and `bounds`."""
        prices = [*self.demand.ends, *self.supply.ends, *bounds]
        return range(min(prices), max(prices) + 1, tick) if prices else range(0)

    def most_volume(self, ticks: range) -> Range | None:
        """The ticks with the most volume, unless none has any."""
        return self._peak(ticks, self.volume)

    def least_imbalance(self, ticks: range) -> Range | None:
        """Those with the most volume that have the least imbalance."""

        def score(price: int) -> tuple[int, int]:
            demand, supply = self.demand.at(price), self.supply.at(price)
            return min(demand, supply), -abs(demand - supply)

        return self._peak(ticks, score)

    def least_through(self, tied: Range, tick: int) -> Range:
        """Of prices with the same volume, those that leave the least unfilled and priced through.

        Bids that are left above the price push it up, and offers below it push it down.
        """
        ticks, volume = range(tied[0], tied[1] + 1, tick), self.volume(tied[0])
        bids = max(self.demand.at(tied[1] + 1), volume)
        offers = max(self.supply.at(tied[0] - 1), volume)
        first = bisect_left(ticks, True, key=lambda price: self.demand.at(price + 1) <= bids)
        end = bisect_left(ticks, True, key=lambda price: self.supply.at(price - 1) > offers)
        return ticks[first], ticks[end - 1]

    def _peak(self, ticks: range, score: Callable[[int], Score]) -> Range | None:
        # The score only rises while buyers are in surplus, and only falls once sellers are.
        turn = bisect_left(ticks, True, key=lambda price: self.imbalance(price) < 0)
        either_side = ticks[max(turn - 1, 0) : turn + 1]
        if not any(map(self.volume, either_side)):
            return None
        best = max(map(score, either_side))
        first = bisect_left(ticks, best, hi=turn, key=score)
        end = bisect_left(ticks, True, lo=turn, key=lambda price: score(price) < best)
        return ticks[first], ticks[end - 1]


# Whether an order counts; if so, at what limit, and whether among the offers that are set apart.
# The totals are kept while they are asked for with an equal rule, so a rule holds all it reads.
Rule = Callable[[Order], tuple[int | None, bool] | None]


class QueueTotals:
    """A queue's interest, kept up to date for policies that ask after every order."""

    __slots__ = ("_counted", "_live", "apart", "interest", "rule")

    def __init__(self, rule: Rule, live: Mapping[int, Order]) -> None:
        self.rule = rule
        self.interest = Interest.of(())
        self.apart = Curve((), buys=False)
        self._live = live
        self._counted: dict[int, tuple[Curve, int | None, int]] = {}
        self.recount(live)

    def recount(self, order_ids: Collection[int]) -> None:
        """They may be orders of any market, and may have been recounted already."""
        counted, interest = self._counted, self.interest
        for order_id in order_ids:
            old, new = counted.pop(order_id, None), None
            order = self._live.get(order_id)
            if order and (place := self.rule(order)):
                limit, apart = place
                curve = interest.demand if order.buys else self.apart if apart else interest.supply
                new = counted[order_id] = curve, limit, order.leaves
            if old != new:
                if old:
                    old[0].add(old[1], -old[2])
                if new:
                    new[0].add(new[1], new[2])
