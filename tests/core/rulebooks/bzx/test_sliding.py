"""SR-BatsBZX-2016-16: display-price sliding and post-only orders, on both sides of the book."""

from decimal import Decimal

import pytest

from fixgw_core import Routing, Sliding
from tests.support.floor import units


class Sided:
    """The filing's examples have a slid bid. For a slid offer, prices are reflected about 5.00."""

    def __init__(self, floor, reflected):
        self.floor, self.reflected = floor, reflected

    def price(self, price):
        return str(10 - Decimal(price)) if self.reflected else price

    def back(self, events):
        return [
            tuple(self.price(part) if str(part)[1:2] == "." else part for part in event)
            for event in events
        ]

    def away(self, bid, ask):
        prices = [self.price(bid), self.price(ask)]
        return self.back(self.floor.away(*(prices[::-1] if self.reflected else prices)))

    def buy(self, name, quantity, price, **handling):
        enter = self.floor.sell if self.reflected else self.floor.buy
        return self.back(enter(name, quantity, self.price(price), **handling))

    def sell(self, name, quantity, price, **handling):
        enter = self.floor.buy if self.reflected else self.floor.sell
        return self.back(enter(name, quantity, self.price(price), **handling))

    def cancel(self, name):
        return self.back(self.floor.cancel(name))

    def book(self):
        bids, asks = map(self.back, self.floor.book())
        return (asks, bids) if self.reflected else (bids, asks)


@pytest.fixture(params=[False, True], ids=["bid", "offer"])
def venue(request, opened):
    return lambda **listing: Sided(opened(**listing), request.param)


@pytest.fixture
def bzx(venue):
    """The filing's first example, as far as the slid bid."""
    bzx = venue()
    bzx.away("1.00", "1.01")
    assert bzx.buy("slid", 10, "1.01") == [
        ("accepted", "slid"),
        ("repriced", "slid", "1.01", "1.00"),
    ]
    return bzx


def test_filing_example_1_the_post_only_order_is_cancelled(bzx):
    bzx.sell("offer", 10, "1.02")
    assert bzx.book() == ([("1.00", 10)], [("1.02", 10)])

    assert bzx.sell("post", 10, "1.01", post_only=True) == [
        ("accepted", "post"),
        ("repriced", "slid", "1.00", "1.00"),
    ]
    assert bzx.book() == ([("1.00", 10)], [("1.01", 10), ("1.02", 10)])
    assert bzx.cancel("post") == [
        ("cancelled", "cancel post"),
        ("repriced", "slid", "1.01", "1.00"),
    ]


def test_filing_example_1_the_post_only_order_is_executed(bzx):
    bzx.sell("post", 10, "1.01", post_only=True)

    assert bzx.buy("b1", 4, "1.01")[1:] == [
        ("filled", "post", 4, "1.01"),
        ("filled", "b1", 4, "1.01"),
    ]
    assert bzx.buy("b2", 6, "1.01")[3:] == [("repriced", "slid", "1.01", "1.00")]


def test_filing_example_2_the_step_is_a_cent_and_not_a_tick(venue):
    bzx = venue(tick="0.05")
    bzx.away("1.00", "1.05")
    bzx.sell("offer", 10, "1.10")

    assert bzx.buy("slid", 10, "1.05")[1:] == [("repriced", "slid", "1.05", "1.00")]
    assert bzx.sell("post", 10, "1.05", post_only=True)[1:] == [
        ("repriced", "slid", "1.04", "1.00")
    ]
    assert bzx.book() == ([("1.00", 10)], [("1.05", 10), ("1.10", 10)])
    assert bzx.sell("s", 1, "1.00")[1] == ("filled", "slid", 1, "1.04")
    assert bzx.cancel("post")[1:] == [("repriced", "slid", "1.05", "1.00")]


def test_filing_the_earlier_rule_rejects_the_post_only_order(venue):
    bzx = venue(rules={"contra_post_only": "reject"})
    bzx.away("1.00", "1.01")
    bzx.buy("slid", 10, "1.01")

    assert bzx.sell("post", 10, "1.01", post_only=True) == [("rejected", "post", "POST_ONLY")]
    assert bzx.sell("above", 10, "1.02", post_only=True) == [("accepted", "above")]


def test_by_default_an_order_slides_once(bzx):
    bzx.buy("far", 10, "1.05")

    assert bzx.away("1.00", "1.04") == [
        ("repriced", "slid", "1.01", "1.01"),
        ("repriced", "far", "1.01", "1.01"),
    ]
    far = bzx.floor.exchange.order("far", "far")
    assert far.limit == units(bzx.price("1.01"))
    assert "slides once" in far.reason.explanation


