"""The Cboe and NYSE American openings against a search of every tick, and the general claims."""

from collections import Counter
from decimal import Decimal

import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from fixgw_core import Liquidity, Listing
from fixgw_core import commands as c
from fixgw_core import events as e
from tests.core.properties import test_away_market as away
from tests.core.properties import test_invariants as always
from tests.core.properties.away_scripts import opening_scripts
from tests.core.properties.proof import prove
from tests.core.properties.scripts import scripts
from tests.core.properties.steps import Desk, Wait
from tests.core.properties.venues import CENTRE, SERIES, outside
from tests.support.floor import SECOND, Floor

# In cents, for composite bids below 2.00 and from 2.00 to 5.00.
WIDTHS = {"cboe": (50, 80), "nyse-american": (25, 40)}
INFINITE = 10**9


def auction(book, low, high, reference, tick):
    """The price and each entry's fill. An entry is (name, sign, size, limit, is a quote)."""

    def willing(sign, price):
        return [o for o in book if o[1] == sign and (not o[3] or sign * (o[3] - price) >= 0)]

    span, rows = [reference, *(o[3] for o in book if o[3])], []
    for price in range(min(span), max(span) + 1, tick):
        demand, supply = (sum(o[2] for o in willing(sign, price)) for sign in (1, -1))
        if low <= price <= high and demand and supply:
            volume = min(demand, supply)
            through = [sum(o[2] for o in willing(sign, price + sign)) for sign in (1, -1)]
            merit = volume, -max(*through, volume), -abs(demand - supply)
            rows.append((merit, demand - supply, price))
    if not rows:
        return None, {}
    best = max(rows)[0]
    tied = {price: excess for merit, excess, price in rows if merit == best}
    if min(tied.values()) > 0:
        price = max(tied)
    elif max(tied.values()) < 0:
        price = min(tied)
    else:
        price = min(tied, key=lambda price: abs(price - reference))
    fills = {}
    for sign in (1, -1):
        left = best[0]
        for o in sorted(willing(sign, price), key=lambda o: -sign * o[3] if o[3] else -INFINITE):
            if taken := min(left, o[2]):
                fills[o[0], sign], left = taken, left - taken
    return price, fills


