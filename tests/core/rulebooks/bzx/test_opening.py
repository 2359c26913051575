"""SR-BATS-2014-003: queuing, the opening process and halts."""

from decimal import Decimal

import pytest

from fixgw_core import Kind, Listing, Routing, Side, Terms
from fixgw_core import commands as c
from tests.support.floor import SECOND, Floor, units

SERIES = "XYZ270115C00050000"
WAIT = {"routing": Routing.WAIT}


def trigger(bzx):
    return bzx.away_print("50.00", "XYZ")


def opening_price(bzx):
    """Of a buyer and a seller who will take any price."""
    bzx.buy("b", 10)
    bzx.sell("s", 10)
    trigger(bzx)
    return bzx.prints()[0][1] if bzx.prints() else None


def test_filing_the_midpoint_is_rounded_up_to_a_penny(queuing):
    bzx = queuing()
    bzx.away("3.00", "3.03")
    bzx.buy("b", 10, "3.05")
    bzx.sell("s", 10, "3.00")

    assert trigger(bzx) == [("filled", "b", 10, "3.02"), ("filled", "s", 10, "3.02"), ("open",)]


def test_filing_a_wide_nbbo_opens_at_the_last_print(queuing):
    bzx = queuing(close="2.10")
    bzx.away("1.65", "2.25")
    bzx.away_print("1.75")

    assert opening_price(bzx) == "1.75"


@pytest.mark.parametrize("cents", range(160, 231))
def test_filing_the_valid_prices_of_1_65_by_2_25(queuing, cents):
    price = f"{cents / 100:.2f}"
    bzx = queuing(close=price)
    bzx.away("1.65", "2.25")

    assert opening_price(bzx) == (price if 165 <= cents <= 190 or 200 <= cents <= 225 else None)


def test_filing_the_midpoint_of_a_very_wide_nbbo_is_not_valid(queuing):
    bzx = queuing()
    bzx.away("0.01", "100.00")

    assert opening_price(bzx) is None
    assert str(bzx.market.instrument.waiting_for) == (
        "NO_VALID_PRICE: at 2027-01-04 09:30:00 ET, orders could trade but no price was valid: "
        "with the NBBO 0.01 x 100.00, the midpoint 50.01 "
        "is 49.99 inside the NBBO, and the limit is 0.25; the last print is absent; the previous "
        "close is absent; the next try is at 2027-01-04 09:30:30 ET (BZX Rule 21.7(a))"
    )


def test_filing_the_contingent_open(queuing):
    bzx = queuing()
    for price in ("10.04", "10.06", "10.07"):
        bzx.buy(f"bid {price}", 10, price)
    for price in ("10.03", "10.07"):
        bzx.sell(f"offer {price}", 10, price)

    assert bzx.open() == [
        ("cancelled", "bid 10.06", "CONTINGENT_OPEN"),
        ("cancelled", "bid 10.07", "CONTINGENT_OPEN"),
        ("cancelled", "offer 10.03", "CONTINGENT_OPEN"),
        ("open",),
    ]
    assert bzx.events[0].reason.facts["midpoint"] == "10.05"
    assert bzx.book() == ([("10.04", 10)], [("10.07", 10)])


# Both edges of every row of the filing's Minimum Amount table.
@pytest.mark.parametrize(
    ("nbb", "amount"),
    [
        *[("0.01", "0.25"), ("1.99", "0.25"), ("2.00", "0.40"), ("5.00", "0.40")],
        *[("5.01", "0.50"), ("10.00", "0.50"), ("10.01", "0.80"), ("20.00", "0.80")],
        *[("20.01", "1.00"), ("50.00", "1.00"), ("50.01", "1.50"), ("100.00", "1.50")],
        ("100.01", "2.00"),
    ],
)
@pytest.mark.parametrize("inclusive", [True, False])
@pytest.mark.parametrize("from_the_bid", [True, False])
def test_the_minimum_amount_goes_by_the_nbb(queuing, nbb, amount, inclusive, from_the_bid):
    bid, ask = Decimal(nbb), Decimal(nbb) + 200
    for beyond, valid in (("-0.01", True), ("0", inclusive), ("0.01", False)):
        distance = Decimal(amount) + Decimal(beyond)
        price = str(bid + distance if from_the_bid else ask - distance)
        bzx = queuing(close=price, rules={"valid_price_inclusive": inclusive})
        bzx.away(bid, ask)

        assert opening_price(bzx) == (price if valid else None)


