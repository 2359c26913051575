"""The records that all instruments share: orders, trades, away markets, timers, the time."""

from bisect import bisect_right
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from heapq import merge
from itertools import chain, groupby, islice
from operator import attrgetter, itemgetter
from typing import Final, Protocol

from .._model.calendar import next_at
from .._model.instrument import AwayMarket
from .._model.order import Exposure, Order, Origin, Party, Pending, PendingKind, Status, Trade
from .._model.order_terms import Member, Side, Terms
from .._model.reasons import Reason
from ..events import Event, OrderState, Rejected
from .cl_ord_ids import ClOrdIds, recency
from .timers import Timer, TimerKind, Timers

_BROKER: Final = Member()
_EARLIER_IDS: Final = 1_000
_KEEP_ALIVE_EVERY: Final = 1_024
TRANSIENT_ORDERS, TRANSIENT_TRADES = 2_000, 10_000


@dataclass(slots=True)
class Counters:
    now: int
    order_id: int = 0
    exec_id: int = 0
    trade_id: int = 0
    sequence: int = 0
    # What `sequence` was as this trading day began. It dates finished orders at no cost to each.
    day_began: int = 0


class Archive(Protocol):
    """Finished orders and trades from before a restore, which are read only when asked for."""

    def order(self, order_id: int) -> Order | None: ...

    def latest(self, owner: str, cl_ord_id: str, firm: str) -> Order | None: ...

    def latest_of_each_firm(self, owner: str, cl_ord_id: str) -> list[Order]: ...

    def orders(self, after: int) -> Iterator[Order]: ...

    def trade_of(self, exec_id: int) -> Trade | None: ...

    def trades(self, after: int) -> Iterator[Trade]: ...

    def amend(self, trade: Trade) -> None: ...


