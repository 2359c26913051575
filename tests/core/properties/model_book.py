"""A naive `generic` book, written from the rules and sharing no logic with the engine.

There is one list of orders, sorted whenever it is read. Nothing is cached.
"""

from collections import defaultdict
from copy import copy
from dataclasses import dataclass

from fixgw_core import SelfTrade, Side, Terms, TimeInForce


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

    @property
    def buys(self):
        return self.terms.side is Side.BUY

    @property
    def price(self):
        return self.terms.price

    @property
    def key(self):
        return self.name, self.buys

    def accepts(self, price):
        return self.price is None or (price <= self.price if self.buys else price >= self.price)

    def rank(self):
        if self.price is None:
            return 0, 0, self.time
        return 1, -self.price if self.buys else self.price, self.time


class Book:
    def __init__(self, tick):
        self.tick = tick
        self.orders = []
        self.triggered = []
        self.last_sale = None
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
        return sorted((o for o in self.live() if o.shown and o.buys == buys), key=Order.rank)

    def best(self, buys):
        return next((order.price for order in self.resting(buys)), None)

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

    def rest(self, order):
        order.time = self.stamp()
        self.show(order)

    def trade(self, one, other, quantity, price):
        for order in (one, other):
            order.filled += quantity
            order.leaves -= quantity
            self.report(order, "filled", quantity, price, order.leaves)
        buyer, seller = (one, other) if one.buys else (other, one)
        self.trades.append((buyer.name, seller.name, quantity, price))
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

    def run_stops(self):
        while self.triggered:
            self.execute(self.triggered.pop(0))

    def execute(self, order, check_minimum=True):
        terms = order.terms
        # A stop can be armed again with less left than its minimum.
        minimum = min(terms.minimum or 0, order.leaves) if check_minimum else 0
        if terms.time_in_force is TimeInForce.FOK and self.would_fill(order) < order.leaves:
            return self.cancel(order, "FILL_OR_KILL")
        if minimum and self.would_fill(order) < minimum:
            return self.cancel(order, "MIN_QUANTITY")
        self.sweep(order)
        if not order.leaves:
            return None
        if order.price is None:
            return self.cancel(order, "MARKET_REMAINDER")
        if terms.time_in_force is TimeInForce.IOC:
            return self.cancel(order, "IOC_REMAINDER")
        return self.rest(order)

    def would_fill(self, order):
        """Found by trying it on a copy."""
        trial, taker = Book(self.tick), copy(order)
        trial.orders = [copy(resting) for resting in self.resting(not order.buys)]
        trial.sweep(taker)
        return taker.filled - order.filled

    def sweep(self, order):
        contras = [o for o in self.resting(not order.buys) if order.accepts(o.price)]
        if contras and order.terms.post_only:
            self.cancel(order, "POST_ONLY")
        for price in sorted({o.price for o in contras}, reverse=not order.buys):
            level = [o for o in contras if o.price == price]
            for resting in level:
                self.meet(order, resting, resting.shown)
            for resting in level:
                self.meet(order, resting, resting.leaves)
        self.refill(contras)

    def meet(self, order, resting, available):
        quantity = min(order.leaves, resting.leaves, available)
        if not quantity:
            return
        if order.terms.self_trade and resting.terms.self_trade and order.owner == resting.owner:
            self.prevent(order, resting)
        else:
            self.trade(order, resting, quantity, resting.price)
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
                self.rest(order)

    def auction_price(self, orders, reference):
        span = [order.price for order in orders if order.price] + [reference] * bool(reference)
        if not span:
            return None

        def wanted(price, buys):
            return sum(o.leaves for o in orders if o.buys == buys and o.accepts(price))

        def volume(price):
            return min(wanted(price, True), wanted(price, False))

        def surplus(price):
            return wanted(price, True) - wanted(price, False)

        def least(prices, measure):
            return [price for price in prices if measure(price) == min(map(measure, prices))]

        tied = least(range(min(span), max(span) + 1, self.tick), lambda price: -volume(price))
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
        willing = sorted((order for order in orders if order.accepts(price)), key=Order.rank)
        on_book = [order for order in willing if order.shown]
        for buyer in (order for order in willing if order.buys):
            for seller in (order for order in willing if not order.buys):
                if quantity := min(buyer.leaves, seller.leaves):
                    self.trade(buyer, seller, quantity, price)
                    for order in (buyer, seller):
                        order.shown = max(0, order.shown - quantity)
        self.refill(on_book)
