"""SR-MIAX-2019-30: the liquidity refresh pause."""

import pytest

from fixgw_core import Routing, SelfTrade
from tests.core.rulebooks.miax.test_managed import disconnect, idle, series, trade, why

PAUSES = [("accepted", "b"), *trade("q", "b", 10, "1.10"), ("repriced", "b", "1.10", "1.10")]
GOES_ON = [*trade("s", "b", 10, "1.12"), ("repriced", "b", "1.13", "1.13")]


def quoted(**rules):
    miax = series("0.95", "1.20", **rules)
    miax.quote("q", "1.00", "1.10")
    miax.sell("s", 10, "1.12")
    return miax


@pytest.fixture
def paused():
    miax = quoted()
    assert miax.buy("b", 25, "1.13") == PAUSES
    return miax


@pytest.fixture
def behind(paused):
    assert paused.buy("w", 3, "1.11") == [("accepted", "w"), ("delayed", "w", "REFRESH_PAUSE")]
    return paused


def test_a_pause_names_its_cause_and_leaves_the_far_side_not_firm(paused):
    assert why(paused) == str(paused.market.waiting_for())
    assert "quote at 1.10, and waits there until 2027-01-04 10:00:00.020" in why(paused)
    assert why(paused).endswith("(MIAX Rule 515(c)(3))")
    assert [paused.market.is_firm(buys=buys) for buys in (True, False)] == [True, False]
    assert paused.market.nbbo() == (11_000, 12_000)


def test_filing_the_first_order_goes_first_after_20_ms(behind):
    assert why(behind).endswith("(MIAX Rule 515(c)(3))")
    assert behind.book() == ([("1.10", 15), ("1.00", 10)], [("1.12", 10)])
    assert behind.wait("0.019") == []
    assert behind.wait("0.001") == GOES_ON
    assert behind.book() == ([("1.13", 5), ("1.11", 3), ("1.00", 10)], [])
    assert idle(behind)


@pytest.mark.parametrize("price", ["1.12", "1.13"])
def test_filing_an_order_that_locks_the_current_nbbo_ends_it(behind, price):
    assert behind.buy("n", 1, price) == [("accepted", "n"), *GOES_ON]
    assert idle(behind)


def test_a_quote_or_a_market_order_ends_it_too(paused):
    assert paused.quote("n", "1.12", None, owner="MM2") == [("quoted", "n"), *GOES_ON]
    miax = quoted()
    miax.buy("b", 25, "1.13")
    assert miax.buy("n", 1)[1:] == [*GOES_ON, ("cancelled", "n", "MARKET_REMAINDER")]


def test_the_current_nbbo_includes_a_new_away_offer(paused):
    assert paused.away("0.95", "1.11") == []
    assert paused.buy("n", 1, "1.11")[1:] == [
        ("repriced", "b", "1.11", "1.10"),
        ("repriced", "n", "1.11", "1.10"),
    ]


def test_new_contra_interest_trades_at_the_exhausted_price(behind):
    assert behind.sell("c", 5, "1.05")[1:] == trade("b", "c", 5, "1.10")
    assert behind.sell("above", 5, "1.11") == [("accepted", "above")]
    assert behind.market.waiting_for().code == "REFRESH_PAUSE"


def test_a_complete_fill_ends_it_and_the_rest_meets_those_who_waited(behind):
    assert behind.quote("q2", None, "1.09", size=18)[1:] == [
        *trade("b", "q2", 15, "1.10"),
        *trade("w", "q2", 3, "1.11"),
    ]
    assert idle(behind)


@pytest.mark.parametrize(
    ("act", "expected"),
    [
        (lambda m: m.cancel("b"), [("cancelled", "cancel b")]),
        (lambda m: m.replace("b", "b2", quantity=10), [("replaced", "b2", 0)]),
        (lambda m: m.replace("b", "b2", price="1.05"), [("replaced", "b2", 15)]),
        (lambda m: disconnect(m, "b"), [("mass_cancelled", 1), ("cancelled", "b", "DISCONNECTED")]),
        (lambda m: m.sell("f", 15, "1.10", tif="fok")[1:], trade("b", "f", 15, "1.10")),
    ],
)
def test_it_ends_when_the_first_order_goes(behind, act, expected):
    assert act(behind) == expected
    assert behind.book()[0][0] == ("1.11", 3)
    assert idle(behind)


def test_a_smaller_quantity_or_a_cancel_behind_leaves_it_running(behind):
    assert behind.replace("b", "b2", quantity=14) == [("replaced", "b2", 4)]
    assert behind.cancel("w") == [("cancelled", "cancel w")]
    assert behind.wait(0.02) == trade("s", "b2", 4, "1.12")


def test_a_halt_queues_everyone_at_their_limits(behind):
    assert behind.halt() == [("repriced", "b", "1.13", "1.13"), ("halted", "HALTED")]
    assert behind.book()[0] == [("1.13", 15), ("1.11", 3), ("1.00", 10)]
    assert behind.wait(1) == []


