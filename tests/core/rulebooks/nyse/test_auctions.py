"""SR-NYSE-2020-29: auctions that the DMM facilitates, and those that the exchange does."""

import pytest

from fixgw_core import commands as c
from tests.support.floor import SECOND, Floor, at, units

OPEN, CLOSED = ("open",), ("closed", "MARKET_CLOSED")
AWAITING_DMM = ("queuing", "AWAITING_DMM")


def queuing(close="10.00", **rules):
    nyse = Floor(start="09:00", close=close, rules=rules, rulebook="nyse")
    nyse.admit("DMM", "dmm")
    return nyse


def opened(**rules):
    nyse = queuing(**rules)
    nyse.set_clock("10:00")
    return nyse


def trade(buyer, seller, quantity, price):
    return [("filled", buyer, quantity, price), ("filled", seller, quantity, price)]


def cancelled(code, *names):
    return [("cancelled", name, code) for name in names]


@pytest.mark.parametrize(
    ("treatment", "gone", "bids"), [("keep", "12", [("10.02", 1000)]), ("cancel", "123", [])]
)
def test_filing_the_example(treatment, gone, bids):
    nyse = queuing(dmm_interest=treatment)
    nyse.buy("1", 1000, "10.05", "DMM")
    nyse.sell("2", 1000, "10.00", "DMM")
    nyse.buy("3", 1000, "10.02", "DMM")
    nyse.sell("4", 1000, "10.03")

    assert nyse.set_clock("09:30") == [*cancelled("DMM_INTEREST", *gone), OPEN]
    assert nyse.book() == (bids, [("10.03", 1000)])


@pytest.mark.parametrize("treatment", ["keep", "cancel"])
def test_dmm_interest_after_a_trade(treatment):
    nyse = queuing(dmm_interest=treatment)
    nyse.buy("better", 5, "10.01", "DMM")
    nyse.buy("marketable", 5, "10.00", "DMM")
    nyse.buy("passive", 5, "9.99", "DMM")
    nyse.buy("b", 5, "10.00")
    nyse.sell("s", 8, "10.00")

    gone = {
        "keep": cancelled("AUCTION_REMAINDER", "better") + cancelled("DMM_INTEREST", "marketable"),
        "cancel": cancelled("DMM_INTEREST", "better", "marketable", "passive"),
    }
    assert nyse.set_clock("09:30") == [*trade("b", "s", 5, "10.00"), *gone[treatment], OPEN]


@pytest.mark.parametrize(("side", "at", "beyond"), [("buy", "11", "11.01"), ("sell", "9", "8.99")])
def test_a_quote_is_not_published_beyond_a_collar(side, at, beyond):
    nyse = queuing()
    nyse.enter(side, "at", 5, at, "DMM")
    nyse.enter(side, "dmm", 5, beyond, "DMM")
    nyse.enter(side, "public", 5, beyond)

    assert nyse.set_clock("09:30") == [*cancelled("BEYOND_COLLAR", "dmm", "public"), OPEN]


def test_a_market_order_that_the_collar_stopped_is_told_so():
    nyse = queuing()
    nyse.buy("b", 5)
    nyse.sell("s", 5, "11.01")

    assert nyse.set_clock("09:30") == [*cancelled("BEYOND_COLLAR", "b"), OPEN]


def test_dmm_interest_that_cannot_rest_is_told_why_it_did_not_trade():
    nyse = queuing()
    nyse.buy("liquidity", 5, "10.00", "DMM", tif="opening")
    nyse.buy("market", 5, None, "DMM")
    nyse.sell("s", 5, "10.00")

    assert nyse.set_clock("09:30") == [*cancelled("DMM_INTEREST", "liquidity", "market"), OPEN]


