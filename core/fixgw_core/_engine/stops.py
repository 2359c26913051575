"""Stop orders that are waiting for a sale at or through their price."""

from sortedcontainers import SortedDict

from .._model.order import Order


class Stops:
    __slots__ = ("_buys", "_sells", "count")

    def __init__(self) -> None:
        # Keyed so that each side's first entry is the next to trigger.
        self._buys: SortedDict[tuple[int, int], Order] = SortedDict()
        self._sells: SortedDict[tuple[int, int], Order] = SortedDict()
        self.count = 0

    def add(self, order: Order) -> None:
        (self._buys if order.buys else self._sells)[_key(order)] = order
        self.count += 1

    def remove(self, order: Order) -> None:
        del (self._buys if order.buys else self._sells)[_key(order)]
        self.count -= 1

    def trigger(self, sale: int) -> list[Order]:
        """Takes out the stops that this sale triggers, oldest first."""
        triggered = []
        for side, bound in ((self._buys, sale), (self._sells, -sale)):
            while side and side.peekitem(0)[0][0] <= bound:
                triggered.append(side.popitem(0)[1])
        self.count -= len(triggered)
        return sorted(triggered, key=lambda order: order.priority)


def _key(order: Order) -> tuple[int, int]:
    price = order.terms.stop_price
    assert price is not None
    return (price if order.buys else -price), order.priority
