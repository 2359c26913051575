"""Continuous trading in a naive `miax`: protection, managed interest, routing and the pause."""

from copy import copy

from fixgw_core import Routing, Sliding
from tests.core.properties.model import FOK, IOC
from tests.core.properties.model_miax.allocation import Allocation


class Trading(Allocation):
    # The away quote has just stopped being crossed.
    uncrossing = False

    def held(self, *holds):
        return sorted((o for o in self.live() if o.hold in holds), key=lambda order: order.time)

    def wait(self, order, hold, period=None):
        order.hold, order.time = hold, self.stamp()
        order.due = period and (self.now + period, self.stamp())

    def free(self, order):
        self.lift(order)
        order.hold = order.due = None

    def shown_best(self, buys):
        shown = [order.displayed for order in self.resting(buys) if order.displayed]
        return (max if buys else min)(shown, default=None)

    def paused(self, buys):
        return next((order for order in self.held("paused") if order.buys == buys), None)

    def national(self, buys):
        """The NBBO's price for a buyer or a seller. What a paused order waits for is not firm."""
        ours = None if self.paused(buys) else self.shown_best(not buys)
        return (min if buys else max)(filter(None, (ours, self.away[buys])), default=None)

    @property
    def away_crossed(self):
        return all(self.away.values()) and self.away[False] > self.away[True]

    def can_trade_at(self, order, price, sweeps=False):
        return order.may_reach(price) and (sweeps or not self.through_away(order, price))

    def would_route(self, order):
        routable = order.terms.routing is Routing.ROUTABLE and not self.is_maker(order)
        return routable and self.reaches_away(order) and order.may_reach(self.away[order.buys])

    def lacks_minimum(self, order):
        entering = not order.amended or order.terms.stop_price
        return entering and order.filled < (order.terms.minimum or 0)

    # Arriving

    def place(self, order, check_minimum=True):
        order.hold = order.due = order.protection = None
        super().place(order, check_minimum)

    def protect(self, order):
        met, ticks = self.national(order.buys), order.terms.protection_ticks
        ticks = self.rules.price_protection_ticks if ticks is None else ticks
        protected = met and not self.is_maker(order)
        order.protection = max(0, order.back(met, -ticks * self.tick)) if protected else None

    def execute(self, order, check_minimum=True):
        self.protect(order)
        self.proceed(order, check_minimum, order.terms.sweep)

    def proceed(self, order, entering=False, sweeps=False):
        in_force = order.terms.time_in_force
        self.meet_the_pause(order)
        if not order.leaves or order.hold:
            return
        minimum = min(order.terms.minimum or 0, order.leaves) if entering else 0
        needed = order.leaves if in_force is FOK else minimum
        if needed and self.would_fill(order) < needed:
            self.cancel(order, "FILL_OR_KILL" if in_force is FOK else "MIN_QUANTITY")
            return
        self.trade_and_route(order, sweeps)
        if not order.leaves or order.hold:
            return
        contra = self.best(not order.buys)
        if order.price and in_force is not IOC:
            self.post(order)
        elif contra and order.accepts(contra) and self.away[order.buys]:
            self.cancel(order, "TRADE_THROUGH")
        else:
            self.cancel(order, "IOC_REMAINDER" if order.price else "MARKET_REMAINDER")

    def would_fill(self, order):
        """Found by trying it on a copy, as an order that does not wait."""
        trial, taker = copy(self), copy(order)
        trial.orders = [copy(other) for other in self.live() if other is not order]
        trial.away, trial.away_size = dict(self.away), dict(self.away_size)
        trial.reports, trial.trades, trial.triggered = type(self.reports)(list), [], []
        trial.sweep_the_book(taker, order.terms.sweep, may_pause=False)
        if taker.leaves and trial.would_route(taker):
            trial.route(taker)
            trial.sweep_the_book(taker, may_pause=False)
        return taker.filled - order.filled

    def trade_and_route(self, order, sweeps):
        self.sweep_the_book(order, sweeps)
        if order.leaves and not order.hold and self.would_route(order):
            hurried = order.terms.time_in_force in (IOC, FOK) or self.lacks_minimum(order)
            if self.rules.route_timer and not hurried:
                self.wait(order, "routing", self.rules.route_timer)
                self.rest(order, *self.furthest(order))
                return
            self.route(order)
            self.sweep_the_book(order)
        if order.leaves and not order.hold:
            self.after_trading(order)

    def route(self, order, most=None):
        crossed = self.away_crossed
        super().route(order, most)
        if crossed and not self.away_crossed and self.trading:
            self.uncrossing = True

    def after_trading(self, order):
        """It is cancelled rather than trade, or be ranked, beyond its protection limit."""
        rests = order.price and order.terms.time_in_force not in (IOC, FOK)
        contra, ranked = self.best(not order.buys), self.furthest(order)[0]
        sweeps = order.terms.sweep and not rests
        if contra and order.accepts(contra) and (sweeps or not self.through_away(order, contra)):
            next_price = contra
        else:
            next_price = ranked if rests else None
        if next_price and not order.may_reach(next_price):
            self.cancel(order, "PRICE_PROTECTION")

    def sweep_the_book(self, order, sweeps=False, may_pause=True, only_to=None):
        while order.leaves and (price := self.best(not order.buys)):
            if not self.can_trade_at(order, price, sweeps):
                return
            if only_to and order.beyond(price, only_to):
                return
            if order.terms.post_only:
                self.cancel(order, "POST_ONLY")
                return
            quotes = self.quotes_to_exhaust(order, price) if may_pause else []
            self.refill(self.take(order, price))
            exhausted = any(quote.filled == quote.terms.quantity for quote in quotes)
            if order.leaves and exhausted and not self.lacks_minimum(order):
                self.wait(order, "paused", self.rules.refresh_pause)
                self.rest(order, price, price)
                return

    # The liquidity refresh pause

    def quotes_to_exhaust(self, order, price):
        """The quotes at this price whose exhaustion would make the order pause."""
        exempt = self.is_maker(order) or order.terms.time_in_force in (IOC, FOK)
        if exempt or not self.rules.refresh_pause or self.held("paused", "agency"):
            return []
        ours, away = self.shown_best(not order.buys), self.away[order.buys]
        alone = ours and (not away or order.beyond(away, ours))
        if not alone or not (order.limit is None or order.beyond(order.limit, ours)):
            return []
        contra = self.resting(not order.buys)
        return [o for o in contra if o.kind != "order" and (o.ranked, o.displayed) == (price, ours)]

    def meet_the_pause(self, order):
        self.release_if_the_pause_is_over()
        while order.leaves and (paused := self.held("paused")):
            [first], in_force = paused, order.terms.time_in_force
            if first.buys != order.buys:
                counted = in_force is FOK or self.lacks_minimum(order)
                if counted or not self.can_trade_at(order, first.ranked):
                    return
                self.sweep_the_book(order, may_pause=False, only_to=first.ranked)
                if first.leaves:
                    return
            elif not self.locks_the_nbbo(order):
                if in_force not in (IOC, FOK) and self.lacks_minimum(order):
                    self.cancel(order, "MIN_QUANTITY")
                elif in_force not in (IOC, FOK):
                    self.wait(order, "behind")
                return
            self.end_the_pause()

    def locks_the_nbbo(self, order):
        prices = (self.best(not order.buys), self.away[order.buys])
        return order.limit is None or any(map(order.accepts, filter(None, prices)))

    def release_if_the_pause_is_over(self):
        if self.held("behind") and not self.held("paused"):
            self.end_the_pause()

    def end_the_pause(self):
        first, behind = self.held("paused"), self.held("behind")
        for order in [*first, *behind]:
            self.free(order)
        for order in first:
            self.proceed(order)
        if behind:
            self.advance_all([behind[0].buys], routing=False)
        for order in behind:
            if order.leaves:
                self.proceed(order)

    # Following the away quote

    def come_to_rest(self):
        self.purge()
        while self.trading:
            before = None
            while before != (before := self.picture()):
                self.follow()
                self.release_if_the_pause_is_over()
                self.purge()
            if not self.triggered:
                return
            order = self.triggered.pop(0)
            if order.leaves:
                self.execute(order)
                self.purge()
        self.uncrossing = False

    def picture(self):
        return [(o, o.leaves, o.ranked, o.displayed, o.hold) for o in self.live()]

    def on_the_book(self):
        return sorted(self.resting(True) + self.resting(False), key=lambda order: order.time)

    def follow(self):
        for order in self.on_the_book():
            if order.hold != "paused" and self.through_away(order, order.ranked):
                self.retreat(order)
        if any(self.through_away(order, order.ranked) for order in self.held("paused")):
            self.end_the_pause()
        self.advance_all([True, False])

    def retreat(self, order):
        if order.hold == "routing":
            self.rest(order, *self.furthest(order))
        elif order.displayed == self.away[order.buys]:
            self.rest(order, order.displayed, order.displayed)
        else:
            self.post(order)

    def advance_all(self, sides, routing=True):
        if self.uncrossing:
            self.uncrossing = False
            self.uncross()
        moving = [o for o in self.on_the_book() if o.buys in sides and o.hold != "paused"]
        # Those on a route timer have left the price that the away quote has left.
        leaving = [o for o in moving if o.hold and o.ranked != self.away[o.buys] and routing]
        for order in leaving:
            self.lift(order)
        for order in moving:
            if order.leaves and order in leaving:
                self.follow_while_routing(order)
            elif order.leaves and order.ranked and not order.hold and not self.paused(order.buys):
                self.advance(order)

    def advance(self, order):
        ranked, displayed = self.furthest(order)
        if self.displays_a_lock(order):
            return
        if ranked == order.ranked and not self.would_route(order):
            order.displayed = displayed
            return
        self.lift(order)
        self.trade_and_route(order, sweeps=False)
        if order.leaves and not order.hold:
            self.post(order)

    def follow_while_routing(self, order):
        if not self.paused(order.buys):
            self.sweep_the_book(order, may_pause=False)
        contra = self.best(not order.buys)
        blocked = contra and not self.through_away(order, contra)
        if order.leaves and self.would_route(order) and not blocked:
            self.rest(order, *self.furthest(order))
        elif order.leaves:
            self.free(order)
            self.proceed(order)

    def post(self, order, before=None):
        super().post(order, before)
        if order.terms.sliding is Sliding.ONCE:
            order.protection = None

    def new_price(self, order):
        """Where an order would be ranked, now that the away quote has moved."""
        if self.paused(order.buys):
            return order.ranked
        prices = filter(None, (order.limit, order.protection, self.away[order.buys]))
        return (min if order.buys else max)(prices, default=None)

    def uncross(self):
        bid, ask = self.shown_best(True), self.shown_best(False)
        price_of = {o: price for o in self.on_the_book() if (price := self.new_price(o))}
        managed = any(not o.hold and (o.ranked, o.displayed) != (o.limit,) * 2 for o in price_of)
        traded = []
        while managed:
            buyer, seller = (self.next_to_uncross(price_of, buys) for buys in (True, False))
            if not (buyer and seller) or price_of[buyer] < price_of[seller]:
                break
            low, high, age = price_of[seller], price_of[buyer], self.orders.index
            maker, taker = sorted((buyer, seller), key=lambda o: (price_of[o] != o.ranked, age(o)))
            if taker.terms.post_only:
                self.cancel(taker, "POST_ONLY")
            elif self.is_own(taker, maker):
                self.prevent(taker, maker)
            else:
                middle = -(-((bid or low) + (ask or high)) // (2 * self.tick)) * self.tick
                smaller = min((buyer, seller), key=lambda o: (o.leaves, age(o)))
                price = price_of[smaller] if traded else sorted((low, middle, high))[1]
                quantity = smaller.leaves
                self.trade(buyer, seller, quantity, price)
                for order in (buyer, seller):
                    order.shown = max(0, order.shown - quantity)
                traded += [buyer, seller]
        self.refill(traded)

    def next_to_uncross(self, price_of, buys):
        def turn(order):
            return order.rank(price_of[order])[1], not order.customer, order.time

        return min((o for o in price_of if o.leaves and o.buys == buys), key=turn, default=None)

    def meet_the_away_quote(self):
        """At an opening, what locks it arrives again, and all that is managed meets a new NBBO."""
        locking = [order for order in self.on_the_book() if self.displays_a_lock(order)]
        for order in locking:
            self.lift(order)
        for order in [*self.on_the_book(), *locking]:
            if order in locking or (order.ranked, order.displayed) != (order.limit,) * 2:
                self.protect(order)
        for order in locking:
            self.trade_and_route(order, sweeps=False)
            if order.leaves and not order.hold:
                self.post(order)
        self.advance_all([True, False])

    # Timers

    def alarms(self):
        return [order.due[0] for order in self.live() if order.due]

    def ring(self):
        while due := [o for o in self.live() if o.due and o.due[0] <= self.now]:
            self.time_up(min(due, key=lambda order: order.due))
            self.settle()

    def time_up(self, order):
        if order.hold == "paused":
            self.end_the_pause()
            return
        self.route(order)
        if order.leaves:
            self.free(order)
            self.proceed(order)

    def stop_trading(self):
        """Those that wait join the queue at their limits."""
        for hold in ("routing", "paused", "behind"):
            for order in self.held(hold):
                self.free(order)
                order.protection = None
                if order.limit:
                    self.rest(order, order.limit, order.limit)
