"""One instrument's market, and the small steps from which every policy is built.

Each step keeps the book, the ledger and the events in agreement. None decides anything.
"""

from collections import deque
from collections.abc import Hashable, Iterable
from operator import attrgetter
from typing import Final

from .. import events
from .._model.calendar import clock_text
from .._model.instrument import Imbalance, Instrument, Phase
from .._model.order import HOUSE, Liquidity, Order, Origin, Party, Status, Trade
from .._model.order_terms import MAX_QUANTITY
from .._model.prices import best_of
from .._model.reasons import Reason
from .interest import QueueTotals
from .ledger import Ledger
from .order_book import Groups, Ladder, Stops
from .rulebook import Rulebook
from .timers import TimerKind

# Where an order is ranked, and where it is displayed.
Placement = tuple[int | None, int | None]

_PRIORITY: Final = attrgetter("priority")


class Market:
    def __init__(self, instrument: Instrument, rules: Rulebook["Market"], ledger: Ledger) -> None:
        self.instrument = instrument
        self.symbol = instrument.listing.symbol
        self.tick = instrument.listing.tick
        self.rules = rules
        self.ledger = ledger
        self.away = ledger.away_markets[self.symbol]
        self.underlying = ledger.away_markets[instrument.underlying]
        # The rest are indexes, which `restore` rebuilds from the orders.
        self.bids = Ladder(buys=True)
        self.asks = Ladder(buys=False)
        self.stops = Stops()
        # Every live order and quote, oldest first, whether or not it is on the book. The queue
        # totals refer to it, so it is never rebound.
        self.live: Final[dict[int, Order]] = {}
        self.quotes: dict[tuple[str, bool], Order] = {}
        # Each owner's quote and eQuote sides; and the orders that have each hold.
        self.quoting: dict[str, dict[int, Order]] = {}
        self.holds: dict[str, dict[int, Order]] = {}
        # Orders that rest away from their limit, by side; and the prices that some may return to.
        self.slid = {True: Groups(_slid_alike), False: Groups(_slid_alike)}
        self.capped = Groups(_capped_alike)
        self.return_prices: set[tuple[bool, int]] = set()
        # Made when a policy first asks for it.
        self.totals: QueueTotals | None = None
        # What is left to do once the order in hand is done. There is none between commands.
        self.triggered: deque[Order] = deque()
        self.to_follow: set[bool] = set()
        self.withdrawn: deque[tuple[Order, int | None, int | None]] = deque()
        self.sold = self.away_uncrossed = self.halted_itself = False

    @property
    def now(self) -> int:
        return self.ledger.counters.now

    @property
    def trading(self) -> bool:
        instrument = self.instrument
        return instrument.stage is Phase.OPEN and instrument.halt is None

    def is_firm(self, *, buys: bool) -> bool:
        """Queued interest is not, and nor is a side that a handler has suspended."""
        handlers = self.rules.handlers if self.holds else ()
        return self.trading and not any(handler.suspends(self, buys) for handler in handlers)

    def side(self, buys: bool) -> Ladder:
        return self.bids if buys else self.asks

    def contra(self, order: Order) -> Ladder:
        return self.asks if order.buys else self.bids

    def held(self, hold: str) -> list[Order]:
        return by_priority(self.holds.get(hold, {}).values())

    def hold_ends(self, order: Order) -> str:
        return clock_text(self.ledger.timers.pending[TimerKind.RELEASE, self.symbol, order.id].due)

    def review_at(self, due: int) -> str:
        """Sets the timer at which policies are asked again, and gives its time as text."""
        self.ledger.set_timer(due, TimerKind.REVIEW, self.symbol)
        return clock_text(due)

    def cancel_review(self) -> None:
        self.ledger.timers.cancel(TimerKind.REVIEW, self.symbol)

    def nbbo(self) -> tuple[int | None, int | None]:
        bid = self.bids.top() if self.is_firm(buys=True) else None
        ask = self.asks.top() if self.is_firm(buys=False) else None
        return best_of((bid, self.away.bid), buys=True), best_of((ask, self.away.ask), buys=False)

    def away_price(self, order: Order) -> int | None:
        """The side of the away quote that this order could trade with."""
        return self.away.ask if order.buys else self.away.bid

    def away_size(self, order: Order) -> int:
        return self.away.ask_size if order.buys else self.away.bid_size

    def admit(self, order: Order) -> None:
        self.live[order.id] = order
        if order.origin is not Origin.ORDER:
            self._index_quote(order)
        if order.terms.expires is not None:
            self.ledger.set_timer(order.terms.expires, TimerKind.EXPIRE, self.symbol, order.id)

    def admit_in_turn(self, order: Order) -> None:
        """For one that is not the newest. A market lists its orders by ID, as after a restore."""
        self.admit(order)
        for later in [order_id for order_id in self.live if order_id > order.id]:
            self.live[later] = self.live.pop(later)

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
            return_price = order.return_price
            self.remove(order)
            order.return_price = return_price
            self.rest(order, ranked, displayed)
            return
        self.side(order.buys).redisplay(order, displayed)
        if ranked == displayed == order.limit:
            self.slid[order.buys].discard(order)
        else:
            self.slid[order.buys].add(order)
        self.ledger.changed_orders.add(order.id)

    def report_reprice(self, order: Order, reason: Reason) -> None:
        order.reason = reason
        self.ledger.events.append(events.Repriced(self.ledger.state(order), reason))

    def report_delay(self, order: Order, reason: Reason) -> None:
        order.reason = reason
        self.ledger.events.append(events.Delayed(events.OrderState.of(order, 0, self.now), reason))

    def publish_imbalance(self, imbalance: Imbalance | None) -> None:
        if imbalance != self.instrument.imbalance:
            self.instrument.imbalance = imbalance
            self.ledger.events.append(events.ImbalanceChanged(self.now, self.symbol, imbalance))

    def hold(self, order: Order, hold: str, period: int | None = None) -> None:
        """Holds an order that is off the book. With a period, the hold has a timer."""
        order.hold, order.priority = hold, self.ledger.sequence()
        self.holds.setdefault(hold, {})[order.id] = order
        self.ledger.changed_orders.add(order.id)
        if period is not None:
            self.ledger.set_timer(self.now + period, TimerKind.RELEASE, self.symbol, order.id)

    def release(self, order: Order) -> None:
        """Ends an order's hold, if it has one, and cancels the hold's timer."""
        hold, order.hold = order.hold, None
        if hold is not None:
            _discard(self.holds, hold, order)
            self.ledger.timers.cancel(TimerKind.RELEASE, self.symbol, order.id)
            self.ledger.changed_orders.add(order.id)
            for handler in self.rules.handlers:
                handler.on_release(self, order, hold)

    def substitute(self, old: Order, new: Order) -> None:
        """Gives a new order the very place of a resting one, which is left off the book."""
        new.shown = display_size(new)
        self.side(old.buys).substitute(old, new)
        old.ranked = old.displayed = None
        old.shown = 0

    def arm(self, order: Order) -> None:
        order.armed = True
        self.stops.add(order)
        self.trigger_stops()

    def remove(self, order: Order) -> None:
        """Takes a live order off the book, or out of the waiting stops."""
        if order.ranked is not None:
            self.side(order.buys).remove(order)
            self.slid[order.buys].discard(order)
            if order.capped:
                self.capped.discard(order)
            order.ranked = order.displayed = order.return_price = None
            order.shown = 0
        elif order.armed:
            self.stops.remove(order)
            order.armed = False
        self.ledger.changed_orders.add(order.id)

    def withdraw(self, order: Order) -> None:
        """Removes an order that will be put back before the command ends."""
        self.withdrawn.append((order, order.ranked, order.displayed))
        self.remove(order)

    def shrink(self, order: Order, leaves: int) -> None:
        """Lowers an order's open quantity. It keeps its place."""
        order.leaves = leaves
        if order.ranked is not None:
            self.side(order.buys).show(order, min(order.shown, display_size(order)))
            # The replace that shrinks it may also have changed its side, by which it is grouped.
            for groups in (self.capped, self.slid[order.buys]):
                if order in groups:
                    groups.add(order)
        self.ledger.changed_orders.add(order.id)

    def refill(self, order: Order) -> None:
        """Shows more of a reserve order whose displayed size is used up, at the back."""
        if order.ranked is not None and not order.shown:
            ladder = self.side(order.buys)
            ladder.requeue(order, self.ledger.sequence())
            ladder.show(order, display_size(order))

    def end(self, order: Order, status: Status) -> None:
        """Finishes an order without a report."""
        self.remove(order)
        del self.live[order.id]
        if order.origin is not Origin.ORDER:
            _discard(self.quoting, order.owner, order)
            if self.quotes.get((order.owner, order.buys)) is order:
                del self.quotes[order.owner, order.buys]
        if order.terms.expires is not None:
            self.ledger.timers.cancel(TimerKind.EXPIRE, self.symbol, order.id)
        self.release(order)
        self.ledger.finish(order, status)

    def cancel(self, order: Order, reason: Reason) -> None:
        order.reason = reason
        self.end(order, Status.CANCELLED)
        self.ledger.events.append(events.Cancelled(self.ledger.state(order), reason))

    def cancel_all(self, orders: Iterable[Order], reason: Reason) -> None:
        """Those of them that are still live."""
        for order in orders:
            if order.leaves:
                self.cancel(order, reason)

    def expire(self, order: Order, reason: Reason) -> None:
        order.reason = reason
        self.end(order, Status.EXPIRED)
        self.ledger.events.append(events.Expired(self.ledger.state(order), reason))

    def take(self, taker: Order, maker: Order, quantity: int, price: int) -> None:
        """A trade in continuous trading."""
        fees = self.rules.fees
        added = self._fill(maker, quantity, price, Liquidity.ADDED, -fees.make_rebate)
        removed = self._fill(taker, quantity, price, Liquidity.REMOVED, fees.take_fee)
        self._print(self._record(taker, removed, added, quantity, price))

    def pair(self, first: Order, second: Order, quantity: int, price: int) -> None:
        """A trade with no taker, and so no fees: an auction's or a cross's."""
        one = self._fill(first, quantity, price, Liquidity.AUCTION, 0)
        other = self._fill(second, quantity, price, Liquidity.AUCTION, 0)
        self._print(self._record(first, one, other, quantity, price))

    def house_fill(self, order: Order, quantity: int, price: int) -> None:
        """The house takes the other side. It prints only while the market trades."""
        party = self._fill(order, quantity, price, Liquidity.ADDED, -self.rules.fees.make_rebate)
        house = Party(HOUSE, 0, "", 0, Liquidity.REMOVED)
        trade = self._record(order, party, house, quantity, price)
        if self.trading:
            self._print(trade)

    def route(self, order: Order, most: int = MAX_QUANTITY) -> None:
        """Fills an order away, from the size quoted there, which it uses up."""
        away, price = self.away, self.away_price(order)
        assert price is not None
        quantity = min(order.leaves, self.away_size(order), most)
        fee, was_crossed = self.rules.fees.take_fee, away.crossed
        party = self._fill(order, quantity, price, Liquidity.ROUTED, fee)
        self._record(order, party, None, quantity, price)
        if order.buys:
            away.ask_size -= quantity
            away.ask = away.ask if away.ask_size else None
        else:
            away.bid_size -= quantity
            away.bid = away.bid if away.bid_size else None
        if self.away_price(order) is None:
            self.to_follow.add(order.buys)
            self.away_uncrossed = self.away_uncrossed or was_crossed
        self.note_sale(price)

    def note_sale(self, price: int) -> None:
        self.instrument.last_sale = self.away.last = price
        self.away.traded_at, self.sold = self.now, True
        for handler in self.rules.handlers:
            handler.on_sale(self, price)
        self.trigger_stops()

    def trigger_stops(self) -> None:
        sale = self.instrument.last_sale
        if self.stops.count and sale is not None and self.trading:
            for order in self.stops.trigger(sale):
                order.armed = False
                self.ledger.changed_orders.add(order.id)
                self.triggered.append(order)

    def restore(self, orders: list[Order]) -> None:
        self.live.update({order.id: order for order in sorted(orders, key=attrgetter("id"))})
        for order in by_priority(orders):
            if order.origin is not Origin.ORDER:
                self._index_quote(order)
            if order.hold:
                self.holds.setdefault(order.hold, {})[order.id] = order
            if order.ranked is not None:
                self._index(order)
            elif order.armed:
                self.stops.add(order)

    def _index_quote(self, order: Order) -> None:
        self.quoting.setdefault(order.owner, {})[order.id] = order
        if order.origin is Origin.QUOTE:
            self.quotes[order.owner, order.buys] = order

    def _index(self, order: Order) -> None:
        self.side(order.buys).add(order)
        if order.capped:
            self.capped.add(order)
        if not (order.ranked == order.displayed == order.limit or order.hold):
            self.slid[order.buys].add(order)
            if order.return_price is not None:
                self.return_prices.add((order.buys, order.return_price))

    def _fill(
        self, order: Order, quantity: int, price: int, liquidity: Liquidity, rate: int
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
                self.side(order.buys).show(order, max(order.shown - quantity, 0))
        if order.origin is not Origin.ORDER and self.rules.risk:
            self.rules.risk(self, order, quantity)
        state = ledger.state(order)
        venue = self.away.venue if liquidity is Liquidity.ROUTED else None
        fee = rate * quantity
        ledger.events.append(events.Filled(state, quantity, price, liquidity, fee, venue))
        return Party(order.owner, order.id, order.cl_ord_id, state.exec_id, liquidity)

    def _record(
        self, order: Order, own: Party, other: Party | None, size: int, price: int
    ) -> Trade:
        buyer, seller = (own, other) if order.buys else (other, own)
        counters = self.ledger.counters
        counters.trade_id += 1
        trade = Trade(counters.trade_id, counters.now, self.symbol, price, size, buyer, seller)
        self.ledger.record(trade)
        return trade

    def _print(self, trade: Trade) -> None:
        self.ledger.events.append(events.Traded(trade))
        instrument = self.instrument
        instrument.last_trade, instrument.last_quantity = trade.price, trade.quantity
        instrument.last_time = trade.time
        self.note_sale(trade.price)


def by_priority(orders: Iterable[Order]) -> list[Order]:
    return sorted(orders, key=_PRIORITY)


def display_size(order: Order) -> int:
    display = order.terms.display
    return order.leaves if display is None or order.leaves < display else display


def _slid_alike(order: Order) -> Hashable:
    return order.terms.side, order.ranked, order.displayed, order.return_price is None


def _capped_alike(order: Order) -> Hashable:
    return order.terms.side, order.limit


def _discard(index: dict[str, dict[int, Order]], key: str, order: Order) -> None:
    del index[key][order.id]
    if not index[key]:
        del index[key]