@pytest.mark.parametrize(
    ("bid", "ask", "close", "price"),
    [
        (None, None, "7.00", "7.00"),
        ("1.00", None, "7.00", "7.00"),
        ("1.00", None, "1.00", "1.00"),
        ("1.00", None, "0.99", None),
        (None, "7.00", "1.00", "1.00"),
        (None, "7.00", "7.00", "7.00"),
        (None, "7.00", "7.01", None),
        ("1.00", "1.00", "2.00", "1.00"),
        ("1.10", "1.00", "1.05", None),
    ],
)
def test_absent_one_sided_locked_and_crossed_nbbos(queuing, bid, ask, close, price):
    bzx = queuing(close=close)
    bzx.away(bid, ask)

    assert opening_price(bzx) == price


def test_the_midpoint_is_rounded_to_a_penny_and_not_to_the_tick(queuing):
    bzx = queuing(tick="0.05")
    bzx.away("1.00", "1.05")

    assert opening_price(bzx) == "1.03"


def test_a_print_from_before_the_bell_is_neither_a_trigger_nor_a_price():
    bzx = Floor(SERIES, "09:29:59", rulebook="bzx", close="1.50")
    bzx.away_print("1.75")
    assert trigger(bzx) == []

    assert bzx.set_clock("09:30") == [("queuing", "AWAITING_UNDERLYING")]
    assert bzx.away("49.99", "50.01", symbol="XYZ") == []
    assert bzx.away_print("1.60") == []
    assert opening_price(bzx) == "1.60"


def test_a_trade_here_in_a_listed_underlying_is_a_trigger(queuing):
    bzx = queuing()
    bzx.apply(c.ListInstrument(Listing("XYZ")))
    bzx.apply(c.Enter("b", "b", Terms("XYZ", Side.BUY, 1, units("50"))))

    assert bzx.apply(c.Enter("s", "s", Terms("XYZ", Side.SELL, 1, units("50"))))[-1] == ("open",)


def test_each_day_needs_its_own_trigger(opened):
    bzx = opened()

    assert bzx.set_clock("10:00", "2027-01-05") == [
        ("closed", "MARKET_CLOSED"),
        ("queuing", "AWAITING_BELL"),
        ("queuing", "AWAITING_UNDERLYING"),
    ]


def test_interest_matches_by_price_and_time_and_the_rest_at_or_through_is_cancelled(queuing):
    bzx = queuing()
    bzx.admit("MM", "mm")
    bzx.away("1.00", "1.10")
    bzx.buy("at", 10, "1.05")
    bzx.buy("early", 10, "1.07")
    bzx.buy("late", 10, "1.07")
    bzx.buy("market", 10)
    bzx.buy("below", 10, "1.04")
    bzx.buy("opening only", 10, "1.03", tif="opening")
    bzx.quote("q", "1.06", "1.20")
    bzx.sell("s", 25, "1.00")

    assert [event for event in trigger(bzx) if event[1:2] != ("s",)] == [
        ("filled", "market", 10, "1.05"),
        ("filled", "early", 10, "1.05"),
        ("filled", "late", 5, "1.05"),
        ("cancelled", "at", "AUCTION_REMAINDER"),
        ("cancelled", "late", "AUCTION_REMAINDER"),
        ("cancelled", "q", "AUCTION_REMAINDER"),
        ("cancelled", "opening only", "AUCTION_REMAINDER"),
        ("open",),
    ]
    assert bzx.book() == ([("1.04", 10)], [("1.20", 10)])


def test_a_valid_price_at_which_nothing_matches_still_cancels_what_is_through_it(queuing):
    bzx = queuing()
    bzx.away("1.00", "1.10")
    bzx.buy("b", 10, "1.09")
    bzx.sell("s", 10, "1.08")

    assert trigger(bzx) == [("cancelled", "b", "AUCTION_REMAINDER"), ("open",)]


def test_with_nothing_to_trade_it_just_opens_and_orders_then_slide(queuing):
    bzx = queuing()
    bzx.away("1.00", "1.10")
    bzx.buy("limit", 10, "1.20")
    bzx.buy("market", 10)

    assert trigger(bzx) == [
        ("cancelled", "market", "AUCTION_REMAINDER"),
        ("open",),
        ("repriced", "limit", "1.10", "1.09"),
    ]


def test_the_opening_delay_runs_from_the_first_trade(queuing):
    bzx = queuing(rules={"opening_delay": 5 * SECOND})

    assert trigger(bzx) == [("queuing", "OPENING_DELAY")]
    assert bzx.wait("4.999") == trigger(bzx) == []
    assert bzx.wait("0.001") == [("open",)]


