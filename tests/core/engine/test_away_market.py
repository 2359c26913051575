"""The outside market under the generic rulebook."""

import pytest

from fixgw_core import Routing, Sliding
from fixgw_core.commands import AwayQuote
from tests.support.floor import Floor, units

ROUTABLE = {"routing": Routing.ROUTABLE}


@pytest.fixture
def x():
    return Floor()


def test_an_order_trades_here_as_far_as_the_away_price_and_then_slides(x):
    x.sell("s1", 10, "1.01")
    x.sell("s2", 10, "1.02")
    x.sell("s3", 10, "1.03")
    x.away("0.95", "1.02")

    assert x.buy("b", 30, "1.05") == [
        ("accepted", "b"),
        ("filled", "s1", 10, "1.01"),
        ("filled", "b", 10, "1.01"),
        ("filled", "s2", 10, "1.02"),
        ("filled", "b", 10, "1.02"),
        ("repriced", "b", "1.02", "1.01"),
    ]
    assert x.book() == ([("1.01", 10)], [("1.03", 10)])


def test_a_slid_order_follows_the_away_quote_up_to_its_limit(x):
    x.away("1.00", "1.01")
    x.buy("b", 10, "1.03")

    assert x.away("1.00", "1.02") == [("repriced", "b", "1.02", "1.01")]
    assert x.away("1.00", "1.03") == [("repriced", "b", "1.03", "1.02")]
    assert x.away("1.00", "1.09") == [("repriced", "b", "1.03", "1.03")]
    assert x.away("1.00", None) == []


def test_a_slid_offer_mirrors_a_slid_bid(x):
    x.away("1.00", "1.10")

    assert x.sell("s", 10, "0.98") == [("accepted", "s"), ("repriced", "s", "1.00", "1.01")]
    assert x.away(None, "1.10") == [("repriced", "s", "0.98", "0.98")]


def test_following_the_away_quote_can_bring_an_order_to_trade(x):
    x.sell("s", 4, "1.03")
    x.away("1.00", "1.01")
    x.buy("b", 10, "1.05")

    assert x.away("1.00", "1.04") == [
        ("filled", "s", 4, "1.03"),
        ("filled", "b", 4, "1.03"),
        ("repriced", "b", "1.04", "1.03"),
    ]


def test_a_slid_order_trades_at_its_ranked_price(x):
    x.away("1.00", "1.02")
    x.buy("b", 10, "1.05")
    x.sell("s", 10, "1.00")

    assert x.prints() == [(10, "1.02")]


def test_slid_orders_keep_their_order_among_themselves(x):
    x.away("1.00", "1.01")
    x.buy("first", 10, "1.03")
    x.buy("second", 10, "1.05")
    x.away("1.00", "1.02")

    assert x.sell("s", 10, "1.02")[1] == ("filled", "first", 10, "1.02")


def test_a_displayed_order_stands_its_ground_and_still_trades(x):
    x.buy("b", 10, "1.05")

    assert x.away("1.00", "1.05") == []
    assert x.away("1.00", "1.03") == []
    x.sell("s", 10, "1.00")
    assert x.prints() == [(10, "1.05")]


def test_a_slid_order_is_re_ranked_to_its_displayed_price_when_the_away_quote_reaches_it(x):
    x.away("1.00", "1.05")
    x.buy("b", 10, "1.07")

    assert x.away("1.00", "1.02") == [("repriced", "b", "1.04", "1.04")]
    assert x.away("1.00", "1.04") == []
    assert x.away("1.00", "1.05") == [("repriced", "b", "1.05", "1.04")]


def test_an_order_can_slide_once_or_ask_to_be_cancelled(x):
    x.away("1.00", "1.01")
    x.buy("once", 10, "1.05", sliding=Sliding.ONCE)

    assert x.buy("never", 10, "1.01", sliding=Sliding.CANCEL) == [
        ("accepted", "never"),
        ("cancelled", "never", "WOULD_LOCK"),
    ]
    assert x.away("1.00", "1.04") == [("repriced", "once", "1.01", "1.01")]


