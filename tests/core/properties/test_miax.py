"""What holds in MIAX's continuous trading, with no model."""

from collections import Counter
from contextlib import ExitStack
from dataclasses import replace
from random import Random
from unittest.mock import patch

import pytest

from fixgw_core import Capacity, Exchange, Liquidity, Phase, Routing, TimeInForce
from fixgw_core import commands as c
from fixgw_core import events as e
from fixgw_core.rulebooks._miax import managed_interest, opening_price
from tests.core.properties import steps as s
from tests.core.properties import test_away_market as away_market
from tests.core.properties import test_invariants as general
from tests.core.properties.miax_scripts import MAKERS, VENUES, script, scripts
from tests.core.properties.proof import prove
from tests.core.properties.test_away_market import buys, filled, prices, sign, turns
from tests.core.properties.venues import CENTRE, SERIES


def events(turn, kind=object):
    return [event for event, _ in turn.events if isinstance(event, kind)]


def continuous(turn):
    return turn.is_open and not events(turn, e.StatusChanged)


def playing(orders, part):
    return [order for order in orders.values() if order.hold == part]


def is_customer(order):
    return order.terms.capacity is Capacity.CUSTOMER


def is_market_maker(order):
    by_role = order.owner in MAKERS and not is_customer(order)
    return by_role or order.terms.capacity is Capacity.MARKET_MAKER


def uncrosses(turn):
    faced = [away for _, away in turn.events]
    moved = isinstance(turn.command, c.AwayQuote) or (faced and faced[0] != turn.away)
    return moved and any(order.ranked != order.limit for order in turn.before.values())


def only_the_away_quote_moving_makes_a_lock(venue, start, steps):
    """Orders that a halt sends to their limits may lock it, as they are not firm."""
    for turn in turns(venue, start, steps):
        shown = {order.id: order.displayed for order in turn.before.values() if continuous(turn)}
        for order in turn.resting if turn.is_open else ():
            if away_market.locks(order, turn.away):
                assert order.displayed == shown.get(order.id)


def neither_side_trades_through_the_away_quote(venue, start, steps):
    """Only a sweep may, or an opening at the operator's price."""
    for turn in turns(venue, start, steps):
        named = isinstance(turn.command, c.Open) and turn.command.price
        for fill, away in turn.events:
            if isinstance(fill, e.Filled) and (price := away[buys(fill.order)][0]):
                sweeps = fill.order.terms.sweep and fill.liquidity is Liquidity.REMOVED
                excused = sweeps or (named and fill.liquidity is Liquidity.AUCTION)
                assert excused or sign(fill.order) * (fill.price - price) <= 0


def protection_limits_hold(venue, start, steps):
    """The limit is worked out from the depth. A stop's trigger cannot be seen, so it has none."""
    tick, default = venue.listings[0].tick, venue.rules["price_protection_ticks"]
    limits, away = {}, {}
    for turn in turns(venue, start, steps):
        for event in events(turn, e.Accepted | e.Replaced) if continuous(turn) else ():
            order, old = event.order, turn.before.get(event.order.id)
            limits.pop(order.id, None)
            if old and old.terms.price == order.terms.price:
                continue
            if order.terms.stop_price or is_market_maker(order):
                continue
            others = {n: o for n, o in turn.before.items() if n != order.id}
            firm = not any(o.buys == buys(order) for o in playing(others, "paused"))
            met = [o.displayed for o in others.values() if firm and o.buys != buys(order)]
            if met := [sign(order) * price for price in [*met, away[buys(order)][0]] if price]:
                ticks = order.terms.protection_ticks
                limits[order.id] = min(met) + tick * (default if ticks is None else ticks)
        if not continuous(turn) or isinstance(turn.command, c.Cross):
            limits = {n: p for n, p in limits.items() if continuous(turn) and n in turn.before}
        reached = [(fill.order, fill.price) for fill in events(turn, e.Filled)]
        for order, price in reached + [(order, order.ranked) for order in turn.resting]:
            assert order.id not in limits or sign(order) * price <= limits[order.id]
        for event in events(turn, e.Cancelled):
            if event.reason and event.reason.code == "PRICE_PROTECTION":
                assert not is_market_maker(event.order)
                if event.order.id in limits:
                    told = round(float(event.reason.facts["limit"]) * 10_000)
                    assert told == abs(limits[event.order.id])
        away = turn.away


