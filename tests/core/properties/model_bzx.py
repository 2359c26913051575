"""Where a naive `bzx` differs from `generic`, written from docs/bzx.md."""

from dataclasses import replace
from types import SimpleNamespace

from fixgw_core import Kind, Member, Role, Routing, Sliding
from fixgw_core import commands as c
from tests.core.properties.model import CLOSE, FOK, IOC, OPENING, Model
from tests.core.properties.steps import next_time
from tests.support.floor import SECOND

CENT = 100
DEFAULTS = {
    "opening_delay": 0,
    "extension": 30 * SECOND,
    "valid_price_inclusive": True,
    "wait_period": SECOND,
    "take_fee": 50 * CENT,
    "make_rebate": 40 * CENT,
    "contra_post_only": "rerank",
}
# In cents: the highest bid of each band, and its Minimum Amount.
BANDS = [(199, 25), (500, 40), (1000, 50), (2000, 80), (5000, 100), (10_000, 150)]


class Bzx(Model):
    default_sliding = Sliding.ONCE
    cancels_on_halt = True

    def __init__(self, listing, now, rules):
        super().__init__(replace(listing, scheduled=True), now)
        self.rules = SimpleNamespace(**DEFAULTS | rules)
        self.index = listing.kind is Kind.INDEX_OPTION
        self.underlying_traded = self.printed = self.last_print = self.next_try = None
        self.halt_queues = self.reopening = False
        if self.index and self.stage == "bell":
            self.stage = "closed"
        elif self.trading and not self.index:
            self.queue("nothing")

    def obey(self, command):
        if isinstance(command, c.AwayTrade) and command.symbol != self.symbol:
            self.underlying_traded = self.now
        super().obey(command)

    # Requests

    def acceptable(self, terms):
        shut = self.halted and not self.halt_queues
        return super().acceptable(terms) and not shut

    def may_quote(self, owner):
        return self.members.get(owner, Member()).role is not Role.BROKER

    def cross(self, sides):
        for side in sides:
            self.admit(side, False)

    def enter(self, request):
        too_early = request.terms.routing is Routing.WAIT and not self.trading
        if request.cl_ord_id not in self.named and (too_early or self.barred(request.terms)):
            self.admit(request, False)
        else:
            super().enter(request)

    def arrive(self, order):
        if order.terms.routing is Routing.WAIT:
            order.armed, order.held_until = False, self.now + self.rules.wait_period
        else:
            self.place(order)

    def release(self, order):
        order.held_until, order.time = None, self.stamp()
        too_soon = not self.trading and order.terms.time_in_force in (IOC, FOK)
        if self.stage == "closed":
            self.cancel(order, "MARKET_CLOSED")
        elif self.halted and (too_soon or not self.halt_queues):
            self.cancel(order, "HALTED")
        elif too_soon:
            self.cancel(order, "NOT_OPEN")
        else:
            order.armed = bool(order.terms.stop_price)
            self.place(order)

    # Post-only

    def may_take(self, order, price):
        return abs(order.limit - price) * 100 >= self.rules.take_fee + self.rules.make_rebate

    def slid_at(self, order, price):
        """The contra orders that could make way for a post-only order at `price`."""
        level = [o for o in self.resting(not order.buys) if o.ranked == price]
        hidden = all(o.displayed != price and o.back(price, CENT) for o in level)
        return level if hidden and price == order.limit and not self.reaches_away(order) else []

    def barred(self, terms):
        """Under the earlier rule."""
        if self.rules.contra_post_only != "reject" or not terms.post_only or not self.trading:
            return False
        order = self.create(None, None, terms)
        self.orders.remove(order)
        at_once = not terms.stop_price and terms.routing is not Routing.WAIT
        meets = self.best(not order.buys) == terms.price and self.slid_at(order, terms.price)
        return at_once and terms.time_in_force not in (CLOSE, IOC, FOK) and meets

    def stop_short(self, order, price):
        level = self.slid_at(order, price)
        rests = order.terms.time_in_force not in (IOC, FOK)
        if not level or not rests or self.rules.contra_post_only == "reject":
            self.cancel(order, "POST_ONLY")
            return
        for slid in level:
            self.step_back(slid, price)

    def step_back(self, order, price):
        order.gave_up = price
        self.rest(order, order.back(price, CENT), order.displayed)
        self.reprice(order, "STEPPED_BACK")

    def kept_back(self, order):
        return any(o.displayed == order.gave_up for o in self.resting(not order.buys))

    def make_way(self, order):
        for waiting in self.resting(order.buys):
            if waiting.gave_up and not self.kept_back(waiting):
                self.advance(waiting)

    def advance(self, order):
        price = order.gave_up
        if price and not self.kept_back(order):
            order.gave_up = None
        if self.displays_a_lock(order) or self.furthest(order)[0] != order.gave_up:
            return super().advance(order, returning_to=price)
        # It stays back, or after standing its ground comes no further forward than that.
        back, contra = order.back(price, CENT), self.best(not order.buys)
        if not order.beyond(contra, back):
            return super().advance(order, returning_to=price)
        if order.ranked != back:
            self.step_back(order, price)
        return False

    # The day

    def alarms(self):
        return filter(None, [self.next_try, *(order.held_until for order in self.live())])

    def ring(self):
        for order in self.live():
            if order.leaves and order.held_until == self.now:
                self.release(order)
                self.settle()

    def bell(self, clock):
        if not self.index or clock == "16:00":
            super().bell(clock)
        elif clock == "09:30" and self.stage in ("closed", "bell"):
            self.queue("nothing")

    def queue(self, awaiting):
        super().queue(awaiting)
        self.next_try, self.reopening = None, False

    def close(self):
        super().close()
        self.next_try = None

    def halt(self, regulatory):
        self.halt_queues, self.next_try = regulatory and not self.index, None
        stage = self.stage
        super().halt(regulatory)
        if stage == "open":
            self.stage = "nothing" if self.halt_queues else "open"

    def resume(self):
        super().resume()
        if self.stage == "open":
            self.start_trading()
        elif self.stage == "nothing":
            self.reopening |= self.halt_queues

    def sale(self, price):
        self.printed, self.last_print = self.now, price
        super().sale(price)

    def since_the_bell(self, instant):
        midnight = next_time("00:00", self.now)
        return instant is not None and instant >= midnight - int(14.5 * 3600) * SECOND

    def try_to_open(self):
        if self.index:
            super().try_to_open()
            return
        if self.next_try is None and (
            self.reopening or self.since_the_bell(self.underlying_traded)
        ):
            self.next_try = self.now + self.rules.opening_delay
        if self.next_try == self.now:
            if self.could_trade() and not self.valid_price():
                self.next_try += self.rules.extension
            else:
                self.open(None)

    def could_trade(self):
        orders = self.called(CLOSE)
        pairs = ((b, s) for b in orders if b.buys for s in orders if not s.buys)
        return any(not sell.limit or buy.accepts(sell.limit) for buy, sell in pairs)

    def valid_price(self):
        bid, ask = self.away[False], self.away[True]
        midpoint = bid and ask and (bid + ask + CENT) // (2 * CENT) * CENT
        last = self.since_the_bell(self.printed) and self.last_print
        return next((p for p in (midpoint, last, self.previous_close) if p and self.valid(p)), None)

    def valid(self, price):
        bid, ask = self.away[False], self.away[True]
        if not (bid or price) <= price <= (ask or price):
            return False
        if not bid or not ask:
            return True
        amount = CENT * next((amount for top, amount in BANDS if bid <= top * CENT), 200)
        distance = min(price - bid, ask - price)
        return distance < amount or (distance == amount and self.rules.valid_price_inclusive)

    def open(self, price):
        if self.index:
            super().open(price)
            return
        orders, crossed = self.called(CLOSE), self.could_trade()
        price = crossed and (price or self.valid_price())
        if price:
            self.auction(orders, price)
        elif crossed:
            self.clear_the_way(orders)
        for order in orders:
            ends = not order.limit or order.terms.time_in_force is OPENING
            if order.leaves and (ends or (price and order.accepts(price))):
                self.cancel(order, "AUCTION_REMAINDER")
        self.next_try = None
        self.start_trading()

    def clear_the_way(self, orders):
        bid = max((o.limit for o in orders if o.limit and o.buys), default=None)
        ask = min((o.limit for o in orders if o.limit and not o.buys), default=None)
        for order in orders:
            if order.limit and bid and ask and bid >= ask and order.accepts((bid + ask) / 2):
                self.cancel(order, "CONTINGENT_OPEN")
