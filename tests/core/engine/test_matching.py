"""Continuous trading under the generic rulebook."""

import pytest

from fixgw_core import SelfTrade
from fixgw_core.events import Filled
from tests.support.floor import Floor, at, units


@pytest.fixture
def x():
    return Floor()


def makers(events, taker):
    return [event[1:] for event in events if event[0] == "filled" and event[1] != taker]


def test_price_then_time_at_the_resting_price_and_no_further_than_the_limit(x):
    x.sell("worse", 10, "1.02")
    x.sell("first", 10, "1.01")
    x.sell("second", 10, "1.01")
    x.sell("beyond", 10, "1.03")

    events = x.buy("b", 40, "1.02")

    assert makers(events, "b") == [
        ("first", 10, "1.01"),
        ("second", 10, "1.01"),
        ("worse", 10, "1.02"),
    ]
    assert x.book() == ([("1.02", 10)], [("1.03", 10)])


@pytest.mark.parametrize(
    ("price", "tif", "code"), [(None, "day", "MARKET_REMAINDER"), ("1.00", "ioc", "IOC_REMAINDER")]
)
def test_market_and_ioc_orders_leave_nothing_behind(x, price, tif, code):
    x.sell("s", 4, "1.00")

    assert x.buy("b", 10, price, tif=tif) == [
        ("accepted", "b"),
        ("filled", "s", 4, "1.00"),
        ("filled", "b", 4, "1.00"),
        ("cancelled", "b", code),
    ]
    assert x.book() == ([], [])


def test_fill_or_kill_and_minimum_quantity_count_reserve(x):
    x.sell("s", 10, "1.00", display=2)

    assert x.buy("fok", 11, "1.00", tif="fok")[1:] == [("cancelled", "fok", "FILL_OR_KILL")]
    assert x.buy("min", 20, "1.00", minimum=11)[1:] == [("cancelled", "min", "MIN_QUANTITY")]
    assert makers(x.buy("b", 20, "1.00", minimum=10), "b") == [("s", 2, "1.00"), ("s", 8, "1.00")]
    assert makers(x.sell("small", 1, "1.00"), "small") == [("b", 1, "1.00")]


def test_all_displayed_size_trades_before_reserve_and_a_refill_goes_to_the_back(x):
    x.sell("reserve", 100, "1.00", display=10)
    x.sell("plain", 20, "1.00")
    assert x.book() == ([], [("1.00", 30)])

    assert makers(x.buy("b1", 15, "1.00"), "b1") == [("reserve", 10, "1.00"), ("plain", 5, "1.00")]
    assert makers(x.buy("b2", 40, "1.00"), "b2") == [
        ("plain", 15, "1.00"),
        ("reserve", 10, "1.00"),
        ("reserve", 15, "1.00"),
    ]
    assert x.book() == ([], [("1.00", 10)])


def test_a_tiny_display_does_not_multiply_the_fills(x):
    x.sell("s", 999_999_999, "1.00", display=1)
    x.buy("b", 999_999_999)

    assert x.prints() == [(1, "1.00"), (999_999_998, "1.00")]


@pytest.mark.parametrize(
    ("change", "first"),
    [
        ({"quantity": 5}, "a2"),
        ({"quantity": 10}, "a2"),
        ({"quantity": 11}, "b"),
        ({"display": 3}, "a2"),
    ],
)
def test_only_an_increase_loses_an_order_its_place(x, change, first):
    x.buy("a", 10, "1.00")
    x.buy("b", 10, "1.00")
    x.replace("a", "a2", **change)

    assert makers(x.sell("s", 1, "1.00"), "s") == [(first, 1, "1.00")]


def test_a_replace_across_the_spread_trades_at_the_resting_price(x):
    x.sell("s", 4, "1.02")
    x.buy("b", 10, "1.00")

    assert x.replace("b", "b2", price="1.05") == [
        ("replaced", "b2", 10),
        ("filled", "s", 4, "1.02"),
        ("filled", "b2", 4, "1.02"),
    ]


