"""A naive `generic` book, written from the rules and sharing no logic with the engine.

There is one list of orders, sorted whenever it is read. Nothing is cached.
"""

from collections import defaultdict
from dataclasses import dataclass

from fixgw_core import SelfTrade, Side, Terms


@dataclass(eq=False)
class Order:
    owner: str
    name: str
    terms: Terms
    leaves: int
    time: int
    kind: str = "order"
    filled: int = 0
    # Zero while it is off the book.
    shown: int = 0
    armed: bool = False
    # Its price, until sliding once tightens it.
    limit: int | None = None
    ranked: int | None = None
    displayed: int | None = None
    # The price that it has stepped back from.
    gave_up: int | None = None
    held_until: int | None = None
    # The midnight after it finished.
    ids_free_from: int | None = None

    @property
    def buys(self):
        return self.terms.side is Side.BUY

    @property
    def price(self):
        return self.terms.price

    @property
    def key(self):
        return self.name, self.buys

    def beyond(self, price, other):
        """Whether `price` is the more aggressive of the two, for this side."""
        return price > other if self.buys else price < other

    def back(self, price, amount):
        return price - amount if self.buys else price + amount

    def accepts(self, price):
        return self.limit is None or not self.beyond(price, self.limit)

    def rank(self, price):
        if price is None:
            return 0, 0, self.time
        return 1, -price if self.buys else price, self.time


class Book:
    def __init__(self, tick):
        self.tick = tick
        self.orders = []
        self.triggered = []
        self.last_trade = self.last_sale = None
        self.trading = False
        self.time = 0
        # What the current command did: reports by order, and trades in sequence.
        self.reports = defaultdict(list)
        self.trades = []

    def stamp(self):
        self.time += 1
        return self.time

    def live(self):
        return [order for order in self.orders if order.leaves]

    def resting(self, buys):
        side = (order for order in self.live() if order.ranked and order.buys == buys)
        return sorted(side, key=lambda order: order.rank(order.ranked))

    def best(self, buys):
        return next((order.ranked for order in self.resting(buys)), None)

    def report(self, order, *what):
        self.reports[order.key].append(what)

    def end(self, order, *why):
        order.leaves = order.shown = 0
        if why:
            self.report(order, *why)

    def cancel(self, order, code):
        self.end(order, "cancelled", code)

    def show(self, order):
        order.shown = min(order.leaves, order.terms.display or order.leaves)

    def rest(self, order, ranked, displayed):
        order.ranked, order.displayed, order.time = ranked, displayed, self.stamp()
        self.show(order)

    def lift(self, order):
        order.ranked = order.displayed = order.gave_up = None
        order.shown = 0

    def trade(self, one, other, quantity, price):
        for order in (one, other):
            order.filled += quantity
            order.leaves -= quantity
            self.report(order, "filled", quantity, price, order.leaves)
        buyer, seller = (one, other) if one.buys else (other, one)
        self.trades.append((buyer.name, seller.name, quantity, price))
        self.last_trade = price
        self.sale(price)

    def sale(self, price):
        self.last_sale = price
        self.trigger()

    def trigger(self):
        if not self.trading or self.last_sale is None:
            return
        for order in sorted(self.live(), key=lambda order: order.time):
            stop = order.terms.stop_price
            if order.armed and (self.last_sale >= stop if order.buys else self.last_sale <= stop):
                order.armed = False
                self.triggered.append(order)

    def take(self, order, price):
        """Trades with the other side at one ranked price. Returns those that were there."""
        level = [o for o in self.resting(not order.buys) if o.ranked == price]
        for resting in level:
            self.meet(order, resting, resting.shown)
        for resting in level:
            self.meet(order, resting, resting.leaves)
        return level

    def meet(self, order, resting, available):
        quantity = min(order.leaves, resting.leaves, available)
        if not quantity:
            return
        if order.terms.self_trade and resting.terms.self_trade and order.owner == resting.owner:
            self.prevent(order, resting)
        else:
            self.trade(order, resting, quantity, resting.ranked)
            resting.shown = max(0, resting.shown - quantity)

    def prevent(self, order, resting):
        mode = order.terms.self_trade
        if mode is SelfTrade.DECREMENT:
            smaller = min(order.leaves, resting.leaves)
            for each in (order, resting):
                if each.leaves == smaller:
                    self.cancel(each, "SELF_TRADE")
                else:
                    each.terms = each.terms.with_quantity(each.terms.quantity - smaller)
                    each.leaves -= smaller
                    each.shown = min(each.shown, each.leaves)
                    self.report(each, "reduced", each.leaves)
            return
        if mode is not SelfTrade.CANCEL_OLDEST:
            self.cancel(order, "SELF_TRADE")
        if mode is not SelfTrade.CANCEL_NEWEST:
            self.cancel(resting, "SELF_TRADE")

    def refill(self, orders):
        for order in orders:
            if order.leaves and not order.shown:
                self.rest(order, order.ranked, order.displayed)

    def auction_price(self, orders, reference, low=None, high=None):
        # An opening at a midpoint leaves a last trade between ticks.
        reference = reference and (reference + self.tick // 2) // self.tick * self.tick
        span = [order.limit for order in orders if order.limit] + [reference] * bool(reference)
        if not span:
            return None

        def wanted(price, buys):
            return sum(o.leaves for o in orders if o.buys == buys and o.accepts(price))

        def volume(price):
            return min(wanted(price, True), wanted(price, False))

        def surplus(price):
            return wanted(price, True) - wanted(price, False)

        def left_through(price):
            beyond = wanted(price + 1, True), wanted(price - 1, False)
            return sum(max(0, size - volume(price)) for size in beyond)

        def least(prices, measure):
            return [price for price in prices if measure(price) == min(map(measure, prices))]

        ticks = range(min(span), max(span) + 1, self.tick)
        tied = least([p for p in ticks if (low or p) <= p <= (high or p)], lambda p: -volume(p))
        tied = least(tied, left_through)
        tied = least(tied, lambda price: abs(surplus(price)))
        if not volume(tied[0]):
            return None
        if all(surplus(price) > 0 for price in tied):
            return tied[-1]
        if all(surplus(price) < 0 for price in tied):
            return tied[0]
        if reference is None:
            return tied[len(tied) // 2]
        return min(tied, key=lambda price: abs(price - reference))

    def auction(self, orders, price):
        """Pairs all that can trade at the price."""
        willing = sorted((o for o in orders if o.accepts(price)), key=lambda o: o.rank(o.limit))
        on_book = [order for order in willing if order.shown]
        for buyer in (order for order in willing if order.buys):
            for seller in (order for order in willing if not order.buys):
                if quantity := min(buyer.leaves, seller.leaves):
                    self.trade(buyer, seller, quantity, price)
                    for order in (buyer, seller):
                        order.shown = max(0, order.shown - quantity)
        self.refill(on_book)