def test_a_bid_that_locks_the_lowest_offer_is_not_displayed(x):
    x.away(None, "0.01")

    assert x.buy("b", 10, "0.05") == [("accepted", "b"), ("repriced", "b", "0.01", None)]
    assert x.book() == ([], [])
    assert x.away(None, "0.02") == [("repriced", "b", "0.02", "0.01")]


@pytest.mark.parametrize(("price", "tif"), [(None, "day"), ("1.05", "ioc")])
def test_an_order_that_cannot_rest_says_that_the_away_quote_stopped_it(x, price, tif):
    x.sell("s", 10, "1.03")
    x.away("1.00", "1.02")

    assert x.buy("b", 10, price, tif=tif) == [
        ("accepted", "b"),
        ("cancelled", "b", "TRADE_THROUGH"),
    ]
    assert x.events[-1].reason.facts == {"price": "1.03", "away": "1.02", "leaves": "10"}


def test_fill_or_kill_does_not_count_what_lies_through_the_away_quote(x):
    x.sell("s1", 5, "1.02")
    x.sell("s2", 5, "1.03")
    x.away("1.00", "1.02")

    assert x.buy("b", 10, "1.03", tif="fok")[1:] == [("cancelled", "b", "FILL_OR_KILL")]


def test_a_routable_order_takes_the_best_price_first_wherever_it_is(x):
    x.sell("s1", 10, "1.02")
    x.sell("s2", 10, "1.03")
    x.away("1.00", "1.02", size=5)

    events = x.buy("b", 30, "1.04", **ROUTABLE)

    assert [event for event in events if event[1] == "b"] == [
        ("accepted", "b"),
        ("filled", "b", 10, "1.02"),
        ("filled", "b", 5, "1.02"),
        ("filled", "b", 10, "1.03"),
    ]
    assert x.prints() == [(10, "1.02"), (10, "1.03")]
    assert x.market.nbbo() == (units("1.04"), None)


def test_routing_uses_up_the_away_size_and_frees_slid_orders(x):
    x.away("1.00", "1.02", size=10)
    x.buy("slid", 10, "1.03")

    assert x.buy("b1", 6, "1.02", **ROUTABLE)[1:] == [("filled", "b1", 6, "1.02")]
    assert x.buy("b2", 4, **ROUTABLE)[1:] == [
        ("filled", "b2", 4, "1.02"),
        ("repriced", "slid", "1.03", "1.03"),
    ]


@pytest.mark.parametrize(("quantity", "fills"), [(15, 2), (16, 0)])
def test_a_routable_fill_or_kill_counts_the_away_size(x, quantity, fills):
    x.buy("b", 10, "0.99")
    x.away("1.00", "1.02", size=5)

    events = x.sell("s", quantity, "0.99", tif="fok", **ROUTABLE)

    assert sum(event[:2] == ("filled", "s") for event in events) == fills


def test_a_sweep_trades_through_once_and_then_slides_like_any_other(x):
    x.sell("s1", 10, "1.04")
    x.away("1.00", "1.02")

    assert x.buy("b", 20, "1.05", sweep=True)[2:] == [
        ("filled", "b", 10, "1.04"),
        ("repriced", "b", "1.02", "1.01"),
    ]
    x.sell("s2", 10, "1.05")
    assert x.away("1.00", "1.03") == [("repriced", "b", "1.03", "1.02")]


def test_orders_do_not_meet_inside_a_crossed_away_market_until_it_uncrosses(x):
    x.away("1.10", "1.00")
    x.buy("b", 10, "1.20")
    x.sell("s", 10, "0.90")
    assert x.book() == ([("0.99", 10)], [("1.11", 10)])

    x.away("0.95", "1.15")

    assert x.prints() == [(10, "1.10")]


def test_orders_meet_at_a_locked_away_price(x):
    x.away("1.00", "1.00")
    x.buy("b", 10, "1.05")
    x.sell("s", 10, "0.95")

    assert x.prints() == [(10, "1.00")]


