"""The exchange as a server hosts it: with its state in a store, and its history in an archive."""

from collections.abc import Callable, Collection, Iterator
from itertools import islice

from .._engine.ledger import Archive
from .._model.order import Order, Trade
from .._model.reasons import Reason
from .exchange import Exchange, Settings
from .record_keys import RecordKeys, RecordSet
from .views import BookView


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

    @property
    def day_ends(self) -> int:
        """The first command from this instant on frees finished orders' ClOrdIDs."""
        return self._ledger.day_ends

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

    def order_using(self, owner: str, cl_ord_id: str, firm: str) -> Order | None:
        """The order that keeps a firm from using this ClOrdID."""
        return self._ledger.using(owner, cl_ord_id, firm)

    def orders_named(self, owner: str, cl_ord_id: str) -> list[Order]:
        """For each firm, its last order to have had this ClOrdID."""
        return self._ledger.latest_of_each_firm(owner, cl_ord_id)

    def trade_of(self, exec_id: int) -> Trade | None:
        return self._ledger.trade_of(exec_id)

    def all_keys(self) -> RecordKeys:
        return RecordKeys.of_all(self._ledger, self._listings.markets)

    def add_changed(self, keys: RecordKeys) -> None:
        """Adds the keys of the records that the last command changed."""
        keys.add_changed(self._ledger, self._changed)

    def records(self, keys: RecordKeys) -> RecordSet:
        return keys.find(self._ledger, self._listings.markets)


class Summaries:
    """For callers that poll one exchange. The records that it gives are not to be changed."""

    __slots__ = ("_ledger", "_markets", "exchange")

    def __init__(self, exchange: Exchange) -> None:
        self.exchange = exchange
        self._ledger, self._markets = exchange._ledger, exchange._listings.markets

    @property
    def symbols(self) -> Collection[str]:
        """In the order they were listed."""
        return self._markets.keys()

    @property
    def last_trade_id(self) -> int:
        return self._ledger.counters.trade_id

    @property
    def changed_orders(self) -> set[int]:
        """By the last command."""
        return self._ledger.changed_orders

    def is_member(self, owner: str) -> bool:
        return owner in self._ledger.members

    def book(self, symbol: str) -> BookView | None:
        market = self._markets.get(symbol)
        return BookView(market) if market else None

    def awaiting(self, symbol: str) -> Reason | None:
        """Why an instrument is not trading."""
        market = self._markets.get(symbol)
        return market.instrument.waiting_for if market else None

    def newest_orders(self, most: int) -> Iterator[Order]:
        return islice(reversed(self._ledger.orders.values()), most)

    def newest_trades(self, most: int) -> Iterator[Trade]:
        return islice(reversed(self._ledger.trades.values()), most)
