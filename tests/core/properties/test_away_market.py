"""What holds against the outside market, with no model. A rulebook joins by a row in OUTSIDE."""

from copy import copy
from dataclasses import dataclass, replace

import pytest

from fixgw_core import Kind, Liquidity, Phase, Routing, Side, Sliding, TimeInForce
from fixgw_core import commands as c
from fixgw_core import events as e
from tests.core.properties.away_scripts import opening_scripts, sliding_scripts
from tests.core.properties.proof import prove
from tests.core.properties.scripts import scripts as mixed_scripts
from tests.core.properties.steps import Desk, Wait
from tests.core.properties.test_invariants import (
    an_open_book_is_neither_locked_nor_crossed,
    buyers_and_sellers_are_treated_alike,
    increments_rebuild_the_depth,
    loading_a_save_changes_nothing,
    no_order_trades_beyond_its_limit,
)
from tests.core.properties.venues import OUTSIDE
from tests.support.floor import units

CENT = units("0.01")


@dataclass
class Turn:
    command: object
    # Each event, with the away (price, size) that a buyer (True) and a seller faced just before.
    events: list
    # What they face afterwards.
    away: dict
    # Live orders by ID.
    before: dict
    after: dict
    market: object

    @property
    def resting(self):
        return [order for order in self.after.values() if order.ranked]

    @property
    def is_open(self):
        return self.market.instrument.phase is Phase.OPEN


def turns(venue, start, steps):
    # Timers get a command of their own, so that they never fire under an away quote's.
    steps = [replace(step, tick=True) if isinstance(step, Wait) else step for step in steps]
    [listing], desk = venue.listings, Desk(venue, start)
    market, after = desk.exchange.market(listing.symbol), {}
    away = {True: (None, 0), False: (None, 0)}
    for command, events in desk.play(steps):
        if isinstance(command, c.AwayQuote) and command.symbol == listing.symbol:
            away = {True: (command.ask, command.ask_size), False: (command.bid, command.bid_size)}
        faced = []
        for event in events:
            faced.append((event, away))
            if filled(event, Liquidity.ROUTED):
                price, size = away[buys(event.order)]
                left = size - event.quantity
                away = away | {buys(event.order): (price if left else None, left)}
        before, after = after, {order.id: copy(order) for order in market.orders()}
        yield Turn(command, faced, away, before, after, market)


def filled(event, liquidity):
    return isinstance(event, e.Filled) and event.liquidity is liquidity


def opened(event):
    return isinstance(event, e.StatusChanged) and event.phase is Phase.OPEN


def buys(order):
    return order.terms.side is Side.BUY


def sign(order):
    """Times a price, it makes the more aggressive one the greater."""
    return 1 if buys(order) else -1


def prices(order):
    return order.ranked, order.displayed


def locks(order, away):
    price = away[buys(order)][0]
    return bool(price and order.displayed) and sign(order) * (order.displayed - price) >= 0


def no_taker_trades_through_the_away_quote(venue, start, steps):
    for turn in turns(venue, start, steps):
        booked = {order.id for order in turn.before.values() if order.ranked}
        for event, away in turn.events:
            if isinstance(event, e.Replaced):
                booked.discard(event.order.id)
            elif isinstance(event, e.Repriced):
                booked.add(event.order.id)
            elif filled(event, Liquidity.REMOVED):
                order, price = event.order, away[buys(event.order)][0]
                if price and not (order.terms.sweep and order.id not in booked):
                    assert sign(order) * (event.price - price) <= 0


def only_the_away_quote_moving_makes_a_lock(venue, start, steps):
    for turn in turns(venue, start, steps):
        shown = {order.id: order.displayed for order in turn.before.values()}
        for event, away in turn.events:
            if opened(event):
                shown = {}
            elif isinstance(event, e.Repriced) and locks(event.order, away):
                assert event.order.displayed == shown.get(event.order.id)
        for order in turn.resting:
            if turn.is_open and locks(order, turn.away):
                assert order.displayed == shown.get(order.id)


def every_reprice_is_reported_and_nothing_else_is(venue, start, steps):
    for turn in turns(venue, start, steps):
        # An order that is new to the book is taken to be at its price.
        known = {order.id: prices(order) for order in turn.before.values() if order.ranked}
        for event, _ in turn.events:
            if isinstance(event, e.Accepted | e.Replaced):
                known.pop(event.order.id, None)
                if event.order.ranked:
                    known[event.order.id] = prices(event.order)
            elif isinstance(event, e.Repriced):
                order = event.order
                assert order.leaves
                assert prices(order) != known.get(order.id, (order.terms.price,) * 2)
                known[order.id] = prices(order)
        for order in turn.resting:
            assert prices(order) == known.get(order.id, (order.terms.price,) * 2)


