"""Continuous trading in the naive model: an order meets the book and the away quote."""

from copy import copy

from fixgw_core import Routing, Sliding, TimeInForce
from tests.core.properties.model_book import Book


class AwayBook(Book):
    default_sliding = Sliding.CONTINUOUS

    def __init__(self, tick):
        super().__init__(tick)
        # By the side that would trade with it: the offer is under True.
        self.away = {True: None, False: None}
        self.away_size = {True: 0, False: 0}

    def reaches_away(self, order):
        return bool(self.away[order.buys]) and order.accepts(self.away[order.buys])

    def through_away(self, order, price):
        return bool(self.away[order.buys]) and order.beyond(price, self.away[order.buys])

    def displays_a_lock(self, order):
        away = self.away[order.buys]
        return bool(away and order.displayed) and not order.beyond(away, order.displayed)

    def furthest(self, order):
        """The ranked and displayed prices that its limit and the away quote allow."""
        if not self.reaches_away(order):
            return order.limit, order.limit
        away = self.away[order.buys]
        return away, order.back(away, self.tick) or None

    def reprice(self, order, code):
        self.report(order, "repriced", order.ranked, order.displayed, code)

    # Arriving

    def execute(self, order, check_minimum=True):
        terms = order.terms
        # A stop can be armed again with less left than its minimum.
        minimum = min(terms.minimum or 0, order.leaves) if check_minimum else 0
        if terms.time_in_force is TimeInForce.FOK and self.would_fill(order) < order.leaves:
            return self.cancel(order, "FILL_OR_KILL")
        if minimum and self.would_fill(order) < minimum:
            return self.cancel(order, "MIN_QUANTITY")
        self.trade_and_route(order, terms.sweep)
        if not order.leaves:
            return None
        if order.price is None or terms.time_in_force is TimeInForce.IOC:
            contra = self.best(not order.buys)
            if contra and order.accepts(contra):
                return self.cancel(order, "TRADE_THROUGH")
            return self.cancel(order, "IOC_REMAINDER" if order.price else "MARKET_REMAINDER")
        self.make_way(order)
        return self.post(order)

    def make_way(self, order):
        """For orders that go ahead of what is left of this one."""

    def would_fill(self, order):
        """Found by trying it on a copy."""
        trial, taker = copy(self), copy(order)
        trial.orders = [copy(resting) for resting in self.resting(not order.buys)]
        trial.away, trial.away_size = dict(self.away), dict(self.away_size)
        trial.reports, trial.trades = type(self.reports)(list), []
        trial.trade_and_route(taker, order.terms.sweep)
        return taker.filled - order.filled

    def trade_and_route(self, order, sweeps):
        met = self.match(order, sweeps)
        if order.leaves and order.terms.routing is Routing.ROUTABLE and self.reaches_away(order):
            self.route(order)
            met += self.match(order)
        self.refill(met)

    def match(self, order, sweeps=False):
        met = []
        for price in dict.fromkeys(contra.ranked for contra in self.resting(not order.buys)):
            allowed = order.accepts(price) and (sweeps or not self.through_away(order, price))
            if not order.leaves or not allowed:
                break
            if order.terms.post_only and not self.may_take(order, price):
                self.stop_short(order, price)
                break
            met += self.take(order, price)
        return met

    def may_take(self, order, price):
        return False

    def stop_short(self, order, price):
        self.cancel(order, "POST_ONLY")

    def route(self, order, most=None):
        price = self.away[order.buys]
        quantity = min(most or order.leaves, self.away_size[order.buys])
        order.filled += quantity
        order.leaves -= quantity
        self.report(order, "routed", quantity, price, order.leaves)
        self.away_size[order.buys] -= quantity
        if not self.away_size[order.buys]:
            self.away[order.buys] = None
        self.sale(price)

    def post(self, order, before=None):
        """`before` is where its owner last knew it to be, if it has been on the book."""
        slides, sliding = self.reaches_away(order), order.terms.sliding or self.default_sliding
        if slides and sliding is Sliding.CANCEL:
            self.cancel(order, "WOULD_LOCK")
            return
        self.rest(order, *self.furthest(order))
        if (order.ranked, order.displayed) != (before or (order.limit, order.limit)):
            self.reprice(order, "SLID" if slides else "UNSLID")
        if sliding is Sliding.ONCE:
            order.limit = order.ranked

    def meet_the_away_quote(self):
        """At an opening, what locks it arrives again, oldest first. A sweep's moment has passed."""
        oldest_first = sorted(self.live(), key=lambda order: order.time)
        locking = {o: (o.ranked, o.displayed) for o in oldest_first if self.displays_a_lock(o)}
        for order in locking:
            self.lift(order)
        for order, before in locking.items():
            self.trade_and_route(order, sweeps=False)
            if order.leaves:
                self.post(order, before)
        self.follow()

    # Following

    def come_to_rest(self):
        while self.trading:
            while self.follow():
                pass
            if not self.triggered:
                return
            order = self.triggered.pop(0)
            if order.leaves:
                self.execute(order)

    def in_turn(self, orders):
        """Each side keeps its order. Of the two at the front, the older goes first."""
        sides = [[order for order in orders if order.buys == buys] for buys in (True, False)]
        while any(sides):
            yield min(filter(None, sides), key=lambda side: side[0].time).pop(0)

    def follow(self):
        """Looks at every order, whatever has happened. Says whether any moved."""
        moved = False
        for order in self.resting(True) + self.resting(False):
            if self.displays_a_lock(order) and order.ranked != order.displayed:
                self.rest(order, order.displayed, order.displayed)
                self.reprice(order, "STOOD_GROUND")
        for order in self.in_turn(self.resting(True) + self.resting(False)):
            if order.leaves:
                moved |= self.advance(order)
        return moved

    def advance(self, order, returning_to=None):
        ranked, displayed = self.furthest(order)
        if self.displays_a_lock(order) or (ranked, displayed) == (order.ranked, order.displayed):
            return False
        code = "UNSLID" if ranked == displayed else "SLID"
        if ranked == returning_to:
            code = "RETURNED"
        if ranked == order.ranked:
            order.displayed = displayed
        else:
            self.lift(order)
            self.refill(self.match(order))
            if not order.leaves:
                return True
            self.rest(order, ranked, displayed)
        self.reprice(order, code)
        return True
