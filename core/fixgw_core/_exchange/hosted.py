"""The exchange as a server hosts it: with its state in a store, and its history in an archive."""

from collections.abc import Callable, Iterator

from .._engine.ledger import Archive
from .._model.order import Order, Trade
from .exchange import Exchange, Settings
from .record_keys import RecordKeys, RecordSet


class HostedExchange(Exchange):
    @staticmethod
    def restore(found: RecordSet, settings: Settings, archive: Archive) -> "HostedExchange":
        exchange = HostedExchange(0, settings=settings)
        exchange._ledger.archive = archive
        exchange._restore(found)
        return exchange

    @property
    def next_order_id(self) -> int:
        return self._ledger.counters.order_id + 1

    def set_keep_alive(self, keep_alive: Callable[[], None]) -> None:
        """A long command calls this as it goes. It may not touch the exchange."""
        self._ledger.keep_alive = keep_alive

    def open_order_count(self, owner: str | None = None) -> int:
        """One owner's, or everyone's. Each side of a quote counts as one."""
        ledger = self._ledger
        if owner is None:
            return len(ledger.orders) - ledger.finished_count
        return ledger.open_orders[owner]

    def orders(self, after: int = 0) -> Iterator[Order]:
        """Live and finished, by ID."""
        return self._ledger.orders_after(after)

    def trade_of(self, exec_id: int) -> Trade | None:
        return self._ledger.trade_of(exec_id)

    def all_keys(self) -> RecordKeys:
        return RecordKeys.of_all(self._ledger, self._listings.markets)

    def add_changed(self, keys: RecordKeys) -> None:
        """Adds the keys of the records that the last command changed."""
        keys.add_changed(self._ledger, self._changed)

    def records(self, keys: RecordKeys) -> RecordSet:
        return keys.find(self._ledger, self._listings.markets)
