"""Two claims about the price of every fill, for every rulebook. They read only events and orders.

Prices keep within five ticks of the previous close, so that no collar or range is what binds.
"""

import os
from collections import Counter
from copy import copy
from dataclasses import dataclass
from random import Random

import pytest

from fixgw_core import Exchange, Liquidity, Member, Role, Settings, Side, TimeInForce
from fixgw_core import commands as c
from fixgw_core import events as e
from tests.core.properties.test_all_rulebooks import CENTRE, LISTINGS, OWNERS, command, price
from tests.support.floor import SECOND, at

SEEDS = range(int(os.environ.get("FIXGW_FUZZ_SEEDS", "6")))
TICKS = range(CENTRE - 500, CENTRE + 501, 100)
RULES = {"miax": {"arm_percent": 10**12}}
# The auctions whose rules keep them within the away quote, unless the operator names the price.
WITHIN_AWAY = {
    *[(rulebook, "open") for rulebook in ("bzx", "miax", "nyse-american")],
    ("miax", "closed"),
}


@dataclass
class Turn:
    rulebook: str
    command: object
    events: list
    # By the side that would trade with it: the away price and size that the first event met.
    away: dict
    # Live orders by ID.
    before: dict
    after: dict

    @property
    def auction(self):
        """The phase that an auction in this turn led to. A cross has none."""
        phases = [str(x.phase) for x in self.events if isinstance(x, e.StatusChanged)]
        return None if isinstance(self.command, c.Cross) or not phases else phases[0]

    @property
    def named(self):
        return isinstance(self.command, c.Open | c.Close) and self.command.price

    def fills(self):
        """Each with its place among the events, and the away prices at that moment."""
        away = dict(self.away)
        for place, event in enumerate(self.events):
            if isinstance(event, e.Filled):
                yield place, event, {side: price for side, (price, _) in away.items()}
                if event.liquidity is Liquidity.ROUTED:
                    quoted, size = away[buys(event.order)]
                    left = size - event.quantity
                    away[buys(event.order)] = quoted if left else None, left


def buys(order):
    return order.terms.side is Side.BUY


def script(random, exchange, symbol):
    """Commands, and seconds to wait. Each round queues orders, opens, trades, and may close."""
    names = map(str, range(10**6))

    def some(count):
        for _ in range(count):
            yield command(random, exchange, [symbol], next(names))
            yield random.choice([0] * 9 + [0.02, 0.1, 0.5])

    for _ in range(25):
        yield from (c.Halt(symbol), c.Queue(symbol))
        yield from some(random.randint(3, 15))
        low = price(random)
        away = c.AwayQuote(symbol, low - random.choice([0, 200, 500]), low + 300, 4, 4)
        yield from (away, c.AwayQuote("XYZ", CENTRE, CENTRE)) if symbol != "XYZ" else ()
        yield from (c.AwayTrade("XYZ", CENTRE), c.Resume(symbol), c.Halt(symbol), c.Resume(symbol))
        yield from (3, c.Open(symbol))
        yield from some(random.randint(10, 40))
        if random.random() < 0.6:
            yield c.Close(symbol)


def turns(listing, seed):
    random, now, symbol = Random(seed), at("10:00"), listing.symbol
    exchange = Exchange(now, [listing], Settings(rules=RULES))
    for owner, role in OWNERS.items():
        exchange.apply(c.Admit(owner, Member(role, cancel_on_halt=False)), now)
    market, after = exchange.market(symbol), {}

    def play(given, time):
        nonlocal after
        moves = isinstance(given, c.AwayQuote) and given.symbol == symbol
        quote = given if moves else market.away
        away = {True: (quote.ask, quote.ask_size), False: (quote.bid, quote.bid_size)}
        events = exchange.apply(given, time)
        before, after = after, {order.id: copy(order) for order in market.orders()}
        return Turn(listing.rulebook, given, events, away, before, after)

    for step in script(random, exchange, symbol):
        if isinstance(step, int | float):
            now += int(step * SECOND)
            # Timers get turns of their own, so that no turn has two auctions.
            while exchange.next_due <= now:
                yield play(c.Tick(), exchange.next_due)
        else:
            yield play(step, now)


