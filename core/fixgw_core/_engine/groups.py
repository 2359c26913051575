"""Orders in groups that a change of price affects alike, so that one can answer for the rest."""

from collections.abc import Callable, Hashable, Iterator

from .._model.order import Order


class Groups:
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

    def file(self, order: Order) -> None:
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