class Ledger:
    def __init__(self, counters: Counters, retention: int) -> None:
        self.counters = counters
        self.day_ends = next_at(0, counters.now)
        self.orders: dict[int, Order] = {}
        self.trades: dict[int, Trade] = {}
        self.members: dict[str, Member] = {}
        self.away_markets: defaultdict[str, AwayMarket] = defaultdict(AwayMarket)
        self.exposures: dict[tuple[str, str], Exposure] = {}
        self.timers = Timers()
        self.archive: Archive | None = None
        # Orders that are pending new, which no market holds.
        self.unaccepted: dict[int, Order] = {}
        self.open_orders: defaultdict[str, int] = defaultdict(int)
        self._cl_ord_ids = ClOrdIds()
        # Finished orders and trades, oldest first: those of clients, and those that are transient.
        self._finished: tuple[deque[Order], ...] = (deque(), deque())
        self._traded: tuple[deque[int], ...] = (deque(), deque())
        self._most_finished = (retention, min(retention, TRANSIENT_ORDERS))
        self._most_traded = (retention, min(retention, TRANSIENT_TRADES))
        # What the current command has produced and changed.
        self.events: list[Event] = []
        self.changed_orders: set[int] = set()
        self.changed_trades: set[int] = set()
        self.changed_members: set[str] = set()
        self.changed_away_markets: set[str] = set()
        self.changed_exposures: set[tuple[str, str]] = set()
        self.to_purge: list[Exposure] = []
        # This pulls their quotes. It is called between orders, since it can change any market.
        self.purge: Callable[[], None] = lambda: None
        self.keep_alive: Callable[[], None] = lambda: None

    def begin(self) -> None:
        self.events = []
        self.changed_orders.clear()
        self.changed_trades.clear()
        self.changed_members.clear()
        self.changed_away_markets.clear()
        self.changed_exposures.clear()
        self.timers.changed.clear()

    def resume(self, counters: Counters) -> None:
        self.counters, self.day_ends = counters, next_at(0, counters.now)

    def advance(self, now: int) -> None:
        """A trading day is a date in New York."""
        self.counters.now = now
        if now >= self.day_ends:
            self.counters.day_began, self.day_ends = self.counters.sequence, next_at(0, now)

    @property
    def finished_count(self) -> int:
        return sum(map(len, self._finished))

    def member(self, owner: str) -> Member:
        return self.members.get(owner, _BROKER)

    def exposure(self, owner: str, underlying: str) -> Exposure:
        """The record is noted as changed."""
        self.changed_exposures.add((owner, underlying))
        return self.exposures.setdefault((owner, underlying), Exposure(owner, underlying))

    def purge_later(self, exposure: Exposure, reason: Reason) -> None:
        """A member's quotes in an underlying will be pulled once the order in hand is done."""
        exposure.purged = reason
        self.to_purge.append(exposure)

    def sequence(self) -> int:
        self.counters.sequence += 1
        return self.counters.sequence

    def set_timer(self, due: int, kind: TimerKind, symbol: str, order_id: int = 0) -> None:
        pending = self.timers.pending.get((kind, symbol, order_id))
        if pending is None or pending.due != due:
            self.timers.set(Timer(due, self.sequence(), kind, symbol, order_id))

    def create(
        self,
        owner: str,
        cl_ord_id: str,
        terms: Terms,
        origin: Origin = Origin.ORDER,
        firm: str = "",
    ) -> Order:
        self.counters.order_id = order_id = self.counters.order_id + 1
        buys, leaves, limit = terms.side is Side.BUY, terms.quantity, terms.price
        order = Order(order_id, owner, cl_ord_id, terms, buys, leaves, limit, self.sequence())
        order.origin, order.firm = origin, firm
        self.orders[order.id] = order
        self.open_orders[owner] += 1
        self.changed_orders.add(order.id)
        if origin is Origin.ORDER:
            self._cl_ord_ids.add(order, cl_ord_id)
        return order

    def is_current(self, order: Order) -> bool:
        """It is open, awaits an answer, or finished today. So its ClOrdIDs are in use."""
        return order.leaves > 0 or order.pending is not None or self.finished_today(order)

    def finished_today(self, order: Order) -> bool:
        return order.priority > self.counters.day_began

    def using(self, owner: str, cl_ord_id: str, firm: str) -> Order | None:
        """The order that keeps a firm from using this ClOrdID."""
        order = self.latest(owner, cl_ord_id, firm)
        return order if order is not None and self.is_current(order) else None

    def latest(self, owner: str, cl_ord_id: str, firm: str) -> Order | None:
        """The last of a firm's orders to have had this ClOrdID."""
        held = self._cl_ord_ids.latest(owner, cl_ord_id, firm)
        if self.archive is None or (held is not None and self.is_current(held)):
            return held
        # A bust brings an old order out of the archive, which may have a later one.
        old = self.archive.latest(owner, cl_ord_id, firm)
        return old if old and (held is None or recency(old) > recency(held)) else held

    def latest_of_each_firm(self, owner: str, cl_ord_id: str) -> list[Order]:
        archived = self.archive.latest_of_each_firm(owner, cl_ord_id) if self.archive else []
        held = self._cl_ord_ids.latest_of_each_firm(owner, cl_ord_id)
        return list({order.firm: order for order in sorted(archived + held, key=recency)}.values())

    def rename(self, order: Order, cl_ord_id: str) -> None:
        if order.earlier_ids is None:
            order.earlier_ids = []
        order.earlier_ids.append(order.cl_ord_id)
        if len(order.earlier_ids) > _EARLIER_IDS:
            # An order can be replaced for ever. Its first ID is the one that clients hold on to.
            self._cl_ord_ids.remove(order, order.earlier_ids.pop(1))
        order.cl_ord_id = cl_ord_id
        self._cl_ord_ids.add(order, cl_ord_id)
        self.changed_orders.add(order.id)

    def set_pending(self, order: Order, pending: Pending | None) -> None:
        """A pending request's ClOrdID is in use, and names the order."""
        if order.pending and order.pending.asked is not PendingKind.NEW:
            self._cl_ord_ids.remove(order, order.pending.cl_ord_id)
        self.unaccepted.pop(order.id, None)
        order.pending = pending
        if not order.accepted:
            self.unaccepted[order.id] = order
        elif pending:
            self._cl_ord_ids.add(order, pending.cl_ord_id)
        self.changed_orders.add(order.id)

    def state(self, order: Order) -> OrderState:
        """The order as a new report gives it."""
        counters = self.counters
        counters.exec_id = exec_id = counters.exec_id + 1
        if not exec_id % _KEEP_ALIVE_EVERY:
            self.keep_alive()
        return OrderState.of(order, exec_id, counters.now)

    def finish(self, order: Order, status: Status) -> None:
        order.status = status
        order.leaves = 0
        self.open_orders[order.owner] -= 1
        order.priority = self.sequence()
        self.changed_orders.add(order.id)
        # Market makers replace quotes so often that keeping them would push out every order.
        if order.origin is not Origin.ORDER and not order.filled:
            self._forget(order)
            return
        transient = self.member(order.owner).transient
        finished = self._finished[transient]
        finished.append(order)
        if len(finished) > self._most_finished[transient]:
            self._forget(finished.popleft())

    def reopen(self, order: Order) -> None:
        """Takes an order out of history. The caller gives it something to trade."""
        self._finished[self.member(order.owner).transient].remove(order)
        self.open_orders[order.owner] += 1

    def reject(self, order: Order, reason: Reason) -> None:
        order.reason = reason
        self.finish(order, Status.REJECTED)
        self.events.append(Rejected(self.state(order), reason))

    def record(self, trade: Trade) -> None:
        self.trades[trade.id] = trade
        self.changed_trades.add(trade.id)
        transient = self._is_transient(trade.buyer) and self._is_transient(trade.seller)
        traded = self._traded[transient]
        traded.append(trade.id)
        if len(traded) > self._most_traded[transient]:
            self.changed_trades.add(traded[0])
            del self.trades[traded.popleft()]

    def _is_transient(self, party: Party | None) -> bool:
        return party is None or self.member(party.owner).transient

    def trades_after(self, trade_id: int) -> Iterator[Trade]:
        """Oldest first."""
        tails = [islice(ids, bisect_right(ids, trade_id), None) for ids in self._traded]
        recent = map(self.trades.__getitem__, merge(*tails))
        return chain(self.archive.trades(trade_id) if self.archive else (), recent)

    def orders_after(self, order_id: int) -> Iterator[Order]:
        """Live and finished, by ID."""
        held = map(self.orders.__getitem__, sorted(n for n in self.orders if n > order_id))
        archived = self.archive.orders(order_id) if self.archive else ()
        by_id = attrgetter("id")
        return map(next, map(itemgetter(1), groupby(merge(held, archived, key=by_id), by_id)))

    def amend(self, trade: Trade) -> None:
        """One that is in the archive stays there, in its place, and ages out in its turn."""
        if trade.id in self.trades:
            self.trades[trade.id] = trade
            self.changed_trades.add(trade.id)
        elif self.archive:
            self.archive.amend(trade)

    def order(self, order_id: int) -> Order | None:
        order = self.orders.get(order_id)
        return self.archive.order(order_id) if self.archive and not order else order

    def unarchive(self, order: Order) -> None:
        """Before a finished order is changed, in case it came from the archive."""
        if order.id not in self.orders:
            self.restore([order])

    def trade_of(self, exec_id: int) -> Trade | None:
        """A search, since an index would cost every trade for the few that are amended."""
        trade = next((t for t in reversed(self.trades.values()) if exec_id in t.exec_ids), None)
        return self.archive.trade_of(exec_id) if self.archive and not trade else trade

    def restore(self, orders: Iterable[Order]) -> None:
        for order in sorted(orders, key=lambda order: order.priority):
            self.orders[order.id] = order
            if not order.leaves:
                self._finished[self.member(order.owner).transient].append(order)
            else:
                self.open_orders[order.owner] += 1
                if not order.accepted:
                    self.unaccepted[order.id] = order
            for cl_ord_id in order.cl_ord_ids:
                self._cl_ord_ids.add(order, cl_ord_id)

    def _forget(self, order: Order) -> None:
        del self.orders[order.id]
        self.changed_orders.add(order.id)
        for cl_ord_id in order.cl_ord_ids:
            self._cl_ord_ids.remove(order, cl_ord_id)
