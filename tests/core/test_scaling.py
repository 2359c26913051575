"""A long book costs no more steps than a short one, and its indexes change no result."""

import sys
from random import Random

import pytest

from fixgw_core import Capacity, Code, SelfTrade
from fixgw_core._engine.interest import Curve, Interest
from fixgw_core.rulebooks._miax import pro_rata as allocation
from tests.support.floor import Floor

pytestmark = pytest.mark.plain

OPTION = "XYZ270115C00050000"


def steps(work):
    """The lines of Python that it runs."""
    count = 0

    def trace(frame, event, argument):
        nonlocal count
        count += 1
        return trace

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        work()
    finally:
        sys.settrace(before)
    return count


def opened(rulebook, **rules):
    x = Floor(
        "XYZ" if rulebook == "nyse" else OPTION, close="10.00", rulebook=rulebook, rules=rules
    )
    x.open()
    return x


def fill(x, count, side, price, **handling):
    for n in range(count):
        x.enter(side, f"{side} {n}", 10 + n % 3, price, **handling)


def cancel(count):
    x = opened("generic")
    fill(x, count, "buy", "10.00")
    return lambda: x.cancel(f"buy {count // 2}")


def pro_rata(count):
    x = opened("miax")
    fill(x, count, "buy", "10.00")
    x.sell("first", 1, "10.00")
    return lambda: x.sell("taker", 6, "9.99") + x.sell("whole", 6, "9.99", tif="fok")


def standing_their_ground(count):
    x = opened("generic")
    x.away("9.00", "10.00")
    fill(x, count, "buy", "10.02")
    x.away("9.00", "9.90")
    x.buy("follows", 1, "9.92")
    return lambda: x.away("9.00", "9.91")


def uncrossing(count):
    x = opened("miax")
    fill(x, count, "buy", "9.00")
    x.away("9.50", "10.00")
    x.buy("slid", 1, "10.02")
    x.away("10.01", "10.00")
    return lambda: x.away("9.50", "10.00")


def held_short_sales(count):
    x = opened("nyse")
    x.away("8.90", "9.50")
    x.away_print("9.00")
    fill(x, count, "short", "8.00")
    return lambda: x.away("9.00", "9.50") + x.away("8.95", "9.50")


def slid_in_a_short_sale_period(count):
    x = opened("nyse")
    x.away("8.90", "9.50")
    x.away_print("9.00")
    fill(x, count, "sell", "8.00")
    x.away("9.00", "9.50")
    return lambda: x.away("9.01", "9.50")


def indication(count):
    x = Floor(start="09:00", close="10.00", rulebook="nyse")
    x.away_print("9.00")
    fill(x, count, "buy", "10.00")
    fill(x, count, "short", None)
    assert x.market.imbalance()
    return lambda: (x.buy("b", 1, "10.01"), x.away("9.00", "9.50"), x.market.imbalance())


def held_by_the_collar(count):
    x = Floor(OPTION, rulebook="cboe")
    fill(x, count, "buy", "20.00")
    x.away("9.90", "10.10")
    x.away("49.00", "51.00", symbol="XYZ")
    x.away_print("50.00", "XYZ")
    assert x.market.waiting_for().code is Code.BEYOND_COLLAR
    return lambda: x.sell("s", 1, "10.00")


CASES = [
    cancel,
    pro_rata,
    standing_their_ground,
    uncrossing,
    held_short_sales,
    slid_in_a_short_sale_period,
    indication,
    held_by_the_collar,
]


@pytest.mark.parametrize("case", CASES)
def test_ten_times_the_orders_take_no_more_steps(case):
    # The first run fills caches, which would count against the larger.
    case(50)()
    assert steps(case(500)) <= 1.1 * steps(case(50))


@pytest.mark.parametrize("seed", range(8))
def test_an_indexed_level_allocates_as_one_that_is_read_whole(seed, monkeypatch):
    def trade(long_level):
        monkeypatch.setattr(allocation, "_LONG_LEVEL", long_level)
        random, x, events = Random(seed), opened("miax", arm_percent=10**9), []
        for owner in ("plmm", "lmm"):
            x.admit(owner, owner)
        for n in range(300):
            handling = {
                "capacity": random.choice([Capacity.CUSTOMER, *[Capacity.FIRM] * 5]),
                "self_trade": random.choice([*SelfTrade, *[None] * 12]),
            }
            owner, size, kind = random.choice("abc"), random.choice([1, 2, 5, 5, 40]), n % 10
            live = x.exchange.live_orders(owner)
            if kind < 6:
                display = random.choice([None, None, 1])
                events += x.buy(f"o{n}", size, "1.00", owner, display=display, **handling)
            elif kind == 6:
                offer, maker = random.choice(["1.10", "9.00"]), random.choice(["plmm", "lmm"])
                events += x.quote(f"q{n}", "1.00", offer, size, maker)
            elif kind == 7 and live:
                events += x.replace(random.choice(live).cl_ord_id, f"r{n}", owner, **handling)
            else:
                events += x.sell(f"t{n}", random.randint(1, 30), "1.00", owner, **handling)
        return events

    read_whole = trade(10**9)

    assert trade(0) == read_whole
    assert sum(event[0] == "filled" for event in read_whole) > 100


@pytest.mark.parametrize("seed", range(4))
def test_bisection_finds_what_a_search_of_every_tick_does(seed):
    random = Random(seed)
    for _ in range(200):
        limits, ticks = [None, *range(5, 60, 5)], range(random.choice([5, 20]), 65, 5)
        bids, offers = (
            {limit: random.randint(1, 3) for limit in random.sample(limits, random.randint(0, 5))}
            for _ in range(2)
        )
        interest = Interest(Curve(bids.items(), buys=True), Curve(offers.items(), buys=False))
        merit = {}
        for price in ticks:
            demand = sum(n for limit, n in bids.items() if (limit or price) >= price)
            supply = sum(n for limit, n in offers.items() if (limit or price) <= price)
            merit[price] = min(demand, supply), -abs(demand - supply)
        best = max(merit.values())
        most_volume = [price for price in ticks if merit[price][0] == best[0]]
        least_imbalance = [price for price in ticks if merit[price] == best]

        assert interest.most_volume(ticks) == (
            (most_volume[0], most_volume[-1]) if best[0] else None
        )
        assert interest.least_imbalance(ticks) == (
            (least_imbalance[0], least_imbalance[-1]) if best[0] else None
        )