def test_a_post_only_order_slides_and_is_cancelled_if_it_is_then_brought_to_trade(x):
    x.sell("s", 10, "1.03")
    x.away("1.00", "1.01")

    assert x.buy("b", 10, "1.05", post_only=True)[1:] == [("repriced", "b", "1.01", "1.00")]
    assert x.away("1.00", "1.04") == [("cancelled", "b", "POST_ONLY")]


def test_a_quote_slides_side_by_side(x):
    x.away("1.00", "1.02")

    assert x.quote("q", "1.02", "1.05") == [("quoted", "q"), ("repriced", "q", "1.02", "1.01")]


def test_a_new_quote_cannot_inherit_a_place_that_locks_the_away_quote(x):
    x.quote("q1", "1.02", "1.05")
    x.away("1.00", "1.02")

    assert x.quote("q2", "1.02", "1.05") == [("quoted", "q2"), ("repriced", "q2", "1.02", "1.01")]


def test_a_replace_slides_at_its_new_price(x):
    x.away("1.00", "1.02")
    x.buy("b", 10, "1.00")

    assert x.replace("b", "b2", price="1.03") == [
        ("replaced", "b2", 10),
        ("repriced", "b2", "1.02", "1.01"),
    ]


def test_an_auction_trades_through_the_away_quote_and_what_is_left_slides(x):
    x.away("1.00", "1.02")
    x.halt()
    x.buy("b", 15, "1.10")
    x.sell("s", 10, "1.10")

    assert x.resume() == [
        ("filled", "b", 10, "1.10"),
        ("filled", "s", 10, "1.10"),
        ("open",),
        ("repriced", "b", "1.02", "1.01"),
    ]


def test_nothing_is_repriced_during_a_halt(x):
    x.away("1.00", "1.02")
    x.buy("b", 10, "1.05")
    x.halt()

    assert x.away("1.00", "1.04") == []
    assert x.resume() == [("open",), ("repriced", "b", "1.04", "1.03")]


def test_the_nbbo_is_the_best_of_the_away_quote_and_our_firm_displayed_prices(x):
    x.away("1.00", "1.05")
    x.buy("b", 10, "1.06")
    x.sell("s", 10, "1.09")
    assert x.market.nbbo() == (units("1.04"), units("1.05"))

    x.halt()
    assert x.market.nbbo() == (units("1.00"), units("1.05"))


@pytest.mark.parametrize(("price", "trades"), [("1.05", True), ("1.06", False), ("0.99", False)])
def test_a_cross_must_be_within_the_away_quote(x, price, trades):
    x.away("1.00", "1.05")
    x.cross(10, price)

    assert x.prints() == [(10, price)] * trades


def test_an_away_print_triggers_stops(x):
    x.sell("s", 10, "1.10")
    x.buy("stop", 10, stop="1.05")

    assert x.away_print("1.0499") == []
    assert x.away_print("1.05") == [("filled", "s", 10, "1.10"), ("filled", "stop", 10, "1.10")]


@pytest.mark.parametrize(
    ("quote", "code"),
    [
        (AwayQuote("XYZ", units("1.005"), units("1.02")), "OFF_TICK"),
        (AwayQuote("XYZ", units("1.00"), units("-1")), "BAD_PRICE"),
        (AwayQuote("XYZ", units("1.00"), units("1.05"), 0, 100), "BAD_QUANTITY"),
        (AwayQuote("XYZ", None, units("1.05"), -1, 100), "BAD_QUANTITY"),
        (AwayQuote("xyz", units("1.00"), units("1.05")), "UNKNOWN_SYMBOL"),
    ],
)
def test_a_bad_away_quote_is_refused_and_changes_nothing(x, quote, code):
    x.away("1.00", "1.01")
    x.buy("b", 10, "1.05")
    before = x.exchange.save()

    assert x.apply(quote) == [("refused", code)]
    assert x.exchange.save() == before