@pytest.mark.parametrize(
    ("close", "halt", "low", "high"),
    [
        ("10.00", False, "9.00", "11.00"),
        ("10.09", False, "9.09", "11.09"),
        ("1.00", False, "0.85", "1.15"),
        ("1.60", False, "1.44", "1.76"),
        ("10.00", True, "9.50", "10.50"),
        ("2.00", True, "1.85", "2.15"),
    ],
)
@pytest.mark.parametrize("buys", [True, False])
def test_the_price_is_held_at_the_collar(close, halt, low, high, buys):
    nyse = queuing(close)
    if halt:
        nyse.set_clock("10:00")
        nyse.halt()
    side, contra, collar = ("buy", "sell", high) if buys else ("sell", "buy", low)
    nyse.enter(side, "market", 10)
    nyse.enter(contra, "at", 4, collar)
    nyse.enter(contra, "beyond", 6, f"{float(collar) + (0.01 if buys else -0.01):.2f}")

    events = nyse.resume() if halt else nyse.set_clock("09:30")

    assert nyse.prints() == [(4, collar)]
    assert events[2:] == [*cancelled("AUCTION_REMAINDER", "market"), OPEN]


def test_the_dmm_opens_beyond_the_collars_with_its_liquidity_last():
    nyse = queuing()
    nyse.sell("liquidity", 10, "11.50", "DMM", tif="opening")
    nyse.sell("after", 10, "12.00", "DMM", after_auction=True)
    nyse.sell("s", 4, "12.00")
    nyse.buy("b", 10, "12.00")
    assert nyse.book() == ([("12.00", 10)], [("12.00", 4)])

    assert nyse.open("12.00") == [
        *trade("b", "s", 4, "12.00"),
        *trade("b", "liquidity", 6, "12.00"),
        *cancelled("AUCTION_REMAINDER", "liquidity"),
        OPEN,
    ]
    assert nyse.book() == ([], [("12.00", 10)])


def test_who_may_send_an_after_auction_order_and_when():
    nyse = queuing()
    assert nyse.buy("b", 1, "9.00", after_auction=True) == [("rejected", "b", "UNSUPPORTED")]
    nyse.set_clock("09:30")
    late = nyse.buy("d", 1, "9.00", "DMM", after_auction=True)
    assert late == [("rejected", "d", "ALREADY_OPEN")]


@pytest.mark.parametrize("dmm", [True, False])
@pytest.mark.parametrize("auction", ["opening", "halt", "closing"])
def test_the_dmm_has_a_window_at_each_auction(auction, dmm):
    nyse = (queuing if auction == "opening" else opened)(dmm_window=30 * SECOND)
    if auction == "halt":
        nyse.halt()
    tif = "close" if auction == "closing" else "day"
    nyse.buy("b", 5, "10.10", tif=tif)
    nyse.sell("s", 5, "9.90", tif=tif)
    if auction == "closing":
        assert nyse.set_clock("16:00") == [("queuing", "MARKET_CLOSED")]
        assert nyse.buy("late", 1, "10.00") == [("rejected", "late", "MARKET_CLOSED")]
    else:
        assert (nyse.resume() if auction == "halt" else nyse.set_clock("09:30")) == [AWAITING_DMM]
    assert nyse.wait("29.999") == []

    command = (c.Close if auction == "closing" else c.Open)("XYZ", units("10.05"))
    events = nyse.apply(command) if dmm else nyse.wait("0.001")

    end = CLOSED if auction == "closing" else OPEN
    assert events == [*trade("b", "s", 5, "10.05" if dmm else "10.00"), end]
    assert nyse.wait(60) == []


def test_on_close_orders_are_taken_until_15_50():
    nyse = opened()
    nyse.set_clock("15:49:59.999")
    assert nyse.buy("b", 5, tif="close") == [("accepted", "b")]
    nyse.set_clock("15:50")

    assert nyse.sell("s", 5, tif="close") == [("rejected", "s", "PAST_CUTOFF")]
    assert nyse.replace("b", "b2", quantity=9) == [("refused", "b2", "PAST_CUTOFF")]
    assert nyse.sell("d", 5, None, "DMM", tif="close") == [("accepted", "d")]


def test_crosses_are_rejected():
    assert [event[0] for event in opened().cross(5, "10.00")] == ["rejected"] * 2


@pytest.mark.parametrize(("close", "price"), [("10.00", "10.00"), (None, "450000000.01")])
def test_a_very_wide_auction_completes(close, price):
    nyse = queuing(close)
    nyse.buy("b", 5, "900000000")
    nyse.sell("s", 5, "0.01")

    assert nyse.set_clock("09:30") == [*trade("b", "s", 5, price), OPEN]


