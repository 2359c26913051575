"""SR-MIAX-2019-30's crosses, and the price improvement auction."""

import pytest

from fixgw_core import Capacity
from fixgw_core import commands as c
from tests.core.rulebooks.miax.test_managed import (
    CUSTOMER,
    ROUTABLE,
    disconnect,
    idle,
    series,
    trade,
    why,
)

C2C, QCC, PRIME = c.CrossKind
RULES = {C2C: "(MIAX Rule 515(h)(1))", QCC: "(MIAX Rule 515(h)(2))", PRIME: "(MIAX Rule 515A)"}
ACCEPTED = [("accepted", "buy"), ("accepted", "sell")]
OVER = [("cancelled", "sell", "AUCTION_REMAINDER"), ("no imbalance",)]


def cross(miax, kind, price, quantity=1000, second=Capacity.CUSTOMER, name=""):
    sides = (
        c.Enter("X", name + side, miax.terms(side, quantity, price, capacity=capacity))
        for side, capacity in (("buy", Capacity.CUSTOMER), ("sell", second))
    )
    return miax.apply(c.Cross(kind, tuple(sides)))


def cancelled(code):
    return [*ACCEPTED, ("cancelled", "buy", code), ("cancelled", "sell", code)]


@pytest.fixture
def miax():
    """We bid best, and the away market offers best: the NBBO is 1.00 by 1.08."""
    miax = series("0.95", "1.08")
    miax.quote("q", "1.00", "1.10")
    return miax


@pytest.mark.parametrize("kind", [C2C, QCC])
@pytest.mark.parametrize("price", ["1.00", "1.04", "1.08"])
def test_a_cross_at_or_inside_the_nbbo_trades_whole(miax, kind, price):
    assert cross(miax, kind, price) == [*ACCEPTED, *trade("buy", "sell", 1000, price)]
    assert miax.book() == ([("1.00", 10)], [("1.10", 10)])


@pytest.mark.parametrize("kind", RULES)
@pytest.mark.parametrize("price", ["0.99", "1.09"])
def test_a_cross_outside_the_nbbo_is_cancelled(miax, kind, price):
    assert cross(miax, kind, price) == cancelled("CROSS_OUTSIDE_NBBO")
    assert why(miax).endswith(RULES[kind])


@pytest.mark.parametrize(
    ("kind", "side"), [(C2C, "buy"), (C2C, "sell"), (QCC, "buy"), (QCC, "sell"), (PRIME, "buy")]
)
def test_a_cross_at_a_customers_price_is_cancelled(miax, kind, side):
    miax.enter(side, "c", 1, "1.04", **CUSTOMER)
    assert cross(miax, kind, "1.04") == cancelled("CUSTOMER_AT_PRICE")
    assert why(miax).endswith(RULES[kind])


def test_a_professional_does_not_stand_in_the_way(miax):
    miax.buy("p", 1, "1.04", capacity=Capacity.PROFESSIONAL)
    assert cross(miax, C2C, "1.04")[2:] == trade("buy", "sell", 1000, "1.04")


def test_only_a_customer_cross_needs_two_customers(miax):
    assert cross(miax, C2C, "1.04", second=Capacity.FIRM) == cancelled("NOT_CUSTOMERS")
    assert why(miax).endswith(RULES[C2C])
    cross(miax, QCC, "1.04", second=Capacity.FIRM, name="2")
    assert miax.prints() == [(1000, "1.04")]


def test_only_a_qualified_contingent_cross_needs_a_size(miax):
    assert cross(miax, QCC, "1.04", 999) == cancelled("QCC_MINIMUM")
    assert why(miax).endswith(RULES[QCC])
    cross(miax, C2C, "1.04", 1, name="2")
    assert miax.prints() == [(1, "1.04")]


@pytest.mark.parametrize("kind", RULES)
@pytest.mark.parametrize(
    ("what", "start"),
    [
        ("refresh pause", lambda m: m.sell("s", 15, "0.98")),
        ("managed order", lambda m: m.buy("b", 1, "1.08")),
        ("route timer", lambda m: m.buy("b", 1, "1.08", **ROUTABLE)),
        ("auction", lambda m: cross(m, PRIME, "1.04", name="first")),
    ],
)
def test_a_busy_series_rejects_a_cross(miax, kind, what, start):
    start(miax)
    assert cross(miax, kind, "1.04") == [("rejected", s, "SERIES_BUSY") for s in ("buy", "sell")]
    assert what in why(miax)
    assert why(miax).endswith(RULES[kind])


def test_a_market_makers_managed_quote_does_not_make_it_busy(miax):
    miax.quote("q2", "1.09", "1.20")
    assert cross(miax, C2C, "1.08")[2:] == trade("buy", "sell", 1000, "1.08")


@pytest.mark.parametrize("kind", RULES)
def test_a_cross_off_the_tick_or_out_of_trading_is_rejected(miax, kind):
    assert {event[::2] for event in cross(miax, kind, "1.045")} == {("rejected", "OFF_TICK")}
    miax.queue()
    assert {e[::2] for e in cross(miax, kind, "1.04", name="2")} == {("rejected", "NOT_OPEN")}