def test_a_paused_market_order_leaves_the_book_at_a_halt():
    miax = quoted()
    assert miax.buy("b", 15) == PAUSES
    assert miax.queue()[0] == ("repriced", "b", None, None)
    miax.open("1.12")
    assert miax.prints() == [(5, "1.12")]


def test_it_may_pause_again(paused):
    paused.quote("q2", None, "1.11", size=2)
    assert paused.wait(0.02) == [*trade("q2", "b", 2, "1.11"), ("repriced", "b", "1.11", "1.11")]
    assert paused.wait(0.02) == GOES_ON


@pytest.mark.parametrize(
    ("handling", "code"),
    [
        ({"tif": "ioc"}, "IOC_REMAINDER"),
        ({"tif": "fok"}, "FILL_OR_KILL"),
        ({"minimum": 2}, "MIN_QUANTITY"),
    ],
)
def test_an_order_that_cannot_wait_behind_is_cancelled(paused, handling, code):
    assert paused.buy("n", 3, "1.11", **handling)[1:] == [("cancelled", "n", code)]


def test_a_minimum_added_by_a_replace_does_not_jump_the_pause(behind):
    assert behind.replace("w", "w2", quantity=4, minimum=2) == [
        ("replaced", "w2", 4),
        ("delayed", "w2", "REFRESH_PAUSE"),
    ]


@pytest.mark.parametrize(
    "handling", [{"tif": "ioc"}, {"tif": "fok"}, {"owner": "MM2"}, {"minimum": 11}]
)
def test_orders_that_never_pause(handling):
    assert quoted().buy("b", 20, "1.13", **handling)[1:] == [
        *trade("q", "b", 10, "1.10"),
        *trade("s", "b", 10, "1.12"),
    ]


@pytest.mark.parametrize(
    ("rules", "away", "quantity", "price"),
    [
        ({}, "1.20", 25, "1.10"),
        ({}, "1.20", 10, "1.13"),
        ({}, "1.10", 25, "1.13"),
        ({"refresh_pause": 0}, "1.20", 25, "1.13"),
    ],
    ids=["only locks", "filled", "not alone", "turned off"],
)
def test_each_condition_is_needed(rules, away, quantity, price):
    miax = quoted(**rules)
    miax.away("0.95", away)
    assert miax.buy("b", quantity, price)[1:3] == trade("q", "b", 10, "1.10")
    assert idle(miax)


def test_a_market_makers_order_is_not_a_quote():
    miax = series("0.95", "1.20")
    miax.sell("q", 10, "1.10", owner="MM")
    assert miax.buy("b", 25, "1.13")[1:] == trade("q", "b", 10, "1.10")
    assert idle(miax)


@pytest.mark.parametrize(("limit", "pauses"), [("1.11", False), ("1.12", True)])
def test_a_managed_quote_is_in_the_nbbo_at_its_displayed_price(limit, pauses):
    miax = series("1.10", "1.20")
    assert miax.quote("q", None, "1.05")[1:] == [("repriced", "q", "1.10", "1.11")]
    assert miax.buy("b", 25, limit) == PAUSES[: 3 + pauses]


def test_a_seller_pauses_and_then_waits_to_be_routed():
    miax = series("0.97", "1.20")
    miax.quote("q", "1.00", "1.10")
    assert miax.sell("s", 15, routing=Routing.ROUTABLE)[1:] == [
        *trade("q", "s", 10, "1.00"),
        ("repriced", "s", "1.00", "1.00"),
    ]
    assert miax.wait(0.02) == [("repriced", "s", "0.97", "0.98")]
    assert miax.wait(0.5) == [("filled", "s", 5, "0.97")]


def test_a_decrement_leaves_the_cause_of_the_wait():
    miax, own = quoted(), {"owner": "A", "self_trade": SelfTrade.DECREMENT}
    miax.buy("b", 25, "1.13", **own)
    assert miax.sell("own", 1, "1.10", **own)[1] == ("reduced", "b", 14)
    assert miax.market.waiting_for().code == "REFRESH_PAUSE"


def test_the_pause_ends_when_the_away_quote_moves_through_its_price(paused):
    assert paused.away("0.95", "1.08") == [("repriced", "b", "1.08", "1.07")]
    assert idle(paused)
    assert paused.sell("in", 5, "1.05")[1:] == trade("b", "in", 5, "1.08")


def test_a_pause_that_follows_a_route_timer_runs_its_full_time():
    miax = quoted()
    miax.away("0.95", "1.09", size=5)
    miax.buy("b", 30, "1.13", routing=Routing.ROUTABLE)

    assert miax.wait(0.5) == [("filled", "b", 5, "1.09"), *PAUSES[1:]]
    assert miax.wait("0.019") == []
    assert miax.wait("0.001") == GOES_ON
