"""NYSE: short sale periods, and limit-up/limit-down bands."""

import pytest

from fixgw_core import Side
from tests.support.floor import Floor, at, units

PAUSED = ("halted", "LIMIT_UP_LIMIT_DOWN")


def nyse_at(start="10:00", **rules):
    nyse = Floor(start=start, close="10.00", rules=rules, rulebook="nyse")
    nyse.admit("DMM", "dmm")
    return nyse


def banded(start="10:00"):
    """The bands are 9.50 and 10.50."""
    return nyse_at(start, luld_percent=units(5))


def restricted():
    nyse = nyse_at()
    nyse.away_print("9.00")
    return nyse


@pytest.mark.parametrize(("sale", "starts"), [("9.01", False), ("9.00", True)])
def test_a_fall_of_ten_percent_starts_a_short_sale_period(sale, starts):
    nyse = nyse_at()
    nyse.away_print(sale)
    assert nyse.market.short_sale_period is starts


def test_the_period_lasts_through_the_next_day():
    nyse = restricted()
    nyse.set_clock("15:59:59", "2027-01-05")
    assert nyse.market.short_sale_period
    nyse.set_clock("08:00", "2027-01-06")
    assert not nyse.market.short_sale_period


def test_a_short_sale_follows_the_nbb_down_and_stands_when_it_rises():
    nyse = restricted()
    nyse.away("9.00", "9.10")

    assert nyse.enter("short", "s", 5, "8.95")[1:] == [("repriced", "s", "9.01", "9.01")]
    assert nyse.away("8.97", "9.10") == [("repriced", "s", "8.98", "8.98")]
    assert nyse.away("8.98", "9.10") == []
    assert nyse.away("8.90", "9.10") == [("repriced", "s", "8.95", "8.95")]


def test_only_an_exempt_short_sale_hits_the_bid():
    nyse = restricted()
    nyse.buy("b", 5, "9.00")

    assert nyse.enter("short", "s", 5)[1:] == [("cancelled", "s", "SHORT_SALE")]
    nyse.enter("short_exempt", "x", 5)
    assert nyse.prints() == [(5, "9.00")]


def test_a_short_sale_in_an_auction_is_above_the_away_bid():
    nyse = restricted()
    nyse.halt()
    nyse.away("9.00", "9.10")
    nyse.enter("short", "s", 5)
    nyse.buy("b", 5, "9.05")

    nyse.resume()

    assert nyse.prints() == [(5, "9.01")]


def test_a_short_sale_keeps_its_place_through_an_auction_that_does_not_move_it():
    nyse = restricted()
    nyse.away("9.00", "9.10")
    nyse.enter("short", "first", 5, "8.00")
    nyse.sell("second", 5, "9.01")
    nyse.halt()
    nyse.resume()

    assert nyse.buy("b", 2, "9.01")[1] == ("filled", "first", 2, "9.01")
    assert nyse.away("8.90", "9.10") == [("repriced", "first", "8.91", "8.91")]


def test_a_market_order_stops_at_the_band():
    nyse = banded()
    nyse.sell("at", 2, "10.50")
    nyse.sell("beyond", 2, "10.51")

    assert nyse.buy("b", 5)[-1] == ("cancelled", "b", "PRICE_BAND")
    assert nyse.prints() == [(2, "10.50")]


def test_what_an_auction_leaves_beyond_a_band_does_not_trade_there():
    nyse = banded("09:00")
    nyse.buy("b", 5, "10.80")
    nyse.sell("after", 5, "10.00", "DMM", after_auction=True)

    nyse.open("10.00")

    assert nyse.prints() == [(5, "10.50")]


@pytest.mark.parametrize(("side", "limit", "band"), [("buy", "11", "10.50"), ("sell", "9", "9.50")])
def test_fifteen_seconds_at_a_band_halt_for_five_minutes(side, limit, band):
    nyse = banded()
    assert nyse.enter(side, "o", 5, limit)[1:] == [("repriced", "o", band, band)]
    assert nyse.wait("14.999") == []
    # The auction will take it at its limit, so that is where it is shown.
    assert nyse.wait("0.001") == [("repriced", "o", f"{limit}.00", f"{limit}.00"), PAUSED]
    nyse.enter("sell" if side == "buy" else "buy", "contra", 5, band)
    assert nyse.wait("299.999") == []

    assert nyse.wait("0.001")[-1] == ("open",)
    assert nyse.prints() == [(5, band)]


def test_leaving_the_band_restarts_the_count():
    nyse = banded()
    nyse.buy("first", 5, "10.50")
    nyse.wait(10)
    nyse.cancel("first")
    nyse.buy("second", 5, "10.50")

    assert nyse.wait("14.999") == []
    assert nyse.wait("0.001") == [PAUSED]


@pytest.mark.parametrize("elapsed", [5, 20], ids=["limit state", "pause"])
@pytest.mark.parametrize("action", ["halt", "close"])
def test_the_operator_overrides_either_timer(elapsed, action):
    nyse = banded()
    nyse.buy("b", 5, "10.50", tif="gtc")
    nyse.wait(elapsed)

    getattr(nyse, action)()

    assert nyse.wait(600) == []
    assert nyse.exchange.next_due == at("15:50")
    assert nyse.book() == ([("10.50", 5)], [])


def test_resuming_ends_a_pause_early():
    nyse = banded()
    nyse.buy("b", 5, "10.50")
    nyse.wait(20)

    assert nyse.resume() == [("open",)]
    nyse.cancel("b")
    assert nyse.exchange.next_due == at("15:50")


def test_marking_an_order_short_prices_it_afresh():
    nyse = restricted()
    nyse.sell("s", 10, "9.00")
    nyse.away("9.02", "9.10")

    assert nyse.replace("s", "short", side=Side.SHORT)[1:] == [
        ("repriced", "short", "9.03", "9.03")
    ]
    assert nyse.replace("short", "exempt", "s", side=Side.SHORT_EXEMPT)[1:] == [
        ("repriced", "exempt", "9.02", "9.03")
    ]


def test_our_own_bid_restricts_a_short_sale_in_the_closing_auction():
    nyse = restricted()
    nyse.buy("b", 100, "8.95")
    nyse.enter("short", "s", 100, tif="close")

    assert nyse.set_clock("16:00")[0] == ("cancelled", "s", "SHORT_SALE")
    assert nyse.prints() == []
