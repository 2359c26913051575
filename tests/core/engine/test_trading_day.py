"""The trading day and its auctions, under the generic rulebook."""

import pytest

from tests.support.floor import Floor, at


def preopen(**listing):
    return Floor(start="09:00", scheduled=True, **listing)


def test_a_whole_day():
    x = Floor(start="07:00", scheduled=True)
    assert x.buy("early", 10, "1.00") == [("rejected", "early", "MARKET_CLOSED")]
    assert x.set_clock("08:00") == [("queuing", "AWAITING_BELL")]
    x.buy("day", 30, "1.00")
    x.buy("gtc", 10, "0.90", tif="gtc")
    x.sell("on open", 10, tif="opening")
    x.sell("on close", 10, tif="close")
    x.sell("too high", 10, "1.10", tif="close")
    assert x.book() == ([("1.00", 30), ("0.90", 10)], [])

    assert x.set_clock("09:30") == [
        ("filled", "day", 10, "1.00"),
        ("filled", "on open", 10, "1.00"),
        ("open",),
    ]
    assert x.set_clock("16:00") == [
        ("filled", "day", 10, "1.00"),
        ("filled", "on close", 10, "1.00"),
        ("cancelled", "too high", "AUCTION_REMAINDER"),
        ("expired", "day", "EXPIRED"),
        ("closed", "MARKET_CLOSED"),
    ]
    assert x.book() == ([("0.90", 10)], [])


@pytest.mark.parametrize("day", ["2027-03-14", "2027-11-07"])
def test_the_bell_follows_new_yorks_clock_when_it_changes(day):
    x = preopen()
    x.set_clock("09:29:59", day)

    assert x.market.instrument.phase == "queuing"
    assert x.wait(1) == [("open",)]


@pytest.mark.parametrize(
    ("bids", "offers", "close", "price"),
    [
        pytest.param([(10, "1.05"), (10, "1.02")], [(20, "1.02")], "1.05", "1.02", id="volume"),
        pytest.param([(10, "1.05"), (5, "1.03")], [(10, "1.00")], "1.00", "1.04", id="imbalance"),
        pytest.param([(20, "1.05")], [(10, "1.00")], "1.00", "1.05", id="buyers remain"),
        pytest.param([(10, "1.05")], [(20, "1.00")], "1.05", "1.00", id="sellers remain"),
        pytest.param(
            [(10, "1.09"), (5, "1.03")],
            [(10, "1.00"), (5, "1.04")],
            "1.00",
            "1.03",
            id="a bid left",
        ),
        pytest.param(
            [(10, "1.09"), (5, "1.03")],
            [(10, "1.00"), (5, "1.04")],
            "2",
            "1.04",
            id="an offer left",
        ),
        pytest.param([(10, "1.05")], [(10, "1.00")], "1.02", "1.02", id="reference inside"),
        pytest.param([(10, "1.05")], [(10, "1.00")], "9.00", "1.05", id="reference outside"),
        pytest.param([(10, "1.05")], [(10, "1.00")], None, "1.03", id="middle, rounded up"),
        pytest.param([(10, None)], [(10, None)], "1.02", "1.02", id="market orders alone"),
        pytest.param([(20, None)], [(10, "1.00")], "1.50", "1.50", id="span takes in reference"),
        pytest.param([(10, "900000000")], [(10, "0.01")], "5.00", "5.00", id="any range"),
    ],
)
def test_the_auction_price(bids, offers, close, price):
    x = preopen(close=close)
    for side, orders in (("buy", bids), ("sell", offers)):
        for number, (quantity, limit) in enumerate(orders):
            x.enter(side, f"{side}{number}", quantity, limit)

    x.set_clock("09:30")

    assert {traded for _, traded in x.prints()} == {price}


def test_market_orders_with_no_price_to_meet_at_are_cancelled():
    x = preopen()
    x.buy("b", 10)
    x.sell("s", 10)

    assert x.set_clock("09:30") == [
        ("cancelled", "b", "AUCTION_REMAINDER"),
        ("cancelled", "s", "AUCTION_REMAINDER"),
        ("open",),
    ]


def test_an_auction_counts_reserve_and_never_shows_it():
    x = preopen()
    x.sell("s", 100, "1.00", display=10)
    x.buy("b", 60, "1.00")
    assert x.book()[1] == [("1.00", 10)]

    x.set_clock("09:30")

    assert x.prints() == [(60, "1.00")]
    assert x.book() == ([], [("1.00", 10)])


def test_a_halt_keeps_and_queues_orders_and_reopens_near_the_last_trade():
    x = Floor(close="5.00")
    x.buy("b", 11, "1.04")
    x.sell("s0", 1, "1.00")
    x.halt()

    assert x.sell("s", 10, "1.00") == [("accepted", "s")]
    assert x.sell("ioc", 10, "1.00", tif="ioc") == [("rejected", "ioc", "HALTED")]
    assert x.resume() == [("filled", "b", 10, "1.04"), ("filled", "s", 10, "1.04"), ("open",)]


def test_a_halt_outlasts_the_bell_and_the_night():
    x = preopen()
    x.halt()

    assert x.set_clock("15:00") == []
    assert x.set_clock("10:00", "2027-01-05") == [("closed", "MARKET_CLOSED"), ("halted", "HALTED")]
    assert x.resume() == [("open",)]


def test_good_till_date_orders_expire_during_a_halt():
    x = Floor()
    x.buy("b", 10, "1.00", tif="gtd", expires=at("10:05"))
    x.halt()

    assert x.set_clock("11:00") == [("expired", "b", "EXPIRED")]
    assert x.events[0].order.time == at("10:05")


def test_an_order_good_until_the_close_is_in_the_closing_auction():
    x = Floor(scheduled=True)
    x.buy("b", 10, "1.00", tif="gtd", expires=at("16:00"))
    x.sell("s", 4, tif="close")

    assert x.set_clock("16:00")[0] == ("filled", "b", 4, "1.00")
    assert x.exchange.order("b", "b").status == "expired"


def test_an_unscheduled_instrument_closes_only_for_the_operator():
    x = Floor()
    x.buy("b", 10, "1.00")

    assert x.set_clock("12:00", "2027-02-01") == []
    assert x.close() == [("expired", "b", "EXPIRED"), ("closed", "MARKET_CLOSED")]
    assert x.open() == [("open",)]


def test_the_operators_price_never_leaves_the_book_crossed():
    x = Floor()
    x.queue()
    x.buy("b", 20, "1.10")
    x.sell("s1", 10, "1.00")
    x.sell("s2", 10, "1.05")

    assert x.open("1.02")[2:] == [("cancelled", "b", "AUCTION_REMAINDER"), ("open",)]
    assert x.book() == ([], [("1.05", 10)])


def test_refused_commands_change_nothing():
    x = Floor()
    assert x.resume() == [("refused", "NOT_HALTED")]
    assert x.open("1.00") == [("refused", "ALREADY_OPEN")]
    x.queue()
    before = x.exchange.save()

    assert x.open("1.005") == [("refused", "OFF_TICK")]
    assert x.exchange.save() == before
    x.halt()
    assert x.open() == [("refused", "HALTED")]