def why_it_may_trade_through(turn, place, fill):
    order, old = fill.order, turn.before.get(fill.order.id)
    if fill.liquidity is Liquidity.AUCTION:
        free = turn.auction and (turn.named or (turn.rulebook, turn.auction) not in WITHIN_AWAY)
        return "auction" if free else None
    if fill.liquidity is Liquidity.REMOVED:
        mine = [x for x in turn.events[:place] if getattr(x, "order", order).id == order.id]
        sent = any(isinstance(x, e.Accepted | e.Replaced) for x in mine)
        # A sweep's moment is its entry, however long that was held back.
        entering = sent or (old and (old.armed or old.hold == "wait"))
        return "sweep" if order.terms.sweep and entering else None
    stood = old and old.displayed == fill.price and turn.rulebook != "miax"
    return "stood its ground" if stood else None


def nothing_fills_through_the_away_quote(turn, seen):
    for place, fill, away in turn.fills():
        side = buys(fill.order)
        if away[side] and (fill.price > away[side] if side else fill.price < away[side]):
            excuse = why_it_may_trade_through(turn, place, fill)
            assert excuse, (fill, away, turn.command)
            seen[excuse] += 1
        seen["fill"] += bool(away[side])


def auction_book(turn, place):
    """What took part in the auction that starts at this event: (order, sign, size, limit)."""
    sizes = {n: order.leaves for n, order in turn.before.items()}
    limits = {n: order.limit for n, order in turn.before.items()}
    idle = {n for n, order in turn.before.items() if order.armed or order.hold == "wait"}
    for event in turn.events[:place]:
        if order := getattr(event, "order", None):
            sizes[order.id] = order.leaves
            if isinstance(event, e.Accepted | e.Replaced):
                limits[order.id] = order.terms.price
                idle |= {order.id} if order.terms.stop_price else set()
    # A quote that is replaced or withdrawn goes with no report, and is in neither of these.
    later = [event.order for event in turn.events[place:] if hasattr(event, "order")]
    absent = TimeInForce.CLOSE if turn.auction == "open" else TimeInForce.OPENING
    for order in {order.id: order for order in [*later, *turn.after.values()]}.values():
        terms = order.terms
        dmm = turn.rulebook == "nyse" and OWNERS[order.owner] is Role.DMM
        if not (dmm or order.id in idle or terms.time_in_force is absent):
            size, limit = sizes.get(order.id, terms.quantity), limits.get(order.id, terms.price)
            yield order, 1 if buys(order) else -1, size, limit


def allowed_prices(turn, book, away):
    orders = {n for n, order in turn.before.items() if order.origin == "order"}
    orders |= {event.order.id for event in turn.events if isinstance(event, e.Accepted)}
    quotes = [(sign, limit) for order, sign, _, limit in book if order.id not in orders]
    if (turn.rulebook, turn.auction) not in WITHIN_AWAY:
        return TICKS
    bounds = [(1, away[False]), (-1, away[True]), *quotes * (turn.rulebook == "nyse-american")]
    return [p for p in TICKS if all(sign * (p - bound) >= 0 for sign, bound in bounds if bound)]


def no_auction_needlessly_leaves_an_order_priced_through(turn, seen):
    fills = [found for found in turn.fills() if found[1].liquidity is Liquidity.AUCTION]
    # The operator's price, and BZX's opening price, come from outside the book.
    outside = turn.named or (turn.rulebook, turn.auction) == ("bzx", "open")
    if not fills or not turn.auction or outside:
        return
    place, first, away = fills[0]
    book = list(auction_book(turn, place))

    def willing(side, at):
        takers = [(size, limit) for _, sign, size, limit in book if sign == side]
        return sum(size for size, limit in takers if not limit or side * (limit - at) >= 0)

    def volume(at):
        return min(willing(1, at), willing(-1, at))

    def left_through(at):
        return sum(max(0, willing(side, at + side) - volume(at)) for side in (1, -1))

    assert sum(fill.quantity for _, fill, _ in fills) == 2 * volume(first.price)
    equals = [at for at in allowed_prices(turn, book, away) if volume(at) == volume(first.price)]
    assert all(left_through(first.price) <= left_through(at) for at in equals), turn.command
    seen[turn.auction] += any(left_through(first.price) < left_through(at) for at in equals)


@pytest.mark.parametrize("listing", LISTINGS, ids=lambda listing: listing.rulebook)
def test_every_fill_has_a_fair_price(listing):
    seen = Counter()
    for seed in SEEDS:
        for turn in turns(listing, seed):
            nothing_fills_through_the_away_quote(turn, seen)
            no_auction_needlessly_leaves_an_order_priced_through(turn, seen)
    # Each claim had something to decide.
    assert seen["fill"] > 200
    assert seen["sweep"] + seen["auction"] + seen["stood its ground"]
    assert seen["open"] + seen["closed"] >= 3, seen
