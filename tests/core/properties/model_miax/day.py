"""A naive `miax`, from docs/miax.md: its opening and close. It tries every tick."""

from fixgw_core import Role, Routing
from fixgw_core import commands as c
from tests.core.properties.model import CLOSE, OPENING
from tests.core.properties.model_miax.crosses import Crosses


def wanted(orders, price, buys):
    return sum(order.leaves for order in orders if order.buys == buys and order.accepts(price))


def volume(orders, price):
    return min(wanted(orders, price, True), wanted(orders, price, False))


def left_through(orders, price):
    beyond = wanted(orders, price + 1, True), wanted(orders, price - 1, False)
    return sum(max(0, size - volume(orders, price)) for size in beyond)


def best(prices, merit):
    most = max(map(merit, prices))
    return [price for price in prices if merit(price) == most]


def cannot_rest(order):
    return order.price is None or order.terms.time_in_force in (OPENING, CLOSE)


class Miax(Crosses):
    def __init__(self, listing, now, rules):
        super().__init__(listing, now, rules)
        # When the underlying first had a quote or trade since the bell.
        self.news = None
        if self.trading:
            self.stage, self.trading = "nothing", False
        self.start_afresh()
        self.reopening = False

    def start_afresh(self):
        self.until, self.rounds, self.route_timer_ran = 0, 0, False

    def obey(self, command):
        crossed = self.away_crossed
        if isinstance(command, c.AwayQuote | c.AwayTrade) and command.symbol != self.symbol:
            self.news = self.news or (None if self.before_bell() else self.now)
        super().obey(command)
        if isinstance(command, c.AwayQuote) and crossed and not self.away_crossed and self.trading:
            self.uncrossing = True

    def queue(self, awaiting):
        self.stop_trading()
        self.reopening = self.reopening and self.stage not in ("open", "closed")
        super().queue(awaiting)
        self.start_afresh()

    def resume(self):
        super().resume()
        self.reopening = self.stage in ("nothing", "operator")
        self.start_afresh()

    def alarms(self):
        waits = (self.rules.opening_pause, self.rules.any_quote_after) if self.news else ()
        times = [self.until, *(self.news + wait for wait in waits)]
        return super().alarms() + [time for time in times if time > self.now]

    # Whether it may open

    def quotes(self):
        quotes = {owner: self.own_quote(owner) for owner in self.members}
        return {owner: sides for owner, sides in quotes.items() if sides != (None, None)}

    def composite(self):
        sides = [*self.quotes().values(), (self.away[False], self.away[True])]
        asks = [ask for _, ask in sides if ask]
        return max(bid or 0 for bid, _ in sides), min(asks, default=None)

    def is_valid(self, bid, ask):
        return bool(ask) and ask - (bid or 0) <= self.rules.valid_width

    def may_open(self):
        rules, away = self.rules, (self.away[False], self.away[True])
        if self.reopening:
            self.news = self.news or self.now
        elif not self.news or self.now < self.news + rules.opening_pause:
            return False
        valid = [owner for owner, sides in self.quotes().items() if self.is_valid(*sides)]
        earlier_rule, (bid, ask) = rules.opening_check == "valid_width", self.composite()
        roles = [self.role(owner) for owner in (valid if earlier_rule else self.quotes())]
        away_counts = self.is_valid(*away) if earlier_rule else any(away)
        started = (
            Role.PLMM in roles
            or (Role.LMM in roles and (len(roles) > 1 or away_counts))
            or (valid and self.now >= self.news + rules.any_quote_after)
        )
        tight = earlier_rule or (ask and ask - bid <= rules.max_composite_width)
        return started and tight and not self.away_crossed

    # Its price

    def within_away(self, low, high):
        ticks = range(max(low, self.tick), high + 1, self.tick)
        return [p for p in ticks if (self.away[False] or p) <= p <= (self.away[True] or p)]

    def opening_range(self):
        (bid, ask), room = self.composite(), self.rules.eqr // self.tick * self.tick
        plain, away = self.within_away(bid - room, ask + room), (self.away[False], self.away[True])
        if bid <= ask or (plain and any(away) and not self.is_valid(*away)):
            return plain
        return self.within_away(ask - room, bid + room)

    def crosses(self, orders):
        buys, sells = ([o for o in orders if o.buys == side] for side in (True, False))
        return any(b.accepts(s.limit or 0) for b in buys for s in sells)

    def opening_price(self, orders, ticks):
        if not ticks or not self.crosses(orders):
            return None
        tied = best(ticks, lambda price: volume(orders, price))
        if not volume(orders, tied[0]):
            return ticks[-1] if wanted(orders, ticks[-1] + 1, True) else ticks[0]
        tied = best(tied, lambda price: -left_through(orders, price))
        bid, ask = self.composite()
        inside = best(tied, lambda p: min(bid, ask or p) <= p <= max(bid, ask or p))
        return inside[len(inside) // 2]

    def opening_shares(self, orders, price):
        shares = {}
        for buys in (True, False) if price else ():
            willing = [o for o in orders if o.buys == buys and o.accepts(price)]
            willing.sort(key=lambda order: order.rank(order.limit))
            left = volume(orders, price)
            for limit in dict.fromkeys(order.limit for order in willing):
                level = self.allocate({o: o.leaves for o in willing if o.limit == limit}, left)
                shares |= level
                left -= sum(level.values())
        return shares

    # Opening

    def try_to_open(self):
        if not self.may_open():
            self.start_afresh()
            return
        if self.now < self.until:
            return
        orders, ticks = self.called(CLOSE), self.opening_range()
        price = self.opening_price(orders, ticks)
        waited, self.route_timer_ran = self.route_timer_ran, False
        if unfilled := self.to_route(orders, price, ticks):
            if self.rules.route_timer and not waited:
                self.until, self.route_timer_ran = self.now + self.rules.route_timer, True
                return
            self.route_before_opening(unfilled)
            self.try_to_open()
            return
        may_wait = self.rules.imbalance_timer and self.rounds < self.rules.imbalance_rounds
        if price and left_through(orders, price) and may_wait:
            self.until, self.rounds = self.now + self.rules.imbalance_timer, self.rounds + 1
        else:
            self.open_at(price, ticks)

    def stopped_by_away(self, order, ticks):
        return self.reaches_away(order) and self.away[order.buys] in ticks

    def to_route(self, orders, price, ticks):
        shares = self.opening_shares(orders, price)
        return {
            order: order.leaves - shares.get(order, 0)
            for order in orders
            if order.terms.routing is Routing.ROUTABLE and not self.is_maker(order)
            if self.stopped_by_away(order, ticks) and order.leaves > shares.get(order, 0)
        }

    def route_before_opening(self, unfilled):
        for order in sorted(unfilled, key=lambda o: (o.rank(o.limit)[:2], not o.customer, o.time)):
            if self.away[order.buys]:
                filled = order.filled
                self.route(order, unfilled[order])
                order.shown = max(0, order.shown - (order.filled - filled))
                self.refill([order] if order.ranked else [])

    def open(self, price):
        """The operator's."""
        orders, ticks = self.called(CLOSE), []
        if not price:
            last = self.last_trade or self.previous_close
            limits = [order.limit for order in orders if order.limit] or [last]
            span = min(limits), max(*limits, self.away[False] or 0)
            ticks = self.opening_range() if self.composite()[1] else self.within_away(*span)
            price = self.opening_price(orders, ticks)
        self.open_at(price if self.crosses(orders) else None, ticks)

    def open_at(self, price, ticks):
        orders = self.called(CLOSE)
        shares = self.opening_shares(orders, price)
        for buyer in (order for order in shares if order.buys):
            for seller in (order for order in shares if not order.buys):
                if quantity := min(shares[buyer], shares[seller]):
                    self.trade(buyer, seller, quantity, price)
                    for order in (buyer, seller):
                        shares[order] -= quantity
                        order.shown = max(0, order.shown - quantity)
        self.refill([order for order in shares if order.ranked])
        for order in (order for order in orders if order.leaves):
            through = price and order.accepts(order.back(price, -1))
            if through and self.stopped_by_away(order, ticks):
                if cannot_rest(order):
                    self.cancel(order, "TRADE_THROUGH")
            elif through or cannot_rest(order):
                self.cancel(order, "AUCTION_REMAINDER")
        self.purge()
        self.start_trading()

    # Closing

    def close(self):
        self.stop_trading()
        super().close()

    def auction_price(self, orders, reference):
        bid, ask = self.away[False], self.away[True]
        if self.away_crossed:
            return None
        if reference := reference or bid or ask:
            reference = min(max(reference, bid or reference), ask or reference)
        return super().auction_price(orders, reference, bid, ask)