def test_a_post_only_order_that_would_trade_is_cancelled(x):
    x.sell("s", 10, "1.00")

    assert x.buy("b", 10, "1.05", post_only=True)[1:] == [("cancelled", "b", "POST_ONLY")]


def test_stops_trigger_silently_and_cascade(x):
    for price in ("1.00", "1.01", "1.02"):
        x.sell(price, 10, price)
    x.buy("second", 10, "1.02", stop="1.01")
    x.buy("first", 10, stop="1.00")
    assert x.book()[0] == []

    x.buy("b", 10, "1.00")

    assert x.prints() == [(10, "1.00"), (10, "1.01"), (10, "1.02")]


def test_a_stop_that_the_last_sale_is_already_through_triggers_on_entry(x):
    x.buy("b", 20, "1.00")
    x.sell("s", 10, "1.00")

    assert x.sell("waits", 10, stop="0.99") == [("accepted", "waits")]
    assert makers(x.sell("goes", 10, stop="1.00"), "goes") == [("b", 10, "1.00")]


@pytest.mark.parametrize(
    ("mode", "quantity", "outcome"),
    [
        ("cancel_newest", 10, [("cancelled", "new", "SELF_TRADE")]),
        ("cancel_oldest", 10, [("cancelled", "old", "SELF_TRADE")]),
        (
            "cancel_both",
            4,
            [("cancelled", "old", "SELF_TRADE"), ("cancelled", "new", "SELF_TRADE")],
        ),
        ("decrement", 4, [("reduced", "old", 6), ("cancelled", "new", "SELF_TRADE")]),
        ("decrement", 14, [("cancelled", "old", "SELF_TRADE"), ("reduced", "new", 4)]),
        ("decrement", 10, [("cancelled", "old", "SELF_TRADE"), ("cancelled", "new", "SELF_TRADE")]),
    ],
)
def test_the_incoming_orders_self_trade_mode_governs(x, mode, quantity, outcome):
    x.sell("old", 10, "1.00", owner="A", self_trade=SelfTrade.CANCEL_BOTH)

    assert x.buy("new", quantity, "1.00", owner="A", self_trade=SelfTrade(mode))[1:] == outcome


@pytest.mark.parametrize("mode", SelfTrade)
def test_fill_or_kill_does_not_count_its_own_sessions_orders(x, mode):
    x.sell("own", 10, "1.00", owner="A", self_trade=mode)
    x.sell("other", 5, "1.00")

    events = x.buy("b", 10, "1.00", owner="A", tif="fok", self_trade=mode)

    assert events[1:] == [("cancelled", "b", "FILL_OR_KILL")]


def test_fees_go_by_who_rested():
    x = Floor(rules={"make_rebate": units("0.002"), "take_fee": units("0.003")})
    x.sell("s", 100, "1.00")
    x.buy("b", 100, "1.00")

    fees = {e.order.cl_ord_id: e.fee for e in x.events if isinstance(e, Filled)}
    assert fees == {"s": units("-0.20"), "b": units("0.30")}


@pytest.mark.parametrize(
    ("order", "code"),
    [
        ({"quantity": 0, "price": "1.00"}, "BAD_QUANTITY"),
        ({"quantity": 10**9, "price": "1.00"}, "BAD_QUANTITY"),
        ({"quantity": 5, "price": "1.00", "minimum": 6}, "BAD_QUANTITY"),
        ({"quantity": 5, "price": "0"}, "BAD_PRICE"),
        ({"quantity": 5, "price": "1.005"}, "OFF_TICK"),
        ({"quantity": 5, "stop": "1.005"}, "OFF_TICK"),
        ({"quantity": 5, "price": "1.00", "tif": "gtd"}, "BAD_EXPIRY"),
        ({"quantity": 5, "price": "1.00", "tif": "gtd", "expires": at("10:00")}, "BAD_EXPIRY"),
        ({"quantity": 5, "price": "1.00", "tif": "opening"}, "ALREADY_OPEN"),
        ({"quantity": 5, "post_only": True}, "UNSUPPORTED"),
    ],
)
def test_bad_terms_are_rejected_with_their_cause(x, order, code):
    assert x.buy("b", **order) == [("rejected", "b", code)]