def customers_are_never_passed_over(venue, start, steps):
    for turn in turns(venue, start, steps):
        booked = {order.id for order in turn.before.values() if order.ranked}
        moved = {event.order.id for event in events(turn, e.Repriced | e.Replaced)}
        waiting = [
            order for order in turn.resting if is_customer(order) and order.id in booked - moved
        ]
        for fill in events(turn, e.Filled) if continuous(turn) else ():
            if is_customer(fill.order) or fill.liquidity is Liquidity.ROUTED:
                continue
            # In an uncrossing, an order may trade at a better price than the one it stands at.
            stands = fill.order.terms.price if uncrosses(turn) else fill.price
            if fill.liquidity is Liquidity.REMOVED or not stands:
                continue
            for order in waiting:
                if order.buys == buys(fill.order):
                    lead = sign(order) * (order.ranked - stands)
                    # Its reserve goes after what others display.
                    assert lead < 0 or (lead == 0 and order.terms.display)


def each_order_gets_what_it_asked_for(venue, start, steps):
    for turn in turns(venue, start, steps):
        for fill in events(turn, e.Filled):
            order = fill.order
            assert not (order.terms.post_only and fill.liquidity is Liquidity.REMOVED)
            assert not (is_market_maker(order) and fill.liquidity is Liquidity.ROUTED)
            # An order that slides once has a tighter limit than its price.
            old = turn.before.get(order.id)
            if old and old.limit and not isinstance(turn.command, c.Replace):
                assert sign(order) * (fill.price - old.limit) <= 0
        for event in events(turn, e.Cancelled):
            order, old = event.order, turn.before.get(event.order.id)
            had = old.filled if old else 0
            if order.terms.time_in_force is TimeInForce.FOK:
                assert order.filled == had
            if order.terms.minimum and not old:
                assert order.filled == 0 or order.filled >= order.terms.minimum
        for order in turn.after.values():
            assert order.armed or order.terms.time_in_force is not TimeInForce.FOK


def no_order_is_lost_or_held_for_ever(venue, start, steps):
    desk = s.Desk(venue, start)
    market, timers = desk.exchange.market(SERIES), {}
    for _ in desk.play([*steps, s.Wait(60)]):
        timers |= desk.exchange.changes()["timers"]
        timed = {t["order_id"] for t in timers.values() if t and t["kind"] == "release"}
        orders = {order.id: order for order in market.orders()}
        parts = Counter(order.hold for order in orders.values() if order.hold)
        assert timed == {n for n, o in orders.items() if o.hold in ("paused", "routing", "agency")}
        assert parts["paused"] + parts["agency"] <= 1
        assert parts["agency"] == parts["initiator"]
        assert parts["paused"] or not parts["behind"]
        assert parts["agency"] or not parts["response"]
        if market.instrument.phase is not Phase.OPEN:
            assert not parts
            continue
        assert bool(market.instrument.imbalance) == bool(parts["agency"])
        assert bool(market.waiting_for()) == bool(parts)
        for order in orders.values():
            assert order.ranked or order.armed or order.hold
            assert not order.hold or order.reason.rule
    assert not parts


def orders_are_as_far_forward_as_they_may_be(venue, start, steps):
    tick = venue.listings[0].tick
    for turn in turns(venue, start, steps):
        still = {order.buys for order in playing(turn.after, "paused")}
        for order in turn.resting if turn.is_open else ():
            forward, away = sign(order), turn.away[order.buys][0]
            held = away and (not order.limit or forward * (order.limit - away) >= 0)
            assert not order.protection or forward * (order.protection - order.ranked) >= 0
            if away_market.locks(order, turn.away):
                assert order.ranked == order.displayed
            elif order.buys not in still:
                best = (away, away - forward * tick or None) if held else (order.limit,) * 2
                assert prices(order) == best
                routable = order.terms.routing is Routing.ROUTABLE and not is_market_maker(order)
                assert (order.hold == "routing") == bool(held and routable)


def nothing_overtakes_a_paused_order(venue, start, steps):
    for turn in turns(venue, start, steps):
        for first in playing(turn.after, "paused"):
            assert first.ranked == first.displayed
            assert not is_market_maker(first)
            assert not turn.market.is_firm(buys=not first.buys)
            for order in turn.resting:
                if order.buys == first.buys and order.hold != "routing":
                    assert sign(order) * (order.ranked - first.ranked) <= 0


def every_reprice_is_reported(venue, start, steps):
    for turn in turns(venue, start, steps):
        known = {order.id: prices(order) for order in turn.before.values() if order.ranked}
        for event in events(turn, e.Accepted | e.Replaced | e.Repriced):
            known.pop(event.order.id, None)
            if event.order.ranked:
                known[event.order.id] = prices(event.order)
        for order in turn.resting:
            assert prices(order) == known.get(order.id, (order.terms.price,) * 2)


