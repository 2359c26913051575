"""One instrument's market, and the small steps from which every policy is built.

Each step keeps the book, the ledger and the events in agreement. None decides anything.
"""

from collections import deque
from collections.abc import Hashable
from operator import attrgetter
from typing import TypeVar

from fixgw_core._model.instrument import Imbalance, Instrument, Phase
from fixgw_core._model.order import HOUSE, Liquidity, Order, Origin, Part, Party, Status, Trade
from fixgw_core._model.order_terms import MAX_QUANTITY
from fixgw_core._model.reasons import Reason
from fixgw_core.events import (
    Cancelled,
    Delayed,
    Expired,
    Filled,
    ImbalanceChanged,
    OrderState,
    Repriced,
    Traded,
)

from .groups import Groups
from .ledger import Ledger
from .order_book import Ladder
from .queue_totals import Census
from .rulebook import Rulebook
from .stops import Stops
from .timers import Alarm

K = TypeVar("K")

_PRIORITY = attrgetter("priority")


class Market:
    def __init__(self, instrument: Instrument, rules: Rulebook["Market"], ledger: Ledger) -> None:
        self.instrument = instrument
        self.symbol = instrument.listing.symbol
        self.tick = instrument.listing.tick
        self.rules = rules
        self.ledger = ledger
        self.away = ledger.outside[self.symbol]
        self.underlying = ledger.outside[instrument.underlying]
        # The rest are indexes, which `restore` rebuilds from the orders.
        self.bids = Ladder(buys=True)
        self.asks = Ladder(buys=False)
        self.stops = Stops()
        # Every live order and quote, oldest first, whether or not it is on the book.
        self.live: dict[int, Order] = {}
        self.quotes: dict[tuple[str, bool], Order] = {}
        # Each owner's quote and eQuote sides; and the orders that have each part.
        self.quoting: dict[str, dict[int, Order]] = {}
        self.parts: dict[Part, dict[int, Order]] = {}
        # Orders that rest away from their limit, by side; and the prices that some have yielded.
        self.slid = {True: Groups(_slid_alike), False: Groups(_slid_alike)}
        self.capped = Groups(_capped_alike)
        self.yielding: set[tuple[bool, int]] = set()
        # Made when a policy first asks for it.
        self.census: Census | None = None
        # What is left to do once the order in hand is done. There is none between commands.
        self.triggered: deque[Order] = deque()
        self.to_follow: set[bool] = set()
        self.withdrawn: deque[tuple[Order, int | None, int | None]] = deque()
        self.sold = self.uncrossed = False

    @property
    def now(self) -> int:
        return self.ledger.counters.now

    @property
    def trading(self) -> bool:
        instrument = self.instrument
        return instrument.stage is Phase.OPEN and instrument.halt is None

    @property
    def short_sale_period(self) -> bool:
        return 0 < self.now <= self.instrument.short_sales_until

    @property
    def paused(self) -> Order | None:
        """The order that a pause is for."""
        return next(iter(self.parts.get(Part.PAUSED, {}).values()), None) if self.parts else None

    def is_paused(self, buys: bool) -> bool:
        return (order := self.paused) is not None and order.buys == buys

    def is_firm(self, *, buys: bool) -> bool:
        """Queued interest is not, and nor is the side that a paused order is waiting to take."""
        return self.trading and not self.is_paused(not buys)

    def playing(self, part: Part) -> list[Order]:
        return sorted(self.parts.get(part, {}).values(), key=lambda order: order.priority)

    def due(self, order: Order) -> int:
        """When the timer of an order's part fires."""
        return self.ledger.timers.pending[Alarm.RELEASE, self.symbol, order.id].due

    def nbbo(self) -> tuple[int | None, int | None]:
        bid = self.bids.top() if self.is_firm(buys=True) else None
        ask = self.asks.top() if self.is_firm(buys=False) else None
        bids, asks = filter(None, (bid, self.away.bid)), filter(None, (ask, self.away.ask))
        return max(bids, default=None), min(asks, default=None)

    def away_price(self, order: Order) -> int | None:
        """The side of the away quote that this order could trade with."""
        return self.away.ask if order.buys else self.away.bid

    def away_size(self, order: Order) -> int:
        return self.away.ask_size if order.buys else self.away.bid_size

    def by_priority(self) -> list[Order]:
        return sorted(self.live.values(), key=_PRIORITY)

    def admit(self, order: Order) -> None:
        self.live[order.id] = order
        if order.origin is not Origin.ORDER:
            self._index_quote(order)
        if order.terms.expires is not None:
            self.ledger.set_timer(order.terms.expires, Alarm.EXPIRE, self.symbol, order.id)

    def rest(self, order: Order, ranked: int, displayed: int | None) -> None:
        """Puts an order on the book, behind everything at its price."""
        order.ranked, order.displayed = ranked, displayed
        order.priority = self.ledger.sequence()
        order.shown = display_size(order)
        self._index(order)
        self.ledger.changed_orders.add(order.id)

    def move(self, order: Order, ranked: int, displayed: int | None) -> None:
        """Reprices a resting order. Only a new ranked price costs it its place."""
        if ranked != order.ranked:
            yielded = order.yielded
            self.lift(order)
            order.yielded = yielded
            self.rest(order, ranked, displayed)
            return
        (self.bids if order.buys else self.asks).redisplay(order, displayed)
        if ranked == displayed == order.limit:
            self.slid[order.buys].discard(order)
        else:
            self.slid[order.buys].file(order)
        self.ledger.changed_orders.add(order.id)

    def report_reprice(self, order: Order, reason: Reason) -> None:
        order.reason = reason
        self.ledger.events.append(Repriced(self.ledger.state(order), reason))

    def report_delay(self, order: Order, reason: Reason) -> None:
        order.reason = reason
        self.ledger.events.append(Delayed(OrderState.of(order, 0, self.now), reason))

    def announce(self, imbalance: Imbalance | None) -> None:
        if imbalance != self.instrument.imbalance:
            self.instrument.imbalance = imbalance
            self.ledger.events.append(ImbalanceChanged(self.now, self.symbol, imbalance))

    def assign(self, order: Order, part: Part, period: int | None = None) -> None:
        """Gives a part, and perhaps its timer, to an order that is off the book."""
        order.part, order.priority = part, self.ledger.sequence()
        self.parts.setdefault(part, {})[order.id] = order
        self.ledger.changed_orders.add(order.id)
        if period is not None:
            self.ledger.set_timer(self.now + period, Alarm.RELEASE, self.symbol, order.id)

    def dismiss(self, order: Order) -> None:
        """Takes an order's part away, and its timer with it."""
        part, order.part = order.part, None
        if part is None:
            return
        _discard(self.parts, part, order)
        self.ledger.timers.cancel(Alarm.RELEASE, self.symbol, order.id)
        self.ledger.changed_orders.add(order.id)
        if part is Part.PAUSED:
            self.to_follow.add(order.buys)

    def substitute(self, old: Order, new: Order) -> None:
        """Gives a new order the very place of a resting one, which is left off the book."""
        new.shown = display_size(new)
        (self.bids if old.buys else self.asks).substitute(old, new)
        old.ranked = old.displayed = None
        old.shown = 0

    def arm(self, order: Order) -> None:
        order.armed = True
        self.stops.add(order)

    def lift(self, order: Order) -> None:
        """Takes a live order off the book, or out of the waiting stops."""
        if order.ranked is not None:
            (self.bids if order.buys else self.asks).remove(order)
            self.slid[order.buys].discard(order)
            if order.capped:
                self.capped.discard(order)
            order.ranked = order.displayed = order.yielded = None
            order.shown = 0
        elif order.armed:
            self.stops.remove(order)
            order.armed = False
        self.ledger.changed_orders.add(order.id)

    def withdraw(self, order: Order) -> None:
        """Lifts an order that will be put back before the command ends."""
        self.withdrawn.append((order, order.ranked, order.displayed))
        self.lift(order)

    def shrink(self, order: Order, leaves: int) -> None:
        """Lowers an order's open quantity. It keeps its place."""
        order.leaves = leaves
        if order.ranked is not None:
            ladder = self.bids if order.buys else self.asks
            ladder.show(order, min(order.shown, display_size(order)))
            # The replace that shrinks it may also have marked it short.
            for groups in (self.capped, self.slid[order.buys]):
                if order in groups:
                    groups.file(order)
        self.ledger.changed_orders.add(order.id)

    def refill(self, order: Order) -> None:
        """Shows more of a reserve order whose displayed size is used up, at the back."""
        if order.ranked is not None and not order.shown:
            ladder = self.bids if order.buys else self.asks
            ladder.requeue(order, self.ledger.sequence())
            ladder.show(order, display_size(order))

    def end(self, order: Order, status: Status) -> None:
        """Finishes an order without a report."""
        self.lift(order)
        del self.live[order.id]
        if order.origin is not Origin.ORDER:
            _discard(self.quoting, order.owner, order)
            if self.quotes.get((order.owner, order.buys)) is order:
                del self.quotes[order.owner, order.buys]
        if order.terms.expires is not None:
            self.ledger.timers.cancel(Alarm.EXPIRE, self.symbol, order.id)
        if order.part:
            self.dismiss(order)
        self.ledger.finish(order, status)

    def cancel(self, order: Order, reason: Reason) -> None:
        order.reason = reason
        self.end(order, Status.CANCELLED)
        self.ledger.events.append(Cancelled(self.ledger.state(order), reason))

    def expire(self, order: Order, reason: Reason) -> None:
        order.reason = reason
        self.end(order, Status.EXPIRED)
        self.ledger.events.append(Expired(self.ledger.state(order), reason))

    def take(self, taker: Order, maker: Order, quantity: int, price: int) -> None:
        """A trade in continuous trading."""
        fees = self.rules.fees
        added = self._fill(maker, quantity, price, Liquidity.ADDED, -fees.make_rebate)
        removed = self._fill(taker, quantity, price, Liquidity.REMOVED, fees.take_fee)
        buyer, seller = (removed, added) if taker.buys else (added, removed)
        self._print(buyer, seller, quantity, price)

    def pair(self, first: Order, second: Order, quantity: int, price: int) -> None:
        """A trade with no taker, and so no fees: an auction's or a cross's."""
        one = self._fill(first, quantity, price, Liquidity.AUCTION, 0)
        other = self._fill(second, quantity, price, Liquidity.AUCTION, 0)
        buyer, seller = (one, other) if first.buys else (other, one)
        self._print(buyer, seller, quantity, price)

    def house_fill(self, order: Order, quantity: int, price: int) -> None:
        """The house takes the other side. It prints only while the market trades."""
        party = self._fill(order, quantity, price, Liquidity.ADDED, -self.rules.fees.make_rebate)
        house = Party(HOUSE, 0, "", 0, Liquidity.REMOVED)
        buyer, seller = (party, house) if order.buys else (house, party)
        (self._print if self.trading else self._record)(buyer, seller, quantity, price)

    def route(self, order: Order, most: int = MAX_QUANTITY) -> None:
        """Fills an order away, from the size quoted there, which it uses up."""
        away, price = self.away, self.away_price(order)
        assert price is not None
        quantity = min(order.leaves, self.away_size(order), most)
        fee, was_crossed = self.rules.fees.take_fee, away.crossed
        party = self._fill(order, quantity, price, Liquidity.ROUTED, fee, away.venue)
        if order.buys:
            self._record(party, None, quantity, price)
            away.ask_size -= quantity
            away.ask = away.ask if away.ask_size else None
        else:
            self._record(None, party, quantity, price)
            away.bid_size -= quantity
            away.bid = away.bid if away.bid_size else None
        if self.away_price(order) is None:
            self.to_follow.add(order.buys)
            self.uncrossed = self.uncrossed or was_crossed
        self.note_sale(price)

    def note_sale(self, price: int) -> None:
        self.instrument.last_sale = self.away.last = price
        self.away.traded_at, self.sold = self.now, True
        for handler in self.rules.handlers:
            handler.sold(self, price)
        self.trigger_stops()

    def trigger_stops(self) -> None:
        sale = self.instrument.last_sale
        if self.stops.count and sale is not None and self.trading:
            for order in self.stops.trigger(sale):
                order.armed = False
                self.ledger.changed_orders.add(order.id)
                self.triggered.append(order)

    def restore(self, orders: list[Order]) -> None:
        self.live = {order.id: order for order in sorted(orders, key=lambda order: order.id)}
        for order in self.by_priority():
            if order.origin is not Origin.ORDER:
                self._index_quote(order)
            if order.part:
                self.parts.setdefault(order.part, {})[order.id] = order
            if order.ranked is not None:
                self._index(order)
            elif order.armed:
                self.stops.add(order)

    def _index_quote(self, order: Order) -> None:
        self.quoting.setdefault(order.owner, {})[order.id] = order
        if order.origin is Origin.QUOTE:
            self.quotes[order.owner, order.buys] = order

    def _index(self, order: Order) -> None:
        (self.bids if order.buys else self.asks).add(order)
        if order.capped:
            self.capped.file(order)
        if not (order.ranked == order.displayed == order.limit or order.part):
            self.slid[order.buys].file(order)
            if order.yielded is not None:
                self.yielding.add((order.buys, order.yielded))

    def _fill(
        self,
        order: Order,
        quantity: int,
        price: int,
        liquidity: Liquidity,
        rate: int,
        venue: str | None = None,
    ) -> Party:
        ledger = self.ledger
        order.filled += quantity
        order.notional += quantity * price
        order.leaves -= quantity
        if not order.leaves:
            self.end(order, Status.FILLED)
        else:
            order.status = Status.PARTIALLY_FILLED
            ledger.changed_orders.add(order.id)
            if order.ranked is not None:
                ladder = self.bids if order.buys else self.asks
                ladder.show(order, max(order.shown - quantity, 0))
        if order.origin is not Origin.ORDER and self.rules.risk:
            self.rules.risk.count(self, order, quantity)
        state = ledger.state(order)
        ledger.events.append(Filled(state, quantity, price, liquidity, rate * quantity, venue))
        return Party(order.owner, order.id, order.cl_ord_id, state.exec_id, liquidity)

    def _record(
        self, buyer: Party | None, seller: Party | None, quantity: int, price: int
    ) -> Trade:
        counters = self.ledger.counters
        counters.trade_id += 1
        trade = Trade(counters.trade_id, counters.now, self.symbol, price, quantity, buyer, seller)
        self.ledger.record(trade)
        return trade

    def _print(self, buyer: Party, seller: Party, quantity: int, price: int) -> None:
        trade = self._record(buyer, seller, quantity, price)
        self.ledger.events.append(Traded(trade))
        instrument = self.instrument
        instrument.last_trade, instrument.last_quantity = price, quantity
        instrument.last_time = trade.time
        self.note_sale(price)


def display_size(order: Order) -> int:
    display = order.terms.display
    return order.leaves if display is None or order.leaves < display else display


def _slid_alike(order: Order) -> Hashable:
    return order.terms.side, order.ranked, order.displayed, order.yielded is None


def _capped_alike(order: Order) -> Hashable:
    return order.terms.side, order.limit


def _discard(index: dict[K, dict[int, Order]], key: K, order: Order) -> None:
    del index[key][order.id]
    if not index[key]:
        del index[key]
