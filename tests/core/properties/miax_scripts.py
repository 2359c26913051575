"""MIAX venues, and scripts in which pauses, route timers, uncrossings and auctions overlap.

Hypothesis supplies the randomness, and not each choice: that is many times faster, and a failure
is shortened by dropping steps in any case.
"""

from dataclasses import dataclass, replace

from hypothesis import strategies as st

from fixgw_core import (
    Capacity,
    Listing,
    Member,
    Role,
    Routing,
    SelfTrade,
    Side,
    Sliding,
    Terms,
    TimeInForce,
)
from fixgw_core import commands as c
from tests.core.properties import steps
from tests.core.properties.venues import CENTRE, SERIES, Venue

MAKERS = {"P": Role.PLMM, "L": Role.LMM, "M": Role.MM}
BROKERS = ("A", "B")
SIZES = (1, 2, 3, 4, 6, 9, 14)
MILLISECOND = 10**6


def _venue(tick=100, centre=CENTRE, **rules):
    rules = {"qcc_minimum": 4, "price_protection_ticks": 3, "arm_percent": 10**12} | rules
    return Venue((Listing(SERIES, "miax", tick, centre),), rules, centre=centre)


VENUES = {
    "miax": _venue(),
    # The pause outlasts the route timer here, and risk limits pull quotes in mid-flight.
    "miax-nickel": _venue(
        500,
        refresh_pause=200 * MILLISECOND,
        route_timer=50 * MILLISECOND,
        price_protection_ticks=5,
        arm_percent=250 * 10_000,
        take_fee=30,
        make_rebate=20,
    ),
    "miax-lowest": _venue(centre=300, route_timer=0),
}

# Ranges and widths are a few ticks, so that each of them binds.
OPENING_VENUES = {
    "composite": _venue(eqr=200, max_composite_width=600, valid_width=500),
    "valid_width": _venue(500, opening_check="valid_width", eqr=700, valid_width=2000),
    "lowest": _venue(centre=300, eqr=100, valid_width=400, route_timer=0, imbalance_timer=0),
}

_HANDLINGS = {
    "price": [None],
    "time_in_force": [TimeInForce(name) for name in ("ioc", "ioc", "fok", "gtc", "gtd")],
    "routing": [Routing.ROUTABLE],
    "protection_ticks": [0, 1, 2, 20],
    "minimum": [1, 2, 4],
    "display": [1, 2],
    "post_only": [True],
    "sweep": [True],
    "sliding": list(Sliding),
    "self_trade": list(SelfTrade),
}


@dataclass
class Cross:
    owner: str
    kind: c.CrossKind
    terms: Terms
    contra: Capacity
    # Which of the NBBO's prices it takes, where it has any, since chance would seldom hit one.
    pick: int | None

    def command(self, desk):
        terms = self.terms
        market = desk.exchange.market(terms.symbol)
        (bid, ask), tick = market.nbbo(), market.instrument.listing.tick
        if self.pick is not None and bid and ask and (inside := range(bid, ask + 1, tick)):
            terms = replace(terms, price=inside[self.pick % len(inside)])
        side = Side.SELL if terms.side is Side.BUY else Side.BUY
        sides = terms, replace(terms, side=side, capacity=self.contra)
        return c.Cross(self.kind, tuple(c.Enter(self.owner, desk.new_id(), t) for t in sides))


