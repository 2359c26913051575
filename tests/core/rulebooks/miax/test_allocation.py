"""MIAX's allocation at one price."""

from collections import Counter
from fractions import Fraction
from math import floor

import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from fixgw_core import Capacity, SelfTrade
from tests.support.floor import Floor

SERIES = "XYZ270115C00050000"
CUSTOMER = {"capacity": Capacity.CUSTOMER}


def series(**rules):
    # The risk manager and the refresh pause are kept out of the way.
    rules = {"arm_percent": 10**12, "refresh_pause": 0, **rules}
    miax = Floor(SERIES, rules=rules, rulebook="miax")
    miax.open()
    return miax


def rest(miax, offers, side="sell"):
    """At 10.00. A name's first letter is its kind: a customer's or a firm's order, the plmm's or
    another market maker's priority quote, or a wide quote."""
    for name, size in offers.items():
        if name[0] in "cf":
            miax.enter(side, name, size, "10.00", **CUSTOMER if name[0] == "c" else {})
            continue
        miax.admit(name, "plmm" if name[0] == "p" else "mm")
        low, high = ("4.99", "15.01") if name[0] == "w" else ("5.00", "15.00")
        sides = (low, "10.00") if side == "sell" else ("10.00", high)
        miax.quote(name, *sides, size, owner=name)
    return miax


def fills(events):
    return [event[1:3] for event in events if event[0] == "filled" and event[1] != "in"]


def take(miax, quantity, **handling):
    return fills(miax.buy("in", quantity, "10.00", **handling))


@pytest.mark.parametrize(
    ("offers", "quantity", "shares"),
    [
        ({"p": 50, "c1": 5, "f": 50, "c2": 20}, 12, {"c1": 5, "c2": 7}),
        ({"m": 50, "p": 50}, 20, {"p": 12, "m": 8}),
        ({"m": 50, "p": 50, "c": 10}, 20, {"c": 10, "p": 6, "m": 4}),
        ({"m1": 50, "m2": 50, "p": 50}, 20, {"p": 8, "m1": 6, "m2": 6}),
        # Its pro-rata share is the greater; its size is the cap; 60% of 9 rounds down.
        ({"m": 20, "p": 80}, 20, {"p": 16, "m": 4}),
        ({"m": 50, "p": 3}, 20, {"p": 3, "m": 17}),
        ({"m": 50, "p": 50}, 9, {"p": 5, "m": 4}),
        # Small orders, judged by the whole order.
        ({"m": 50, "p": 50}, 5, {"p": 5}),
        ({"m": 50, "p": 50}, 6, {"p": 3, "m": 3}),
        ({"m": 50, "p": 2, "c": 1}, 5, {"c": 1, "p": 2, "m": 2}),
        ({"m": 50, "p": 50, "c": 15}, 20, {"c": 15, "p": 3, "m": 2}),
        # Wide quotes and orders are no rivals, and come last together.
        ({"w": 50, "f": 50, "m": 50, "p": 50}, 20, {"p": 12, "m": 8}),
        ({"w": 30, "f": 10, "p": 10}, 18, {"p": 10, "w": 6, "f": 2}),
        ({"p1": 50, "p2": 50}, 20, {"p1": 12, "p2": 8}),
        # Odd contracts go by size and then time, not by the largest fraction.
        ({"f1": 10, "f2": 10, "f3": 10}, 8, {"f1": 3, "f2": 3, "f3": 2}),
        ({"f1": 9, "f2": 11, "f3": 80}, 10, {"f2": 1, "f3": 9}),
        ({"f": 1, "m": 2, "p": 3, "c": 4}, 99, {"c": 4, "p": 3, "m": 2, "f": 1}),
    ],
)
def test_shares(offers, quantity, shares):
    assert take(rest(series(), offers), quantity) == list(shares.items())


def test_the_percentages_and_the_small_order_are_parameters():
    rules = {"entitlement_one_rival": 75, "entitlement_more_rivals": 50, "small_order": 8}
    miax = rest(series(**rules), {"m1": 500, "p": 100})
    assert fills(miax.buy("in", 8, "10.00", owner="A")) == [("p", 8)]
    assert fills(miax.buy("in", 20, "10.00", owner="B")) == [("p", 15), ("m1", 5)]
    assert take(rest(miax, {"m2": 495}), 20) == [("p", 10), ("m1", 5), ("m2", 5)]


@pytest.mark.parametrize("bid", ["4.99", None])
def test_the_lead_earns_nothing_without_a_priority_quote(bid):
    miax = series()
    miax.admit("p", "plmm")
    miax.quote("p", bid, "10.00", owner="p")
    miax.sell("order", 10, "10.00", owner="p")
    assert take(rest(miax, {"m": 3}), 5) == [("m", 3), ("p", 1), ("order", 1)]


def test_a_day_equote_has_priority_and_its_owner_is_one_rival():
    miax = rest(series(), {"f": 50, "p": 30, "m": 30})
    miax.quote("e", None, "10.00", 10, owner="m", tif="day")
    assert take(miax, 20) == [("p", 12), ("m", 6), ("e", 2)]