def buyers_and_sellers_are_treated_alike(venue, start, steps):
    """Three rules do favour a side, so each is taken out of the comparison.

    The mirror rounds midpoints down. Quotes come one side at a time, since a bid is handled first.
    Openings are at a given price, since a composite with no bid counts it as zero.
    """
    played = []
    for step in steps:
        if isinstance(step, s.Quote):
            sides = {"ask": None}, {"bid": None, "equote": True}
            played += [replace(step, quote=replace(step.quote, **side)) for side in sides]
        elif isinstance(step, c.Open | c.Resume):
            played.append(c.Open(SERIES, CENTRE))
        elif not (isinstance(step, c.AwayTrade) and step.symbol != SERIES):
            played.append(c.Queue(SERIES) if isinstance(step, c.Halt) else step)
    apply, first = Exchange.apply, []

    def rounded_down(low, high, tick):
        return (low + high) // (2 * tick) * tick

    def either(exchange, command, now):
        first.append(exchange)
        with ExitStack() as stack:
            for module in () if exchange is first[0] else (managed_interest, opening_price):
                stack.enter_context(patch.object(module, "midpoint", rounded_down))
            return apply(exchange, command, now)

    with patch.object(Exchange, "apply", either):
        general.buyers_and_sellers_are_treated_alike(venue, start, played)


TRADING = [
    general.quantity_is_conserved,
    general.an_open_book_is_neither_locked_nor_crossed,
    general.no_order_trades_beyond_its_limit,
    general.reports_tell_a_client_everything,
    general.increments_rebuild_the_depth,
    away_market.no_taker_trades_through_the_away_quote,
    neither_side_trades_through_the_away_quote,
    only_the_away_quote_moving_makes_a_lock,
    away_market.routing_takes_only_what_is_quoted,
    protection_limits_hold,
    customers_are_never_passed_over,
    each_order_gets_what_it_asked_for,
    no_order_is_lost_or_held_for_ever,
    orders_are_as_far_forward_as_they_may_be,
    nothing_overtakes_a_paused_order,
    every_reprice_is_reported,
]
RECORDS = [
    general.loading_a_save_changes_nothing,
    general.changes_lead_from_one_save_to_the_next,
    general.timers_belong_to_live_orders,
    general.only_the_latest_trades_are_kept,
    general.only_the_latest_finished_orders_are_kept,
]


@pytest.mark.parametrize("name", VENUES)
def test_trading(name):
    prove(name, VENUES[name], TRADING, effort=1, scripts=scripts)


@pytest.mark.plain
@pytest.mark.parametrize("name", [name for name in VENUES if VENUES[name].centre == CENTRE])
def test_the_mirror(name):
    prove(name, VENUES[name], [buyers_and_sellers_are_treated_alike], effort=1, scripts=scripts)


def test_records():
    prove("miax", VENUES["miax-nickel"], RECORDS, effort=1, scripts=scripts)


def test_the_scripts_reach_every_mechanism():
    venue, seen = VENUES["miax"], Counter()
    for seed in range(60):
        crossed = False
        for turn in turns(venue, *script(venue, Random(seed))):
            seen.update(o.hold for n, o in turn.after.items() if o.hold and n not in turn.before)
            seen.update(ev.reason.code for ev in events(turn) if getattr(ev, "reason", None))
            seen["routed"] += any(filled(event, Liquidity.ROUTED) for event in events(turn))
            traded = continuous(turn) and len(events(turn, e.Traded))
            if isinstance(turn.command, c.AwayQuote) and crossed and not turn.market.away.crossed:
                seen.update(["uncrossing", "further trades"][:traded])
            seen["cross"] += isinstance(turn.command, c.Cross) and bool(traded)
            seen["stopped"] += not turn.is_open and any(o.hold for o in turn.before.values())
            crossed = turn.market.away.crossed
    wanted = ["paused", "behind", "routing", "agency", "response", "routed", "cross", "stopped"]
    wanted += ["uncrossing", "further trades", "PRICE_PROTECTION", "SERIES_BUSY", "RELEASED"]
    wanted += ["CUSTOMER_AT_PRICE", "IN_AUCTION", "SELF_TRADE", "FILL_OR_KILL", "STOOD_GROUND"]
    assert {name: seen[name] for name in wanted if seen[name] < 3} == {}, seen