class _Writer:
    """One run of steps. It dwells on a few kinds of handling, so that they meet each other."""

    def __init__(self, venue, random):
        self.venue, self.random, self.pick = venue, random, random.choice
        self.handlings = random.sample([*_HANDLINGS, "stop_price"], random.randint(1, 4))
        self.handlings += ["routing"] * (random.random() < 0.3)

    def price(self, low, high):
        return self.venue.price(self.random.randint(low, high))

    def handling(self, name):
        return self.price(-3, 3) if name == "stop_price" else self.pick(_HANDLINGS[name])

    def order(self):
        side, reach = self.pick([Side.BUY, Side.SELL]), self.random.randint(-4, 6)
        owner = self.pick([*BROKERS * 4, "M"])
        fields = {
            "price": self.venue.price(reach if side is Side.BUY else -reach),
            "capacity": self.pick([Capacity.CUSTOMER, Capacity.FIRM] * 5 + [Capacity.MARKET_MAKER]),
        }
        for name in self.handlings:
            if self.random.random() < (0.8 if name == "self_trade" else 0.35):
                fields[name] = self.handling(name)
        terms = steps.typed(Terms(SERIES, side, self.pick(SIZES), **fields))
        return [steps.Enter(owner, terms, self.pick([0.01, 0.05, 60]))]

    def quote(self):
        low, equote = self.random.randint(-4, 2), self.random.random() < 0.25
        fields = {"time_in_force": TimeInForce(self.pick(["day", "ioc", "fok"][: 1 + 2 * equote]))}
        if "self_trade" in self.handlings:
            fields["self_trade"] = self.handling("self_trade")
        sides = [
            Terms(SERIES, side, self.pick(SIZES[:4]), self.venue.price(ticks), **fields)
            for side, ticks in ((Side.BUY, low), (Side.SELL, low + self.random.randint(1, 5)))
        ]
        if self.random.random() < 0.15:
            sides[self.pick([0, 1])] = None
        return [steps.Quote(self.pick([*MAKERS]), c.Quote(SERIES, *sides, equote=equote))]

    def away(self, bids=(-3, 2), asks=(-2, 3)):
        prices = [None if self.random.random() < 0.1 else self.price(*s) for s in (bids, asks)]
        return [c.AwayQuote(SERIES, *prices, self.pick(SIZES), self.pick(SIZES))]

    def wide_away(self):
        return self.away((-8, -2), (2, 8))

    def uncrossing(self):
        between = [s for _ in range(5) for s in self.pick([self.order] * 3 + [self.quote])()]
        return [*self.away((1, 3), (-3, -1)), *between, *self.wide_away()]

    def cross(self):
        kind = self.pick([*c.CrossKind, c.CrossKind.PRICE_IMPROVEMENT])
        first, second = (self.pick([Capacity.CUSTOMER] * 3 + [Capacity.FIRM]) for _ in range(2))
        side = self.pick([Side.BUY, Side.SELL])
        terms = Terms(SERIES, side, self.pick(SIZES), self.price(-3, 3), capacity=first)
        return [Cross("A", kind, terms, second, self.pick([None, *range(8)]))]

    def amend(self):
        target, name = self.random.randint(0, 4), self.pick(self.handlings)
        changes = self.pick(
            [
                {"quantity": self.pick(SIZES)},
                {"price": self.price(-5, 5)},
                {name: self.handling(name)},
            ]
        )
        return [self.pick([steps.Cancel(target, False), steps.Replace(target, False, changes, 1)])]

    def wait(self):
        return [steps.Wait(self.pick([0.005, 0.02, 0.02, 0.1, 0.5]))]

    def other(self):
        owner = self.pick([*MAKERS, *BROKERS])
        choices = [
            steps.MassCancel(owner, None, self.pick([None, True, False]), True),
            steps.CancelQuotes(self.pick([*MAKERS]), False),
            steps.Requote(self.pick([*MAKERS]), self.pick(SIZES)),
            c.AwayTrade(SERIES, self.price(-3, 3)),
        ]
        return [self.pick(choices)]

    def queued_order(self):
        [step] = self.order()
        changes = [{"price": None}, {"routing": Routing.ROUTABLE}, {}, {}]
        changes += [{"time_in_force": TimeInForce(self.pick(["opening", "close"]))}]
        return [replace(step, terms=steps.typed(replace(step.terms, **self.pick(changes))))]

    def zero_bid(self):
        [step] = self.quote()
        bid = step.quote.ask and step.quote.bid and replace(step.quote.bid, price=0)
        return [replace(step, quote=replace(step.quote, bid=bid)) if bid else step]

    def queue(self, length):
        makers = [self.queued_order, self.quote, self.zero_bid, self.away, self.wide_away]
        chosen = self.random.choices([*makers, self.amend], [10, 5, 1, 2, 1, 1], k=length)
        return [step for make in chosen for step in make()]

    def run(self, length):
        weights = {
            self.order: 10,
            self.quote: self.pick([3, 7]),
            self.away: self.pick([0, 1, 3]),
            self.wide_away: 1,
            self.uncrossing: self.pick([0, 1]),
            self.cross: self.pick([0, 1, 4]),
            self.amend: 2,
            self.wait: self.pick([1, 3]),
            self.other: 1,
        }
        makers = self.random.choices([*weights], [*weights.values()], k=length)
        return [step for make in makers for step in make()]


def script(venue, random):
    played = [c.Admit(owner, Member(role)) for owner, role in MAKERS.items()]
    played += [c.Admit("B", Member(cancel_on_halt=True)), c.AwayTrade("XYZ", CENTRE)]
    stops = [
        *[([], [])] * 3,
        *[([c.Halt(SERIES)], [c.Resume(SERIES), *[steps.Wait(0.5)] * 3])] * 2,
        ([c.Queue(SERIES)], [c.Open(SERIES, venue.price(0))]),
        ([c.Close(SERIES), c.Queue(SERIES)], []),
    ]
    for _ in range(3):
        writer, (before, after) = _Writer(venue, random), random.choice(stops)
        played += [c.Open(SERIES), *writer.wide_away(), *writer.run(25)]
        played += [*before, *writer.run(2), *after]
    return "10:00", played


def opening_script(venue, random):
    """Each round queues orders, lets the opening run while more arrive, and may close."""
    played = [c.Admit(owner, Member(role)) for owner, role in MAKERS.items()]
    starts = [steps.Wait("09:30"), c.AwayTrade("XYZ", CENTRE)]
    for _ in range(4):
        writer = _Writer(venue, random)
        played += [*writer.queue(random.randint(3, 10)), *starts]
        for _ in range(6):
            played += [*writer.queue(random.randint(0, 2)), steps.Wait(0.5)]
        played += random.choice([[], [steps.Wait(120)], [c.Open(SERIES)], [c.Open(SERIES)]])
        played += writer.queue(4)
        close = [c.Close(SERIES), c.Queue(SERIES)] * (random.random() < 0.3)
        played += [*close, c.Halt(SERIES), *[c.CancelQuotes(owner) for owner in MAKERS][::2]]
        starts = [c.Resume(SERIES)]
    return "09:29", played


def scripts(venue):
    return st.randoms(use_true_random=True).map(lambda random: script(venue, random))
