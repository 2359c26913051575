"""Cboe's opening, as SR-MIAX-2020-04 describes it."""

from decimal import Decimal

import pytest

from fixgw_core import Listing
from fixgw_core import commands as c
from tests.support.floor import SECOND, Floor, at

SERIES = "XYZ270115C00050000"
CENT = Decimal("0.01")
# The filing's table: the lowest and highest composite bid of each row, and its width.
ROWS = [
    ("0.00", "1.99", "0.50"),
    ("2.00", "5.00", "0.80"),
    ("5.01", "10.00", "1.00"),
    ("10.01", "20.00", "2.00"),
    ("20.01", "50.00", "3.00"),
    ("50.01", "100.00", "5.00"),
    ("100.01", "200.00", "8.00"),
    ("200.01", "9000.00", "12.00"),
]
EDGES = [(Decimal(bid), Decimal(width)) for *bids, width in ROWS for bid in bids]
# A bid of nothing leaves no room for a lower collar.
COLLAR_EDGES = [(Decimal("1.00"), Decimal("0.50")), *EDGES[1:]]
OPEN = ("open",)


def series(start="09:30", tick="0.01", **rules):
    return Floor(SERIES, start, tick, rules=rules, rulebook="cboe")


def crossing(start="09:30", **rules):
    cboe = series(start, **rules)
    cboe.away("1.00", "1.40")
    cboe.buy("b", 10, "1.30")
    cboe.sell("s", 10, "1.10")
    return cboe


def quote(floor):
    return floor.away("49.99", "50.01", symbol="XYZ")


def trade(floor, price="50.00"):
    return floor.away_print(price, "XYZ")


def trigger(floor):
    quote(floor)
    return trade(floor)


def fills(quantity, price, buyer="b", seller="s"):
    return [("filled", buyer, quantity, str(price)), ("filled", seller, quantity, str(price))]


def why(floor):
    return str(floor.market.instrument.waiting_for)


OPENS = [*fills(10, "1.20"), OPEN]


def test_rulebook_it_opens_at_the_midpoint():
    assert trigger(crossing()) == OPENS


def test_rulebook_a_wide_composite_queues_until_a_quote_narrows_it():
    cboe = crossing()
    cboe.away("1.00", "1.60")
    cboe.admit("MM", "mm")

    assert trigger(cboe) == [("queuing", "COMPOSITE_TOO_WIDE")]
    assert why(cboe) == (
        "COMPOSITE_TOO_WIDE: the composite market 1.00 x 1.60 is 0.60 wide; it must be uncrossed, "
        "and at most 0.50 wide (Cboe Rule 5.31(e))"
    )
    assert cboe.quote("q", "0.90", "1.40") == [("quoted", "q"), *OPENS]


@pytest.mark.parametrize(("bid", "width"), EDGES)
def test_filing_the_maximum_composite_width(bid, width):
    cboe = series()
    cboe.away(bid or None, bid + width + CENT)

    assert trigger(cboe) == [("queuing", "COMPOSITE_TOO_WIDE")]
    assert cboe.away(bid or None, bid + width) == [OPEN]


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("bid", "width"), COLLAR_EDGES)
def test_filing_the_collar(bid, width, sign):
    cboe, edge = series(), bid + CENT + sign * width / 2
    cboe.away(bid, bid + 2 * CENT)
    eager, other = ("buy", "sell")[::sign]
    cboe.enter(eager, eager, 10)
    cboe.enter(other, "beyond", 10, edge + sign * CENT)

    assert trigger(cboe) == [("queuing", "BEYOND_COLLAR")]
    assert cboe.enter(other, other, 10, edge) == [
        ("accepted", other),
        *fills(10, edge, "buy", "sell"),
        OPEN,
    ]


def test_the_collar_is_narrowed_to_whole_ticks():
    cboe = series(tick="0.05")
    cboe.away("1.00", "1.05")
    cboe.buy("b", 15, "1.30")
    cboe.sell("s", 10, "1.00")
    trigger(cboe)

    assert why(cboe) == (
        "BEYOND_COLLAR: 5 to buy are priced through the collar 0.80 to 1.25, and would not fill "
        "(Cboe Rule 5.31(e))"
    )
    assert cboe.open() == [*fills(10, "1.25"), ("cancelled", "b", "BEYOND_COLLAR"), OPEN]