def test_the_indication_counts_orders_that_follow_a_pending_one():
    nyse = queuing()
    nyse.sell("s", 100, "10.00")
    assert nyse.market.imbalance() is None
    nyse.apply(c.Defer(c.Enter("held", "held", nyse.terms("buy", 5, "10.00")), SECOND))
    nyse.wait(1)
    nyse.buy("later", 30, "10.00")

    indicated = nyse.market.imbalance()

    assert (indicated.price, indicated.demand, indicated.supply) == (units("10.00"), 35, 100)


@pytest.mark.parametrize("dmm", [False, True])
@pytest.mark.parametrize("expiry", ["16:00", "16:00:10"])
def test_an_order_that_is_good_at_16_00_stays_for_a_later_closing_auction(expiry, dmm):
    nyse = opened(dmm_window=60 * SECOND)
    nyse.buy("dated", 10, "10.00", tif="gtd", expires=at(expiry))
    nyse.buy("tomorrow", 10, "9.00", tif="gtd", expires=at("16:00", "2027-01-05"))
    nyse.sell("s", 4, tif="close")

    assert nyse.set_clock("16:00:30") == [("queuing", "MARKET_CLOSED")]
    events = nyse.apply(c.Close("XYZ", units("10.00"))) if dmm else nyse.set_clock("16:01")

    assert events == [*trade("dated", "s", 4, "10.00"), ("expired", "dated", "EXPIRED"), CLOSED]
    why = nyse.exchange.order("dated", "dated").reason
    assert why.explanation.startswith(f"the order was good until 2027-01-04 {expiry}")
    assert nyse.book() == ([("9.00", 10)], [])


def test_an_order_that_expires_before_16_00_misses_the_closing_auction():
    nyse = opened(dmm_window=60 * SECOND)
    nyse.buy("dated", 10, "10.00", tif="gtd", expires=at("15:59:59.999"))

    assert nyse.set_clock("16:00") == [
        ("expired", "dated", "EXPIRED"),
        ("queuing", "MARKET_CLOSED"),
    ]


def test_a_halt_in_the_closing_window_keeps_a_dated_order_no_longer_than_the_day():
    nyse = opened(dmm_window=60 * SECOND)
    nyse.buy("dated", 10, "10.00", tif="gtd", expires=at("16:00"))
    nyse.set_clock("16:00:30")
    nyse.halt()

    assert nyse.set_clock("16:01") == [("expired", "dated", "EXPIRED"), CLOSED]


@pytest.mark.parametrize(
    ("side", "best", "next_best", "contra"),
    [("buy", "10.05", "10.02", "sell"), ("sell", "9.95", "9.98", "buy")],
)
def test_the_price_is_not_through_an_order_that_does_not_fill(side, best, next_best, contra):
    nyse = queuing()
    nyse.enter(side, "best", 200, best)
    nyse.enter(side, "next", 100, next_best)
    nyse.enter(contra, "contra", 100, "10.00")
    assert nyse.market.imbalance().price == units(best)

    assert nyse.set_clock("09:30")[2:] == [OPEN]
    assert nyse.prints() == [(100, best)]
    assert nyse.book()[side == "sell"] == [(best, 100), (next_best, 100)]


def test_the_close_prints_at_the_best_bid_that_is_left():
    nyse = opened()
    nyse.buy("high", 100, "10.05", tif="gtc")
    nyse.buy("low", 100, "10.04", tif="gtc")
    nyse.sell("s", 100, tif="close")

    assert nyse.set_clock("16:00") == [*trade("high", "s", 100, "10.04"), CLOSED]
    assert nyse.book() == ([("10.04", 100)], [])


@pytest.mark.parametrize("trades", [True, False])
@pytest.mark.parametrize("owner", ["b", "DMM"])
def test_filing_the_close_cancels_no_order_for_its_price(owner, trades):
    nyse = opened()
    nyse.buy("b", 100, "11.50", owner, tif="gtc")
    if trades:
        nyse.buy("market", 10, tif="close")
        nyse.sell("s", 10, tif="close")

    assert nyse.set_clock("16:00")[2 * trades :] == [CLOSED]
    assert nyse.book() == ([("11.50", 100)], [])


def test_queuing_stops_the_dmms_window():
    nyse = queuing(dmm_window=30 * SECOND)
    nyse.set_clock("09:30")

    assert nyse.queue() + nyse.wait(60) == [("queuing", "AWAITING_OPERATOR")]