def test_an_extension_is_waited_out_even_once_there_is_a_price(queuing):
    bzx = queuing()
    assert opening_price(bzx) is None
    assert bzx.wait(30) == [("queuing", "NO_VALID_PRICE")]

    assert bzx.away("1.00", "1.10") == bzx.wait("29.999") == []
    assert bzx.wait("0.001") == [
        ("filled", "b", 10, "1.05"),
        ("filled", "s", 10, "1.05"),
        ("open",),
    ]


def test_the_operators_open_tries_the_three_prices_first(queuing):
    bzx = queuing(close="1.50")
    bzx.buy("b", 10, "1.60")
    bzx.sell("s", 10, "1.40")
    bzx.open()

    assert bzx.prints() == [(10, "1.50")]


def test_the_operators_own_price_need_not_be_valid(queuing):
    bzx = queuing()
    bzx.away("1.00", "1.10")
    bzx.buy("b", 15, "1.60")
    bzx.sell("s", 10, "1.40")

    assert bzx.open("1.55")[2:] == [("cancelled", "b", "AUCTION_REMAINDER"), ("open",)]
    assert bzx.prints() == [(10, "1.55")]


def test_a_contingent_open_with_no_locked_limits_cancels_only_market_orders(queuing):
    bzx = queuing()
    bzx.buy("market", 10)
    bzx.buy("b", 10, "1.00")
    bzx.sell("s", 10, "1.01")

    assert bzx.open() == [("cancelled", "market", "AUCTION_REMAINDER"), ("open",)]


@pytest.mark.parametrize(("bid", "ask"), [("1.00", "1.00"), ("1.01", "1.00")])
def test_a_contingent_open_treats_both_sides_alike(queuing, bid, ask):
    bzx = queuing()
    bzx.buy("b", 10, bid)
    bzx.sell("s", 10, ask)
    bzx.open()

    assert bzx.book() == ([], [])


def test_opening_early_leaves_no_opening_timer(queuing):
    bzx = queuing()
    opening_price(bzx)
    bzx.open()

    assert {timer["kind"] for timer in bzx.exchange.save()["timers"].values()} == {
        *("queue", "bell", "close")
    }


def test_orders_are_taken_from_eight():
    bzx = Floor(SERIES, "07:59:59", rulebook="bzx")

    assert bzx.buy("early", 10, "1.00") == [("rejected", "early", "MARKET_CLOSED")]
    bzx.wait(1)
    assert bzx.buy("b", 10, "1.00") == [("accepted", "b")]


@pytest.mark.parametrize("handling", [{"tif": "ioc"}, {"tif": "fok"}, WAIT])
def test_ioc_and_wait_orders_are_not_queued(queuing, handling):
    assert queuing().buy("b", 10, "1.00", **handling) == [("rejected", "b", "NOT_OPEN")]


def test_a_wait_order_is_entered_after_a_second_behind_what_came_meanwhile(opened):
    bzx = opened()

    assert bzx.buy("wait", 10, "1.00", **WAIT) == [("accepted", "wait")]
    assert bzx.book() == ([], [])
    bzx.buy("later", 10, "1.00")
    assert bzx.sell("s", 15, "1.00")[1] == ("filled", "later", 10, "1.00")
    assert bzx.wait("0.999") == []
    assert bzx.wait("0.001") == [("filled", "s", 5, "1.00"), ("filled", "wait", 5, "1.00")]


def test_a_held_wait_order_can_be_replaced_and_cancelled(opened):
    bzx = opened()
    bzx.sell("s", 10, "1.05")
    bzx.buy("replaced", 10, "1.00", **WAIT)
    bzx.buy("cancelled", 10, "1.05", **WAIT)

    assert bzx.replace("replaced", "r2", price="1.05") == [("replaced", "r2", 10)]
    assert bzx.cancel("cancelled") == [("cancelled", "cancel cancelled")]
    assert bzx.wait(1) == [("filled", "s", 10, "1.05"), ("filled", "r2", 10, "1.05")]


@pytest.mark.parametrize("regulatory", [True, False])
def test_a_halt_cancels_everything_but_for_sessions_that_opt_out(opened, regulatory):
    bzx = opened()
    bzx.admit("keeper", cancel_on_halt=False)
    bzx.admit("MM", "mm")
    bzx.buy("keeper", 10, "1.00")
    bzx.buy("gtc", 10, "1.00", tif="gtc")
    bzx.buy("stop", 10, stop="2.00")
    bzx.buy("wait", 10, "1.00", **WAIT)
    bzx.quote("q", None, "1.10")

    assert bzx.halt(regulatory) == [
        *[("cancelled", name, "HALTED") for name in ("gtc", "stop", "wait", "q")],
        ("halted", "HALTED"),
    ]
    assert bzx.wait(5) == []
    assert bzx.book() == ([("1.00", 10)], [])


