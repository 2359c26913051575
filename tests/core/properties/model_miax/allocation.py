"""Who is who in a naive `miax`, who trades at one price, and the risk manager that counts it."""

from dataclasses import dataclass, replace
from fractions import Fraction
from types import SimpleNamespace

from fixgw_core import Capacity, Member, Role
from fixgw_core import commands as c
from tests.core.properties.model import DAY, GTC, GTD, Model
from tests.core.properties.model_book import Order
from tests.support.floor import SECOND

# docs/miax.md's table, in the core's units.
DEFAULTS = {
    "opening_pause": SECOND // 2,
    "any_quote_after": 120 * SECOND,
    "opening_check": "composite",
    "max_composite_width": 50_000,
    "valid_width": 50_000,
    "eqr": 1000,
    "imbalance_timer": SECOND // 2,
    "imbalance_rounds": 3,
    "route_timer": SECOND // 2,
    "price_protection_ticks": 5,
    "refresh_pause": SECOND // 50,
    "qcc_minimum": 1000,
    "prime_period": SECOND // 10,
    "arm_percent": 105 * 10_000,
    "arm_period": SECOND,
}


@dataclass(eq=False)
class MiaxOrder(Order):
    # What it waits for, and until when, with a stamp to settle a tie.
    hold: str | None = None
    due: tuple | None = None
    protection: int | None = None
    amended: bool = False
    over_zero: bool = False

    @property
    def customer(self):
        return self.kind == "order" and self.terms.capacity is Capacity.CUSTOMER

    @property
    def day_quote(self):
        return self.kind != "order" and self.terms.time_in_force in (DAY, GTC, GTD)

    def may_reach(self, price):
        return self.accepts(price) and not (self.protection and self.beyond(price, self.protection))


def first_come(sizes, quantity):
    shares = {}
    for order, size in sizes.items():
        shares[order] = min(size, quantity - sum(shares.values()))
    return shares


def pro_rata(sizes, quantity):
    whole = sum(sizes.values())
    quantity = min(quantity, whole)
    shares = {order: quantity * size // whole for order, size in sizes.items()}
    for order in sorted(sizes, key=lambda order: -sizes[order])[: quantity - sum(shares.values())]:
        shares[order] += 1
    return shares


class Allocation(Model):
    def __init__(self, listing, now, rules):
        super().__init__(replace(listing, scheduled=True), now)
        self.rules = SimpleNamespace(**DEFAULTS | rules)
        # Each fill of a day quote: its owner, its time, and its part of the quote's size.
        self.counted = []
        self.purged = set()

    def create(self, owner, name, terms, kind="order"):
        order = MiaxOrder(owner, name, terms, terms.quantity, self.stamp(), kind, limit=terms.price)
        self.orders.append(order)
        return order

    def role(self, owner):
        return self.members.get(owner, Member()).role

    def is_maker(self, order):
        by_role = self.role(order.owner) is not Role.BROKER and not order.customer
        return by_role or order.terms.capacity is Capacity.MARKET_MAKER

    def may_quote(self, owner):
        return self.role(owner) is not Role.BROKER and owner not in self.purged

    def quote(self, owner, quote_id, quote):
        zero = quote.bid and quote.ask and not quote.bid.price
        super().quote(owner, quote_id, replace(quote, bid=None) if zero else quote)
        for order in self.orders:
            order.over_zero |= bool(zero) and order.name == quote_id

    def own_quote(self, owner):
        sides = [order for order in self.live() if order.owner == owner and order.day_quote]
        bids = [o.limit for o in sides if o.buys] + [0 for o in sides if o.over_zero]
        return max(bids, default=None), min((o.limit for o in sides if not o.buys), default=None)

    def has_priority(self, order):
        other = self.own_quote(order.owner)[order.buys] if order.day_quote else None
        return other is not None and abs(other - order.limit) <= self.rules.valid_width

    def allocate(self, sizes, quantity, small=False):
        """`sizes` is what each order offers at one price, oldest first."""
        shares = first_come({o: n for o, n in sizes.items() if o.customer}, quantity)
        quotes = {o: n for o, n in sizes.items() if self.has_priority(o)}
        leads = [o.owner for o in quotes if self.role(o.owner) is Role.PLMM][:1]
        lead = {o: n for o, n in quotes.items() if o.owner in leads}
        rivals = {o: n for o, n in quotes.items() if o not in lead}
        others = {o: n for o, n in sizes.items() if o not in quotes and not o.customer}
        if lead:
            left = quantity - sum(shares.values())
            percent = 40 if len({o.owner for o in rivals}) > 1 else 60
            by_size = left * sum(lead.values()) // sum(quotes.values())
            shares |= first_come(lead, left if small else max(by_size, left * percent // 100))
        for tier in (rivals, others):
            shares |= pro_rata(tier, quantity - sum(shares.values()))
        return {order: share for order, share in shares.items() if share}

    def take(self, order, price):
        met = []
        while order.leaves and (
            level := [o for o in self.resting(not order.buys) if o.ranked == price]
        ):
            sizes = {o: o.shown for o in level if o.shown} or {o: o.leaves for o in level}
            shares = self.allocate(sizes, order.leaves, order.terms.quantity <= 5)
            # A session meets its own orders after the customers, and before any share is given.
            own = [o for o in sizes if self.is_own(order, o) and not o.customer]
            customers = {o: share for o, share in shares.items() if o.customer}
            if own and sum(customers.values()) < order.leaves:
                shares = customers | {own[0]: 1}
            for resting, share in shares.items():
                shown = resting.shown
                self.meet(order, resting, share)
                if self.is_own(order, resting):
                    break
                if shown and not resting.shown:
                    resting.time = self.stamp()
                    met.append(resting)
        return met

    def is_own(self, order, resting):
        return order.terms.self_trade and resting.terms.self_trade and order.owner == resting.owner

    # The risk manager

    def trade(self, one, other, quantity, price):
        super().trade(one, other, quantity, price)
        for order in (one, other):
            if order.day_quote and order.owner not in self.purged:
                part = Fraction(quantity, order.terms.quantity)
                self.counted = [*self.counted, (order.owner, self.now, part)]
                since = self.now - self.rules.arm_period
                parts = [p for who, at, p in self.counted if who == order.owner and at > since]
                if sum(parts) * 100 * 10_000 >= self.rules.arm_percent:
                    self.purged = self.purged | {order.owner}
                    self.counted = [fill for fill in self.counted if fill[0] != order.owner]

    def purge(self):
        for order in self.live():
            if order.kind != "order" and order.owner in self.purged:
                self.cancel(order, "RISK_LIMIT")

    def obey(self, command):
        super().obey(command)
        if isinstance(command, c.CancelQuotes) and command.quote_id is None:
            self.purged = self.purged - {command.owner}