@pytest.fixture
def prime(miax):
    assert cross(miax, PRIME, "1.05", 100, Capacity.FIRM) == [
        *ACCEPTED,
        ("imbalance", "1.05", 100, 0),
    ]
    return miax


def test_with_no_response_the_initiator_has_it_all(prime):
    assert str(prime.market.waiting_for()).endswith(f"10:00:00.100 ET {RULES[PRIME]}")
    assert prime.book() == ([("1.00", 10)], [("1.10", 10)])
    assert prime.wait("0.099") == []
    assert prime.wait("0.001") == [*trade("buy", "sell", 100, "1.05"), ("no imbalance",)]
    assert idle(prime)


@pytest.mark.parametrize(
    ("rivals", "initiator", "shares"),
    [([200], 50, [50]), ([20], 80, [20]), ([200, 100], 40, [40, 20]), ([50, 50, 50], 40, [20] * 3)],
)
def test_the_initiators_guarantee(prime, rivals, initiator, shares):
    for n, size in enumerate(rivals):
        prime.sell(f"r{n}", size, "1.05")
    assert prime.wait(0.1) == [
        *trade("buy", "sell", initiator, "1.05"),
        *(e for n, share in enumerate(shares) for e in trade("buy", f"r{n}", share, "1.05")),
        *OVER,
    ]


def test_better_prices_and_then_customers_come_before_the_guarantee(prime):
    prime.sell("rival", 100, "1.05")
    prime.sell("customer", 20, "1.05", **CUSTOMER)
    prime.quote("better", None, "1.03", owner="MM2")
    prime.sell("worse", 100, "1.06")
    assert prime.wait(0.1) == [
        *trade("buy", "better", 10, "1.03"),
        *trade("buy", "customer", 20, "1.05"),
        *trade("buy", "sell", 35, "1.05"),
        *trade("buy", "rival", 35, "1.05"),
        *OVER,
    ]
    assert prime.book()[1] == [("1.05", 65), ("1.06", 100), ("1.10", 10)]


def test_an_ioc_response_is_kept_undisplayed_and_off_our_bid(prime):
    assert prime.sell("r", 150, "1.00", tif="ioc")[1:] == [
        *trade("q", "r", 10, "1.00"),
        ("delayed", "r", "PRICE_IMPROVEMENT"),
    ]
    prime.buy("bid", 1, "1.02")
    assert prime.book() == ([("1.02", 1)], [("1.10", 10)])
    assert prime.wait(0.1) == [
        *trade("buy", "r", 100, "1.03"),
        ("cancelled", "sell", "AUCTION_REMAINDER"),
        ("cancelled", "r", "AUCTION_REMAINDER"),
        ("no imbalance",),
    ]
    assert why(prime).endswith(RULES[PRIME])


def test_a_response_that_is_cancelled_or_too_dear_takes_no_part(prime):
    assert prime.sell("dear", 5, "1.06", tif="ioc")[1:] == [("cancelled", "dear", "IOC_REMAINDER")]
    prime.sell("r", 5, "1.04", tif="ioc")
    assert prime.cancel("r") == [("cancelled", "cancel r")]
    assert prime.wait(0.1)[:2] == trade("buy", "sell", 100, "1.05")


def test_an_order_that_bids_the_price_ends_it(prime):
    assert prime.buy("under", 1, "1.04") == [("accepted", "under")]
    assert prime.buy("b", 1, "1.05")[1:] == [*trade("buy", "sell", 100, "1.05"), ("no imbalance",)]
    assert idle(prime)


@pytest.mark.parametrize("side", ["buy", "sell"])
def test_neither_side_can_be_withdrawn(prime, side):
    assert prime.cancel(side, "X") == [("refused", f"cancel {side}", "IN_AUCTION")]
    assert why(prime).endswith(RULES[PRIME])
    assert prime.replace(side, "new", "X", quantity=5) == [("refused", "new", "IN_AUCTION")]
    assert disconnect(prime, "X") == [("mass_cancelled", 0)]
    assert prime.wait(0.1)[:2] == trade("buy", "sell", 100, "1.05")


def test_a_halt_cancels_the_auction(prime):
    prime.sell("r", 5, "1.04", tif="ioc")
    assert prime.halt() == [
        *[("cancelled", name, "AUCTION_REMAINDER") for name in ("buy", "sell", "r")],
        ("no imbalance",),
        ("halted", "HALTED"),
    ]
    assert prime.wait(1) == []


@pytest.mark.parametrize("away", [("1.00", "1.04"), ("1.06", "1.10")])
def test_an_auction_does_not_trade_through_an_away_quote_that_has_moved(prime, away):
    prime.away(*away)
    assert prime.wait("0.1") == [
        ("cancelled", "buy", "TRADE_THROUGH"),
        ("cancelled", "sell", "TRADE_THROUGH"),
        ("no imbalance",),
    ]


def test_responses_within_an_away_quote_that_has_moved_still_fill(prime):
    prime.sell("r", 30, "1.03", tif="ioc")
    prime.away("1.00", "1.04")
    assert prime.wait("0.1")[:3] == [
        *trade("buy", "r", 30, "1.03"),
        ("cancelled", "buy", "TRADE_THROUGH"),
    ]