def test_continuous_sliding_follows_up_to_the_original_limit(venue):
    bzx = venue()
    bzx.away("1.00", "1.01")
    bzx.buy("b", 10, "1.05", sliding=Sliding.CONTINUOUS)

    assert bzx.away("1.00", "1.04") == [("repriced", "b", "1.04", "1.03")]
    assert bzx.away("1.00", "1.08") == [("repriced", "b", "1.05", "1.05")]


def test_the_slid_order_stays_back_while_any_contra_interest_is_displayed(bzx):
    bzx.sell("post", 10, "1.01", post_only=True)

    assert bzx.sell("plain", 10, "1.01") == [("accepted", "plain")]
    assert bzx.cancel("post")[1:] == []
    assert bzx.away("1.00", "1.03") == []
    assert bzx.cancel("plain")[1:] == [("repriced", "slid", "1.01", "1.01")]


def test_a_continuously_sliding_order_takes_the_post_only_order_once_it_can_go_beyond(venue):
    bzx = venue()
    bzx.away("1.00", "1.01")
    bzx.buy("b", 10, "1.05", sliding=Sliding.CONTINUOUS)
    bzx.sell("post", 10, "1.01", post_only=True)

    assert bzx.away("1.00", "1.03") == [("filled", "post", 10, "1.01"), ("filled", "b", 10, "1.01")]


def test_orders_that_return_keep_their_turn_ahead_of_the_one_that_cleared_the_way(bzx):
    bzx.buy("second", 10, "1.01")
    bzx.sell("post", 10, "1.01", post_only=True)

    assert [event[1] for event in bzx.buy("third", 15, "1.01")[3:]] == ["slid", "second", "third"]
    assert bzx.sell("s", 10, "1.01")[1] == ("filled", "slid", 10, "1.01")


def test_replacing_the_post_only_order_in_place_moves_nothing(bzx):
    bzx.sell("post", 10, "1.01", post_only=True)

    assert bzx.floor.replace("post", "more", quantity=20) == [("replaced", "more", 20)]


def test_a_post_only_order_does_not_displace_displayed_interest(venue):
    bzx = venue()
    bzx.buy("shown", 10, "1.01")
    bzx.away("1.00", "1.01")
    bzx.buy("slid", 10, "1.01")

    assert bzx.sell("post", 10, "1.01", post_only=True)[1:] == [("cancelled", "post", "POST_ONLY")]


def test_a_post_only_order_that_would_not_rest_displaces_nothing(bzx):
    assert bzx.sell("ioc", 10, "1.01", post_only=True, tif="ioc")[1:] == [
        ("cancelled", "ioc", "POST_ONLY")
    ]
    bzx.away("1.01", "1.01")
    assert bzx.sell("locks", 10, "1.01", post_only=True)[1:] == [
        ("cancelled", "locks", "POST_ONLY")
    ]


@pytest.mark.parametrize(
    ("fee", "rebate", "limit", "takes"),
    [
        ("0.50", "0.40", "1.00", False),
        ("0.50", "0.40", "1.01", True),
        ("0.60", "0.40", "1.01", True),
        ("0.60", "0.4001", "1.01", False),
        ("0.60", "0.4001", "1.02", True),
        ("0", "0", "1.00", True),
    ],
)
def test_post_only_takes_when_the_improvement_covers_fee_and_rebate(
    venue, fee, rebate, limit, takes
):
    bzx = venue(rules={"take_fee": units(fee), "make_rebate": units(rebate)})
    bzx.sell("s", 10, "1.00")

    outcome = ("filled", "b", 10, "1.00") if takes else ("cancelled", "b", "POST_ONLY")
    assert bzx.buy("b", 10, limit, post_only=True)[-1] == outcome


def test_post_only_stops_at_the_first_price_that_does_not_pay(venue):
    bzx = venue()
    bzx.sell("s1", 10, "1.00")
    bzx.sell("s2", 10, "1.01")

    assert bzx.buy("b", 20, "1.01", post_only=True)[2:] == [
        ("filled", "b", 10, "1.00"),
        ("cancelled", "b", "POST_ONLY"),
    ]
    assert [event.fee for event in bzx.floor.events[1:3]] == [units("-4.00"), units("5.00")]


def test_a_bid_at_one_cent_cannot_step_back(opened):
    bzx = opened()
    bzx.away(None, "0.01")
    bzx.buy("b", 10, "0.01")

    assert bzx.sell("post", 10, "0.01", post_only=True)[1:] == [("cancelled", "post", "POST_ONLY")]


def test_under_the_earlier_rule_a_wait_order_is_judged_when_it_is_entered(venue):
    bzx = venue(rules={"contra_post_only": "reject"})
    bzx.away("1.00", "1.01")
    bzx.buy("slid", 10, "1.01")

    assert bzx.sell("w", 10, "1.01", post_only=True, routing=Routing.WAIT) == [("accepted", "w")]
    assert bzx.floor.wait(1) == [("cancelled", "w", "POST_ONLY")]
