"""A queue's interest, kept up to date for policies that ask after every order."""

from collections.abc import Callable, Collection, Mapping

from .._model.order import Order
from .interest import Curve, Interest

# Whether an order counts; if so, at what limit, and whether among the offers that are set apart.
# The totals are kept while they are asked for with an equal rule, so a rule holds all it reads.
Rule = Callable[[Order], tuple[int | None, bool] | None]


class QueueTotals:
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
