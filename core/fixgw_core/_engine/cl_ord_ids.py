"""Which orders have a ClOrdID. Firms behind one owner may share one, and so may trading days."""

from bisect import insort

from .._model.order import Order

# For each firm, the orders that have had one ClOrdID. The last is the one that took it last.
_Shared = dict[str, list[Order]]


def recency(order: Order) -> tuple[bool, int]:
    """Of one firm's orders with a ClOrdID, each had finished before the next could take it."""
    return order.leaves > 0 or order.pending is not None, order.priority


class ClOrdIds:
    def __init__(self) -> None:
        # By owner and ClOrdID. Most have one order, which then costs only its entry.
        self._named: dict[str, dict[str, Order | _Shared]] = {}

    def add(self, order: Order, cl_ord_id: str) -> None:
        named = self._named.get(order.owner)
        if named is None:
            named = self._named[order.owner] = {}
        others = named.get(cl_ord_id)
        if others is None:
            named[cl_ord_id] = order
            return
        shared: _Shared = {others.firm: [others]} if isinstance(others, Order) else others
        named[cl_ord_id] = shared
        insort(shared.setdefault(order.firm, []), order, key=recency)

    def remove(self, order: Order, cl_ord_id: str) -> None:
        named = self._named[order.owner]
        shared = named[cl_ord_id]
        if not isinstance(shared, Order):
            shared[order.firm].remove(order)
            if not shared[order.firm]:
                del shared[order.firm]
            if shared:
                return
        del named[cl_ord_id]

    def latest(self, owner: str, cl_ord_id: str, firm: str) -> Order | None:
        found = self._entry(owner, cl_ord_id)
        if found is None:
            return None
        if isinstance(found, Order):
            return found if found.firm == firm else None
        return found[firm][-1] if firm in found else None

    def latest_of_each_firm(self, owner: str, cl_ord_id: str) -> list[Order]:
        found = self._entry(owner, cl_ord_id)
        if found is None:
            return []
        return [found] if isinstance(found, Order) else [each[-1] for each in found.values()]

    def _entry(self, owner: str, cl_ord_id: str) -> Order | _Shared | None:
        named = self._named.get(owner)
        return None if named is None else named.get(cl_ord_id)