@pytest.mark.parametrize(
    ("bid", "ask", "event"),
    [
        ("1.00", "1.00", OPEN),
        ("1.01", "1.00", ("queuing", "CROSSED_MARKET")),
        ("1.00", None, ("queuing", "COMPOSITE_TOO_WIDE")),
    ],
)
def test_the_composite_may_be_locked_but_not_crossed_or_without_an_offer(bid, ask, event):
    cboe = series()
    cboe.away(bid, ask)

    assert trigger(cboe) == [event]


def test_the_underlying_counts_only_from_the_bell():
    cboe = crossing("09:29:59")

    assert trigger(cboe) == []
    assert cboe.set_clock("09:40") == [("queuing", "AWAITING_UNDERLYING")]
    assert trigger(cboe) == OPENS


@pytest.mark.parametrize(("first", "second"), [(quote, trade), (trade, quote)])
def test_filing_one_alone_does_two_minutes_after_its_first(first, second):
    cboe = crossing()
    first(cboe)

    assert why(cboe) == (
        f"AWAITING_UNDERLYING: XYZ has had a {first.__name__}; {SERIES} waits for a "
        f"{second.__name__}, or until 2027-01-04 09:32:00 ET (Cboe Rule 5.31(d)(1)(A))"
    )
    assert cboe.wait("119.999") + first(cboe) == []
    assert cboe.wait("0.001") == OPENS


def test_a_series_listed_late_counts_from_the_underlying():
    cboe = series()
    quote(cboe)
    cboe.wait(60)
    cboe.symbol = "XYZ270115P00050000"
    cboe.apply(c.ListInstrument(Listing(cboe.symbol, "cboe")))

    assert "until 2027-01-04 09:32:00 ET" in why(cboe)


@pytest.mark.parametrize("start", [trigger, lambda cboe: quote(cboe) and cboe.wait(120)])
def test_filing_the_delay_follows_either_trigger(start):
    cboe = crossing(opening_delay=5 * SECOND)

    assert start(cboe) == [("queuing", "OPENING_DELAY")]
    assert cboe.wait("4.999") + trigger(cboe) == []
    assert cboe.wait("0.001") == OPENS


@pytest.mark.parametrize("interrupt", [Floor.halt, Floor.close, Floor.open])
@pytest.mark.parametrize("start", [quote, trigger])
def test_an_interruption_leaves_no_timer(start, interrupt):
    cboe = crossing(opening_delay=5 * SECOND)
    start(cboe)
    interrupt(cboe)

    assert cboe.exchange.next_due == at("16:00")


def test_a_reopening_has_the_checks_but_no_trigger_or_delay():
    cboe = series(opening_delay=5 * SECOND)
    cboe.open()
    cboe.halt()
    cboe.buy("b", 10, "1.30")
    cboe.sell("s", 10, "1.10")

    assert cboe.resume() == [("queuing", "COMPOSITE_TOO_WIDE")]
    assert cboe.away("1.00", "1.40") == OPENS


def test_the_next_day_needs_its_own_trigger():
    cboe = crossing()
    trigger(cboe)

    assert cboe.set_clock("09:40", "2027-01-05")[-1] == ("queuing", "AWAITING_UNDERLYING")


def test_the_operator_may_name_a_price():
    assert crossing().open("1.11") == [*fills(10, "1.11"), OPEN]


def test_a_very_wide_range_of_limits():
    cboe = series()
    cboe.away("1.00", "1.40")
    cboe.buy("b", 10, "999999999.00")
    cboe.sell("s", 10, "0.01")

    assert trigger(cboe) == OPENS


def test_orders_that_follow_a_pending_one_set_the_opening_price():
    """Only 1.35 trades all that the later orders offer, and it lies within the collar."""
    cboe = series()
    cboe.away("1.00", "1.40")
    cboe.buy("market", 10)
    quote(cboe)
    assert "BEYOND_COLLAR" in trade(cboe)[-1]
    cboe.apply(c.Defer(c.Enter("held", "held", cboe.terms("buy", 1, "0.50")), SECOND))
    cboe.wait(1)

    assert cboe.sell("later", 10, "1.35")[-1] == OPEN
    assert cboe.prints() == [(10, "1.35")]


def test_the_operators_open_takes_no_collar_from_a_composite_that_is_too_wide():
    """Its midpoint, 5.00, is far from every order."""
    cboe = series()
    cboe.away(None, "10.00")
    cboe.buy("b", 15, "9.95")
    cboe.sell("s", 10)

    assert cboe.open() == [*fills(10, "9.95"), OPEN]