def test_a_day_equote_can_be_the_other_side_of_a_priority_quote():
    miax = rest(series(), {"f": 50, "w": 10})
    miax.quote("e", "5.00", None, owner="w", tif="day")
    assert take(miax, 10) == [("w", 10)]


def test_all_displayed_size_goes_before_any_reserve():
    miax = series()
    miax.sell("f1", 32, "10.00", display=2)
    miax.sell("c", 6, "10.00", display=1, **CUSTOMER)
    miax.sell("f2", 12, "10.00", display=2)

    displayed = [("c", 1), ("m", 3), ("f1", 2), ("f2", 2)]
    assert take(rest(miax, {"m": 3}), 21) == [*displayed, ("c", 5), ("f1", 6), ("f2", 2)]
    assert miax.book()[1] == [("10.00", 4)]


def test_at_the_opening_better_prices_fill_first_and_the_last_is_shared():
    miax = series()
    miax.halt()
    rest(miax, {"f": 10, "m": 10, "p": 10, "c": 3}).sell("better", 2, "9.95")
    miax.buy("in", 15, "10.00")
    assert fills(miax.resume()) == [("better", 2), ("c", 3), ("p", 6), ("m", 4)]
    assert {price for _, price in miax.prints()} == {"10.00"}


def with_own_order(mode):
    miax = rest(series(), {"f1": 10, "c": 2, "f2": 10})
    miax.sell("own", 4, "10.00", owner="in", self_trade=mode)
    return miax


@pytest.mark.parametrize(
    ("mode", "cancelled", "each"),
    [
        (SelfTrade.CANCEL_NEWEST, ["in"], 0),
        (SelfTrade.CANCEL_BOTH, ["own", "in"], 0),
        (SelfTrade.CANCEL_OLDEST, ["own"], 5),
        (SelfTrade.DECREMENT, ["own"], 3),
    ],
)
def test_an_own_order_is_met_after_customers_and_dilutes_no_share(mode, cancelled, each):
    events = with_own_order(mode).buy("in", 12, "10.00", self_trade=mode)
    assert fills(events) == [("c", 2), *[("f1", each), ("f2", each)] * bool(each)]
    assert [event[1] for event in events if event[0] == "cancelled"] == cancelled


@pytest.mark.parametrize(
    ("mode", "most"), [(None, 26), (SelfTrade.CANCEL_NEWEST, 2), (SelfTrade.CANCEL_OLDEST, 22)]
)
def test_fill_or_kill_counts_just_what_the_allocation_would_give(mode, most):
    killed = with_own_order(mode).buy("in", most + 1, "10.00", tif="fok", self_trade=mode)
    assert killed == [("accepted", "in"), ("cancelled", "in", "FILL_OR_KILL")]
    assert sum(n for _, n in take(with_own_order(mode), most, tif="fok", self_trade=mode)) == most


def naive(offers, quantity, small):
    shares = Counter()

    def left():
        return quantity - shares.total()

    def of(kinds):
        return {name: size for name, size in offers.items() if name[0] in kinds}

    for name, size in of("c").items():
        shares[name] = min(size, left())
    if "p" in offers:
        fair = Fraction(offers["p"], sum(of("pm").values()))
        part = 1 if small else max(fair, Fraction(60 if len(of("m")) == 1 else 40, 100))
        shares["p"] = min(offers["p"], floor(part * left()))
    for tier in (of("m"), of("wf")):
        whole = sum(tier.values())
        pot = min(left(), whole)
        for name, size in tier.items():
            shares[name] = floor(Fraction(size, whole) * pot)
        odd = pot - sum(shares[name] for name in tier)
        shares.update(sorted(tier, key=tier.get, reverse=True)[:odd])
    return +shares


NAMES = st.sampled_from(["p", "m1", "m2", "m3", "w1", "w2", "c1", "c2", "f1", "f2"])


@seed(514)
@settings(max_examples=300, deadline=None, database=None)
@given(
    st.lists(st.tuples(NAMES, st.integers(1, 40)), min_size=1, max_size=12).map(dict),
    st.integers(1, 7) | st.integers(1, 150),
    st.permutations(["buy", "sell"]),
    st.booleans(),
)
def test_shares_sum_to_what_trades_and_match_a_naive_count(offers, quantity, sides, auction):
    miax = series()
    if auction:
        miax.queue()
    events = rest(miax, offers, sides[0]).enter(sides[1], "in", quantity, "10.00")
    if auction:
        events = miax.open("10.00")

    shares = fills(events)
    traded = min(quantity, sum(offers.values()))
    assert sum(n for _, n in shares) == sum(n for n, _ in miax.prints()) == traded
    assert sorted(shares) == sorted(naive(offers, quantity, quantity <= 5 and not auction).items())


@pytest.mark.parametrize(("bid", "shares"), [("0.00", [("p", 10)]), (None, [("f", 5), ("p", 5)])])
def test_a_bid_of_zero_makes_a_priority_quote(bid, shares):
    miax = series()
    miax.admit("p", "plmm")
    miax.sell("f", 10, "0.05")
    miax.quote("p", bid, "0.05", owner="p")
    assert fills(miax.buy("in", 10, "0.05")) == shares