def orders_are_as_far_forward_as_they_may_be(venue, start, steps):
    tick = venue.listings[0].tick
    for turn in turns(venue, start, steps):
        for order in turn.resting if turn.is_open else ():
            forward, away = sign(order), turn.away[order.buys][0]
            once = (order.terms.sliding or venue.sliding) is Sliding.ONCE
            assert forward * (order.terms.price - order.limit) >= 0
            assert once or order.limit == order.terms.price
            held = away and forward * (order.limit - away) >= 0
            best = (away, away - forward * tick or None) if held else (order.limit, order.limit)
            contra = {o.displayed for o in turn.resting if o.buys != order.buys}
            if locks(order, turn.away):
                assert order.ranked == order.displayed
            elif best[0] in contra:
                assert venue.steps_back
                assert prices(order) == (best[0] - forward * CENT, best[0] - forward * tick or None)
            else:
                assert prices(order) == best


def routing_takes_only_what_is_quoted(venue, start, steps):
    for turn in turns(venue, start, steps):
        for event, away in turn.events:
            if filled(event, Liquidity.ROUTED):
                price, size = away[buys(event.order)]
                assert event.order.terms.routing is Routing.ROUTABLE
                assert event.price == price
                assert 0 < event.quantity <= size
        left = turn.market.away
        assert [(left.ask, left.ask_size), (left.bid, left.bid_size)] == [
            (price, size if price else 0) for price, size in (turn.away[True], turn.away[False])
        ]


def valid_prices(venue, bid, ask):
    """Every penny that BZX may open at, within a two-sided quote."""
    above = {"1.99": "0.40", "5": "0.50", "10": "0.80", "20": "1", "50": "1.50", "100": "2"}
    amount = max(units(a) for floor, a in {"0": "0.25", **above}.items() if bid > units(floor))
    reach = amount + CENT * venue.rules.get("valid_price_inclusive", True)
    near = {*range(bid, bid + reach, CENT), *range(ask, ask - reach, -CENT)}
    return near & {*range(bid, ask + 1)}


def bzx_opens_at_a_valid_price_and_clears_it(venue, start, steps):
    if venue.listings[0].kind is Kind.INDEX_OPTION:
        return
    for turn in turns(venue, start, steps):
        traded, live = set(), dict(turn.before)
        for event, away in turn.events:
            if filled(event, Liquidity.AUCTION):
                traded.add(event.price)
            if isinstance(event, e.Filled | e.Cancelled | e.Expired) and not event.order.leaves:
                live.pop(event.order.id, None)
            if opened(event) and traded:
                [price], bid, ask = traded, away[False][0], away[True][0]
                if isinstance(turn.command, c.Open) and turn.command.price:
                    assert price == turn.command.price
                elif bid and ask:
                    assert price in valid_prices(venue, bid, ask)
                else:
                    assert (bid or price) <= price <= (ask or price)
                for order in live.values():
                    on_close = order.terms.time_in_force is TimeInForce.CLOSE
                    if not (order.armed or order.hold or on_close):
                        assert order.limit
                        assert sign(order) * (order.limit - price) < 0
            if isinstance(event, e.StatusChanged):
                traded = set()


CLAIMS = [
    no_taker_trades_through_the_away_quote,
    only_the_away_quote_moving_makes_a_lock,
    every_reprice_is_reported_and_nothing_else_is,
    orders_are_as_far_forward_as_they_may_be,
    routing_takes_only_what_is_quoted,
]
OWN_CLAIMS = {"bzx": [bzx_opens_at_a_valid_price_and_clears_it]}
# These meet mixed scripts among the invariants, but sliding and openings strain them more.
GENERAL_CLAIMS = [
    an_open_book_is_neither_locked_nor_crossed,
    no_order_trades_beyond_its_limit,
    increments_rebuild_the_depth,
]


@pytest.mark.parametrize(
    "scripts",
    [mixed_scripts, sliding_scripts, opening_scripts],
    ids=["mixed", "sliding", "opening"],
)
@pytest.mark.parametrize("name", OUTSIDE)
def test_the_outside_market(name, scripts):
    venue = OUTSIDE[name]
    claims = CLAIMS + OWN_CLAIMS.get(venue.rulebook, [])
    if scripts is not mixed_scripts:
        claims += GENERAL_CLAIMS + [buyers_and_sellers_are_treated_alike] * venue.symmetric
        claims += [loading_a_save_changes_nothing] * (not venue.variant)
    prove(name, venue, claims, effort=1, scripts=scripts)