def expected(rulebook, book, outer, tick):
    """How it opens or why it does not, the price, and the fills."""
    bid = max([outer[0] or 0, *(o[3] for o in book if o[4] and o[1] > 0)])
    ask = min([outer[1] or INFINITE, *(o[3] for o in book if o[4] and o[1] < 0)])
    width, middle = WIDTHS[rulebook][bid >= 200], (bid + ask) / 2
    tight, reference = 0 <= ask - bid <= width, int(-(-middle // tick) * tick)
    if rulebook == "cboe":
        if not tight:
            return "unfit", None, {}
        low, high = middle - width / 2, middle + width / 2
        price, fills = auction(book, low, high, reference, tick)
        for name, sign, size, limit, _ in book:
            through = not limit or (limit > high if sign > 0 else limit < low)
            if through and fills.get((name, sign), 0) < size:
                return "through", None, {}
        return "auction" if price else "quote", price, fills
    if tight:
        price, fills = auction(sorted(book, key=lambda o: o[4]), bid, ask, reference, tick)
        if price:
            return "auction", price, fills
    fit = 0 <= ask - bid <= 500 or (outer[1] and 0 <= outer[1] - (outer[0] or 0) <= 500)
    return "quote" if fit else "unfit", None, {}


def dollars(cents):
    return cents and Decimal(cents) / 100


@pytest.mark.parametrize("tick", [1, 5])
@pytest.mark.parametrize("rulebook", WIDTHS)
def test_the_opening_agrees_with_a_search_of_every_tick(rulebook, tick):
    outcomes = Counter()

    @seed(f"{rulebook} {tick}")
    @settings(max_examples=300, database=None)
    @given(st.randoms(use_true_random=True))
    def check(random):
        floor = Floor(SERIES, "09:30", dollars(tick), rulebook=rulebook)
        centre, book = random.choice([60, 205, 300]), []

        def near(reach):
            return centre + random.randint(-reach // tick, reach // tick) * tick

        def market(widths):
            bid = near(10) - 10
            both = [(bid, bid + random.choice(widths) + random.choice([0, 0, tick]))]
            return random.choice([*both * 8, (bid, None), (None, both[0][1])])

        outer = random.choice([*[market([-10, 0, 10, 20, 25, 40, 50, 80, 500])] * 7, (None, None)])
        floor.away(*map(dollars, outer))
        for name in map(str, range(random.randint(0, 8))):
            size, sign = random.randint(1, 4), random.choice([1, -1])
            if random.random() < 0.25:
                sides = market([15, 25, 40])
                floor.admit(name, "mm")
                floor.quote(name, *map(dollars, sides), size, owner=name)
                book += [(name, s, size, p, True) for s, p in zip((1, -1), sides, strict=True) if p]
            else:
                joined = [o[3] for o in book[-2:]]
                limit = random.choice([None, near(50), *[near(15)] * 5, *joined])
                display = random.choice([None, 1]) if limit and size > 1 else None
                side = "buy" if sign > 0 else "sell"
                floor.enter(side, name, size, dollars(limit), display=display)
                book.append((name, sign, size, limit, False))
        floor.away("49.99", "50.01", symbol="XYZ")
        opened = ("open",) in floor.away_print("50.00", "XYZ")

        outcome, price, fills = expected(rulebook, book, outer, tick)
        outcomes[outcome] += 1
        filled = Counter()
        for fill in always.only(e.Filled, floor.events):
            if fill.liquidity is Liquidity.AUCTION:
                assert fill.price == (price or 0) * 100
                filled[fill.order.cl_ord_id, away.sign(fill.order)] += fill.quantity
        assert (opened, filled) == (outcome in ("auction", "quote"), fills)
        ranked = [(o.buys, o.ranked) for o in floor.market.orders() if opened]
        assert all(b < s for buys, b in ranked if buys for other, s in ranked if not other)

    check()
    assert len(outcomes) == (4 if rulebook == "cboe" else 3)
    assert min(outcomes.values()) >= 10


def venue(rulebook, tick, **rules):
    opener = (
        c.AwayQuote(SERIES, CENTRE - 4 * tick, CENTRE + 4 * tick, 5, 5),
        c.AwayQuote("XYZ", CENTRE, CENTRE + 100, 1, 1),
        c.AwayTrade("XYZ", CENTRE),
        Wait(1),
    )
    return outside(Listing(SERIES, rulebook, tick, CENTRE), opener=opener, rules=rules)


VENUES = {
    "cboe": venue("cboe", 500, opening_delay=SECOND),
    "nyse-american": venue("nyse-american", 100),
}
# Not the likeness of buyers and sellers: a midpoint is rounded up.
CLAIMS = [
    always.quantity_is_conserved,
    always.reports_tell_a_client_everything,
    always.loading_a_save_changes_nothing,
    always.changes_lead_from_one_save_to_the_next,
    always.timers_belong_to_live_orders,
    always.only_the_latest_trades_are_kept,
    always.only_the_latest_finished_orders_are_kept,
    *away.GENERAL_CLAIMS,
    *away.CLAIMS,
]


@pytest.mark.parametrize("kind", [scripts, opening_scripts], ids=["mixed", "opening"])
@pytest.mark.parametrize("name", VENUES)
def test_the_general_claims(name, kind):
    with_auction = Counter()

    def count_automatic_openings(venue, start, steps):
        for command, events in Desk(venue, start).play(steps):
            if not isinstance(command, c.Open) and any(map(away.opened, events)):
                with_auction[any(away.filled(event, Liquidity.AUCTION) for event in events)] += 1

    prove(name, VENUES[name], [count_automatic_openings, *CLAIMS], effort=1, scripts=kind)
    assert with_auction[True]
    assert with_auction[False]
