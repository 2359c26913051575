"""NYSE American's opening, as SR-MIAX-2020-04 describes it."""

from decimal import Decimal

import pytest

from tests.core.rulebooks.cboe.test_opening import (
    CENT,
    OPEN,
    SERIES,
    fills,
    quote,
    trade,
    trigger,
    why,
)
from tests.support.floor import Floor

# Footnote 40: the lowest and highest bid of each row, and its widest spread.
ROWS = [
    ("0.00", "1.99", "0.25"),
    ("2.00", "5.00", "0.40"),
    ("5.01", "10.00", "0.50"),
    ("10.01", "20.00", "0.80"),
    ("20.01", "9000.00", "1.00"),
]
EDGES = [(Decimal(bid), Decimal(width)) for *bids, width in ROWS for bid in bids]


def series(bid="1.00", ask="1.20", start="09:30"):
    floor = Floor(SERIES, start, rulebook="nyse-american")
    floor.admit("MM", "mm")
    floor.away(bid, ask)
    return floor


@pytest.mark.parametrize("auction", [True, False])
@pytest.mark.parametrize(("bid", "width"), EDGES)
def test_filing_the_widest_spread_that_has_an_auction(bid, width, auction):
    floor, price = series(bid or None, bid + width + CENT * (not auction)), bid + 5 * CENT
    floor.buy("b", 10, price)
    floor.sell("s", 10, price)

    traded = fills(10, price)
    assert trigger(floor) == ([*traded, OPEN] if auction else [OPEN, *traded])


def test_filing_it_opens_on_a_quote_at_most_five_dollars_wide():
    floor = series("1.00", "6.01")

    assert trigger(floor) == [("queuing", "COMPOSITE_TOO_WIDE")]
    assert why(floor) == (
        "COMPOSITE_TOO_WIDE: the composite market 1.00 x 6.01 is 5.01 wide; it must be uncrossed, "
        "and at most 5.00 wide (NYSE American Rule 925NY(b))"
    )
    assert floor.away("1.01", "1.00") == [("queuing", "CROSSED_MARKET")]
    assert floor.away("1.00", "6.00") == [OPEN]


@pytest.mark.parametrize("away", [(None, None), ("0.50", None), ("0.50", "9.00")])
def test_a_market_maker_makes_up_for_the_away_quote(away):
    floor = series(*away)
    floor.quote("wide", "1.00", "6.01")

    assert trigger(floor) == [("queuing", "COMPOSITE_TOO_WIDE")]
    assert floor.quote("q", "1.00", "6.00") == [("quoted", "q"), OPEN]


@pytest.mark.parametrize(
    ("price", "opens"), [("49.98", False), ("49.99", True), ("50.01", True), ("50.02", False)]
)
def test_filing_the_trade_must_be_at_or_within_the_quote(price, opens):
    floor = series()
    quote(floor)

    assert trade(floor, price) == [OPEN] * opens
    assert opens or why(floor) == (
        f"AWAITING_UNDERLYING: {SERIES} waits for a trade within 49.99 x 50.01 in XYZ, from "
        "2027-01-04 09:30:00 ET (NYSE American's opening, in SR-MIAX-2020-04)"
    )


@pytest.mark.parametrize(("first", "second"), [(quote, trade), (trade, quote)])
def test_one_alone_never_does(first, second):
    floor = series()
    first(floor)

    assert floor.wait(3600) == []
    assert second(floor) == [OPEN]


def test_a_trade_before_the_bell_does_not_count():
    floor = series(start="09:29:59")

    assert trigger(floor) + floor.wait(1) == [("queuing", "AWAITING_UNDERLYING")]
    assert trade(floor) == [OPEN]


def test_filing_price_then_orders_before_quotes_then_time():
    floor = series()
    floor.quote("q", "1.00", "1.10")
    floor.sell("first", 5, "1.10")
    floor.sell("second", 5, "1.10")
    floor.sell("best", 5, "1.09")
    floor.buy("b", 18, "1.10")

    sold = [(5, "best"), (5, "first"), (5, "second"), (3, "q")]
    assert trigger(floor) == [*(f for n, s in sold for f in fills(n, "1.10", seller=s)), OPEN]


def test_on_a_quote_the_queue_enters_in_time_order():
    floor = series("1.00", "1.40")
    floor.buy("first", 5)
    floor.sell("s", 10, "1.10")
    floor.buy("market", 4)
    floor.buy("b", 10, "1.50")
    floor.buy("opening", 1, "1.50", tif="opening")

    assert trigger(floor) == [
        ("cancelled", "opening", "AUCTION_REMAINDER"),
        OPEN,
        *fills(5, "1.10", "s", "first"),
        *fills(4, "1.10", "s", "market"),
        *fills(1, "1.10", "s", "b"),
        ("repriced", "b", "1.40", "1.39"),
    ]


@pytest.mark.parametrize(("side", "price"), [("buy", "1.30"), ("sell", "1.00")])
def test_a_market_order_meets_the_best_of_the_queue_whenever_that_came(side, price):
    floor = series(None, None)
    floor.quote("worse", "0.90", "1.40", tif="day")
    floor.enter(side, "market", 10)
    floor.quote("q", "1.00", "1.30")
    floor.enter(side, "later", 10, price)

    assert trigger(floor) == [OPEN, *fills(10, price, "q", "market")]


def test_an_away_bid_of_zero_is_a_bid():
    floor = series(None, "0.05")
    floor.quote("q", "0.10", "0.20")

    assert trigger(floor) == [OPEN, ("repriced", "q", "0.05", "0.04")]


def test_a_reopening_needs_no_trigger():
    floor = series()
    floor.open()
    floor.halt()
    floor.buy("b", 10, "1.20")
    floor.sell("s", 10, "1.00")

    assert floor.resume() == [*fills(10, "1.10"), OPEN]


@pytest.mark.parametrize(("named", "price"), [(None, "450000000.50"), ("2.00", "2.00")])
def test_the_operator_holds_an_auction_however_wide_the_composite(named, price):
    floor = series("1.00", "900000000.00")
    floor.buy("b", 10, "999999999.00")
    floor.sell("s", 10, "0.01")

    assert floor.open(named) == [*fills(10, price), OPEN]