def test_a_regulatory_halt_queues_and_reopens_with_no_new_trigger(opened):
    bzx = opened()
    bzx.buy("b0", 1, "1.20")
    bzx.sell("s0", 1, "1.20")
    bzx.halt()
    bzx.buy("b", 10, "1.30")
    bzx.sell("s", 10, "1.10")

    assert bzx.buy("ioc", 10, "1.30", tif="ioc") == [("rejected", "ioc", "HALTED")]
    assert bzx.buy("wait", 10, "1.30", **WAIT) == [("rejected", "wait", "HALTED")]
    assert bzx.halt() == []
    assert bzx.resume() == [("filled", "b", 10, "1.20"), ("filled", "s", 10, "1.20"), ("open",)]


def test_lifting_a_regulatory_halt_is_itself_the_trigger(queuing):
    bzx = queuing(rules={"opening_delay": SECOND})
    bzx.halt()

    assert trigger(bzx) == []
    assert bzx.resume() == [("queuing", "OPENING_DELAY")]
    assert bzx.wait(1) == [("open",)]


def test_a_halt_lifted_before_the_bell_opens_nothing():
    bzx = Floor(SERIES, "09:00", rulebook="bzx")
    bzx.halt()

    assert bzx.resume() == [("queuing", "AWAITING_BELL")]
    assert bzx.set_clock("09:30") == [("queuing", "AWAITING_UNDERLYING")]


def test_any_other_halt_rejects_orders_and_resumes_directly(opened):
    bzx = opened()
    bzx.admit("keeper", cancel_on_halt=False)
    bzx.buy("keeper", 10, "1.00")
    bzx.halt(regulatory=False)

    assert bzx.sell("s", 10, "1.00") == [("rejected", "s", "HALTED")]
    assert bzx.replace("keeper", "k2", price="1.01") == [("refused", "k2", "HALTED")]
    assert bzx.resume() == [("open",)]


def test_another_halt_does_not_stand_in_for_the_days_opening(queuing):
    bzx = queuing()
    bzx.halt(regulatory=False)

    assert bzx.resume() == [("queuing", "AWAITING_UNDERLYING")]


def test_index_options_never_queue():
    bzx = Floor(SERIES, "08:00", rulebook="bzx", kind=Kind.INDEX_OPTION)

    assert bzx.buy("early", 10, "1.00") == [("rejected", "early", "MARKET_CLOSED")]
    assert bzx.set_clock("09:30") == [("open",)]
    bzx.halt(regulatory=True)
    assert bzx.buy("halted", 10, "1.00") == [("rejected", "halted", "HALTED")]
    assert bzx.resume() == [("open",)]


def test_there_are_no_crosses_and_only_market_makers_quote(opened):
    bzx = opened()

    assert bzx.cross(10, "1.00") == [("rejected", side, "UNSUPPORTED") for side in ("buy", "sell")]
    assert bzx.quote("q", "1.00", "1.10") == [("quoted", "q", "NOT_MARKET_MAKER")]


def test_one_price_cannot_open_several_series(queuing):
    bzx = queuing()
    bzx.apply(c.ListInstrument(Listing("XYZ270115P00050000", "bzx")))

    assert bzx.apply(c.Open("XYZ", units("1.50"))) == [("refused", "BAD_PRICE")]


def test_filing_the_operator_may_delay_the_opening(queuing):
    bzx = queuing()

    assert bzx.queue() == [("queuing", "AWAITING_OPERATOR")]
    assert trigger(bzx) + bzx.wait(3600) == []
    assert bzx.open() == [("open",)]


def test_queuing_ends_an_opening_delay(queuing):
    bzx = queuing(rules={"opening_delay": 10**9})
    trigger(bzx)

    assert bzx.queue() + bzx.wait(60) == [("queuing", "AWAITING_OPERATOR")]


@pytest.mark.parametrize("regulatory", [True, False])
def test_filing_the_operator_may_delay_a_reopening(opened, regulatory):
    bzx = opened()
    bzx.halt(regulatory)
    bzx.queue()

    assert bzx.resume() == [("queuing", "AWAITING_OPERATOR")]
    assert bzx.open() == [("open",)]
