"""SR-MIAX-2020-04: what starts the opening, its range and price, and its timers."""

import pytest

from fixgw_core import Capacity, Exchange, Listing, Routing
from fixgw_core import commands as c
from tests.support.floor import Floor, at, units

SERIES = "XYZ270115C00050000"
ROUTABLE, CUSTOMER = {"routing": Routing.ROUTABLE}, {"capacity": Capacity.CUSTOMER}
OPEN, CLEARED, IMBALANCE = ("open",), ("no imbalance",), ("queuing", "IMBALANCE")
TIGHT, WIDEST, WIDE = ("1.00", "1.10"), ("1.00", "6.00"), ("1.00", "6.01")
QUOTES, WIDTH, LEFT = "AWAITING_QUOTES", "COMPOSITE_TOO_WIDE", "AUCTION_REMAINDER"


def series(tick="0.01", close=None, **rules):
    miax = Floor(SERIES, "09:30", tick, close, rules, rulebook="miax")
    for owner, role in {"P": "plmm", "L": "lmm", "L2": "lmm", "M": "mm", "M2": "mm"}.items():
        miax.admit(owner, role)
    return miax


def quoted(bid="1.00", ask="1.10", **rules):
    miax = series(**rules)
    miax.quote("p", bid, ask, owner="P")
    return miax


def start(miax):
    miax.away_print("50.00", "XYZ")
    return miax.wait(0.5)


def state(miax):
    return why.code if (why := miax.market.waiting_for()) else "open"


def says(miax, *parts):
    text = str(miax.market.waiting_for())
    assert all(part in text for part in parts), text


def trade(buyer, seller, quantity, price):
    return [("filled", buyer, quantity, price), ("filled", seller, quantity, price)]


def no_timer_before_the_close(miax):
    return miax.exchange.next_due >= at("16:00")


def test_filing_example_1_each_quote_alone_is_too_wide():
    miax = quoted("23.90", "30.50", opening_check="valid_width")
    start(miax)

    miax.away(None, "24.00")

    says(miax, QUOTES, "plmm 23.90 x 30.50", "away none x 24.00", "5.00", "Rule 503(e)")
    assert miax.set_clock("15:00") == []


def test_filing_example_2_the_composite_opens_it():
    miax = quoted("23.90", "30.50")
    assert start(miax) == [("queuing", WIDTH)]
    says(miax, "23.90 x 30.50 is 6.60 wide", "at most 5.00", "Rule 503(e)")

    assert miax.away(None, "24.00") == [OPEN]
    assert miax.book() == ([("23.90", 10)], [("30.50", 10)])
    assert miax.market.nbbo() == (units("23.90"), units("24.00"))


@pytest.mark.parametrize(
    ("quotes", "away", "composite", "valid_width"),
    [
        ({}, TIGHT, QUOTES, QUOTES),
        ({"P": WIDEST}, None, "open", "open"),
        ({"P": WIDE}, None, WIDTH, QUOTES),
        ({"P": WIDE}, ("1.01", None), "open", QUOTES),
        ({"P": WIDE, "M": TIGHT}, None, "open", QUOTES),
        ({"P": (None, "5.00")}, None, "open", "open"),
        ({"P": (None, "5.01")}, None, WIDTH, QUOTES),
        ({"P": ("1.00", None)}, None, WIDTH, QUOTES),
        ({"L": TIGHT}, None, QUOTES, QUOTES),
        ({"L": TIGHT, "M": WIDEST}, None, "open", "open"),
        ({"L": TIGHT, "L2": TIGHT}, None, "open", "open"),
        ({"L": TIGHT, "M": WIDE}, None, "open", QUOTES),
        ({"L": WIDE, "M": WIDE}, None, WIDTH, QUOTES),
        ({"M": TIGHT, "M2": TIGHT}, TIGHT, QUOTES, QUOTES),
        ({"L": TIGHT}, WIDEST, "open", "open"),
        ({"L": TIGHT}, WIDE, "open", QUOTES),
        ({"L": TIGHT}, ("1.00", None), "open", QUOTES),
        ({"L": WIDE}, TIGHT, "open", QUOTES),
        ({"P": TIGHT}, ("1.05", "1.05"), "open", "open"),
        ({"P": TIGHT}, ("1.06", "1.05"), "AWAY_CROSSED", "AWAY_CROSSED"),
    ],
)
def test_what_starts_it(quotes, away, composite, valid_width):
    for check, expected in {"composite": composite, "valid_width": valid_width}.items():
        miax = series(opening_check=check)
        for owner, sides in quotes.items():
            miax.quote("q", *sides, owner=owner)
        miax.away(*away or (None, None))
        start(miax)
        assert state(miax) == expected, check


@pytest.mark.parametrize("check", ["composite", "valid_width"])
@pytest.mark.parametrize(
    ("sides", "opens"),
    [(WIDEST, True), (WIDE, False), ((None, "1.05"), True), (("1", None), False)],
)
def test_any_valid_quote_will_do_two_minutes_after_the_first_print(check, sides, opens):
    miax = series(opening_check=check)
    miax.quote("m", *sides, owner="M")
    miax.away(*TIGHT)
    miax.set_clock("09:31")
    start(miax)
    miax.away_print("50.01", "XYZ")
    says(miax, "09:33:00")

    assert miax.set_clock("09:32:59.999") == []
    assert miax.set_clock("09:33") == [OPEN] * opens


def test_day_equotes_make_up_a_quote_and_orders_do_not():
    miax = quoted("1.00", None)
    miax.sell("order", 10, "1.10", owner="P")
    miax.quote("opening", None, "1.10", owner="P", tif="opening")
    start(miax)
    says(miax, WIDTH, "1.00 x none needs an offer within 5.00")

    assert miax.quote("e", None, "1.20", owner="P", tif="day")[-1] == OPEN


@pytest.mark.parametrize("by_quote", [True, False])
def test_the_pause_runs_from_the_underlyings_first_quote_or_trade_since_the_bell(by_quote):
    miax = Floor(SERIES, "09:29:59", rulebook="miax")
    miax.admit("P", "plmm")
    miax.quote("p", *TIGHT, owner="P")

    def news():
        return miax.away("49", "51", symbol="XYZ") if by_quote else miax.away_print("50", "XYZ")

    news()
    assert miax.set_clock("09:31") == [("queuing", "AWAITING_UNDERLYING")]
    assert news() == [("queuing", "OPENING_DELAY")]
    says(miax, "09:31:00.500", "Rule 503(e)")
    assert miax.wait(0.499) + news() == []
    assert miax.wait(0.001) == [OPEN]
    assert no_timer_before_the_close(miax)


def test_the_two_minutes_run_while_a_series_is_halted_or_unlisted():
    miax = series()
    miax.quote("m", *TIGHT, owner="M")
    miax.halt()
    miax.away_print("50.00", "XYZ")
    miax.set_clock("09:32")
    assert miax.resume() == [OPEN]

    miax.symbol = "XYZ270115P00050000"
    miax.apply(c.ListInstrument(Listing(miax.symbol, "miax")))
    assert miax.quote("m", *TIGHT, owner="M") == [("quoted", "m"), OPEN]


def test_a_failed_check_leaves_the_two_minute_timer_even_if_ours_was_due_with_it():
    miax = series()
    miax.quote("m", *TIGHT, owner="M")
    miax.buy("b", 25)
    start(miax)
    miax.set_clock("09:31:59.5")
    assert miax.quote("p", "0.90", "2.00", owner="P")[-1] == IMBALANCE
    assert miax.quote("p", None, None, owner="P")[-1] == ("queuing", QUOTES)
    miax.cancel("b")

    assert miax.set_clock("09:32") == [OPEN]


@pytest.mark.parametrize(
    ("quotes", "away", "rules", "expected"),
    [
        ([TIGHT], None, {}, "0.90 to 1.20"),
        ([TIGHT], ("1.02", "1.08"), {}, "0.92 to 1.18"),
        ([(None, "0.10")], None, {}, "0.01 to 0.20"),
        ([TIGHT], None, {"eqr": 0}, "1.00 to 1.10"),
        ([TIGHT], None, {"eqr": units("0.14"), "tick": "0.05"}, "0.90 to 1.20"),
        ([TIGHT, ("1.30", "1.40")], None, {}, "1.00 to 1.40"),
        ([TIGHT], ("1.30", "6.30"), {}, "1.00 to 1.40"),
        ([("4.99", "5.10")], None, {"eqr": [[0, 1000], [50_000, 2500]]}, "4.89 to 5.20"),
        ([("5.00", "5.10")], None, {"eqr": [[0, 1000], [50_000, 2500]]}, "4.75 to 5.35"),
    ],
)
def test_the_expanded_quote_range(quotes, away, rules, expected):
    miax = series(**rules)
    for owner, sides in zip("PM", quotes, strict=False):
        miax.quote("q", *sides, owner=owner)
    miax.away(*away or (None, None))
    miax.buy("b", 100)
    start(miax)
    says(miax, "IMBALANCE", f"range {expected}", "Rule 503(f)")


@pytest.mark.parametrize("away", [("0.50", "5.51"), ("0.50", None)])
def test_filing_against_a_wide_away_quote_a_crossed_composite_has_the_plain_range(away):
    miax = quoted()
    miax.quote("m", "1.20", "1.30", owner="M")
    miax.away(*away)
    miax.buy("b", 100)
    start(miax)
    says(miax, "IMBALANCE", "range 1.10 to 1.20")


@pytest.mark.parametrize("bid", ["24.05", "24.15", "24.50"])
def test_filing_a_bid_that_crosses_a_one_sided_away_quote_opens(bid):
    """The range is 23.95 to 24.10 for the first. For the others it has no price to open at."""
    miax = quoted(bid, "30.50")
    miax.away(None, "24.00")
    miax.sell("s", 10, "24.00")
    assert start(miax) == [*trade("p", "s", 10, "24.00"), OPEN]


@pytest.mark.parametrize("check", ["composite", "valid_width"])
@pytest.mark.parametrize("bid", ["0.00", None])
def test_zero_is_a_bid(bid, check):
    miax = series(opening_check=check)
    assert miax.quote("m", bid, "0.05", owner="M") == [("quoted", "m")]
    start(miax)
    assert miax.set_clock("09:32") == [OPEN]
    assert miax.book() == ([], [("0.05", 10)])


@pytest.mark.parametrize("size", [5, 10])
@pytest.mark.parametrize(("side", "price"), [("buy", "1.10"), ("sell", "1.00")])
def test_a_market_order_opens_at_a_lone_quotes_price(side, price, size):
    miax = quoted()
    miax.enter(side, "o", size)
    names = ("o", "p") if side == "buy" else ("p", "o")
    assert start(miax) == [*trade(*names, size, price), OPEN]
    assert miax.book()[side == "buy"] == [(price, 10 - size)] * (size < 10)


def test_the_price_is_not_below_a_bid_that_does_not_fill():
    miax = quoted("1.00", "2.00")
    miax.buy("b", 15, "1.25")
    miax.sell("s", 10, "1.10")
    assert start(miax) == [*trade("b", "s", 10, "1.25"), OPEN]


@pytest.mark.parametrize("operator", [False, True])
@pytest.mark.parametrize(
    ("side", "limit", "away", "ending"),
    [
        ("buy", None, (None, "1.05"), [("cancelled", "o", "TRADE_THROUGH"), OPEN]),
        ("sell", None, ("1.05", None), [("cancelled", "o", "TRADE_THROUGH"), OPEN]),
        ("buy", "1.10", (None, "1.05"), [OPEN, ("repriced", "o", "1.05", "1.04")]),
        ("sell", "1.00", ("1.05", None), [OPEN, ("repriced", "o", "1.05", "1.06")]),
    ],
)
def test_nothing_opens_through_the_away_quote(side, limit, away, ending, operator):
    miax = quoted()
    miax.away(*away)
    miax.enter(side, "o", 10, limit)
    events = miax.open() if operator else start(miax) + miax.wait(1.5)
    assert [e for e in events if e not in (CLEARED, IMBALANCE) and e[0] != "imbalance"] == ending
    assert [o.leaves for o in miax.exchange.live_orders("P")] == [10, 10]


def test_what_is_offered_within_the_away_quote_fills_first():
    miax = quoted(imbalance_timer=0)
    miax.away(None, "1.05")
    miax.sell("s", 4, "1.05")
    miax.buy("b", 10)
    assert start(miax) == [*trade("b", "s", 4, "1.05"), ("cancelled", "b", "TRADE_THROUGH"), OPEN]


@pytest.mark.parametrize(
    ("tick", "bid", "ask", "price"),
    [
        ("0.01", "1.50", "1.50", "1.50"),
        ("0.01", "1.54", "1.50", "1.52"),
        ("0.01", "1.53", "1.50", "1.52"),
        ("0.05", "1.55", "1.50", "1.55"),
        ("0.05", "1.60", "1.50", "1.55"),
        ("0.05", "1.65", "1.50", "1.60"),
        # Only the ticks in the range, 0.90 to 2.10, are tied.
        ("0.01", None, None, "1.50"),
        # The quote's offer does not fill, so the price is not above it.
        ("0.01", "9.00", "1.81", "1.91"),
    ],
)
def test_a_tie_takes_the_middle_rounded_up(tick, bid, ask, price):
    miax = quoted("1.00", "2.00", tick=tick, opening_pause=0)
    miax.buy("b", 10, bid)
    miax.sell("s", 10, ask)
    assert miax.away_print("50.00", "XYZ") == [*trade("b", "s", 10, price), OPEN]


@pytest.mark.parametrize(
    ("side", "price", "sizes"), [("buy", "1.10", (25, 10)), ("sell", "1.00", (10, 25))]
)
def test_an_imbalance_waits_three_times_and_is_then_cancelled(side, price, sizes):
    miax = quoted()
    miax.enter(side, "o", 25)
    published = [("imbalance", price, *sizes), IMBALANCE]

    assert start(miax) == published
    says(miax, "09:30:00.500", f"15 to {side}", price, "1 of 3", "09:30:01")
    assert miax.wait(0.499) == []
    assert miax.wait(0.001) == miax.wait(0.5) == published
    says(miax, "3 of 3", "09:30:02")
    fills = trade(*("o", "p")[:: 1 if side == "buy" else -1], 10, price)
    assert miax.wait(0.5) == [*fills, ("cancelled", "o", LEFT), CLEARED, OPEN]
    assert no_timer_before_the_close(miax)


def test_the_range_is_worked_out_again_only_when_a_timer_ends():
    miax = quoted()
    miax.buy("b", 25, "1.50")
    start(miax)

    assert miax.quote("p", "1.20", "1.30", 20, owner="P") == [("quoted", "p")]
    assert miax.wait(0.5) == [("imbalance", "1.30", 25, 20), IMBALANCE]
    assert miax.sell("s", 5, "1.38") == [("accepted", "s")]
    fills = [*trade("b", "p", 20, "1.39"), *trade("b", "s", 5, "1.39")]
    assert miax.wait(0.5) == [*fills, CLEARED, OPEN]


@pytest.mark.parametrize("rules", [{"imbalance_timer": 0}, {"imbalance_rounds": 0}])
def test_the_imbalance_timer_can_be_turned_off(rules):
    miax = quoted(**rules)
    miax.buy("b", 25)
    assert start(miax) == [*trade("b", "p", 10, "1.10"), ("cancelled", "b", LEFT), OPEN]


def test_what_is_left_at_the_price_is_no_imbalance_and_rests():
    miax = quoted()
    miax.buy("b", 25, "1.10")
    miax.buy("once", 5, "1.01", tif="opening")
    assert start(miax) == [*trade("b", "p", 10, "1.10"), ("cancelled", "once", LEFT), OPEN]
    assert miax.book() == ([("1.10", 15), ("1.00", 10)], [])


def test_interest_that_crosses_only_outside_the_range_does_not_trade():
    miax = quoted("1.00", "3.00")
    miax.away(*TIGHT)
    miax.buy("b", 5, "2.00")
    miax.sell("s", 5, "1.90")
    assert start(miax) == [("imbalance", "1.10", 5, 0), IMBALANCE]
    assert miax.wait(1.5)[-3:] == [CLEARED, OPEN, ("repriced", "b", "1.10", "1.09")]


def test_an_order_better_off_away_is_routed_and_the_rest_opens_here():
    miax = quoted()
    miax.away("0.95", "1.05", size=4)
    miax.buy("b", 14, "1.10", **ROUTABLE)

    assert start(miax) == [("queuing", "ROUTE_TIMER")]
    says(miax, " 4 could be routed", "0.95 x 1.05", "until 2027-01-04 09:30:01", "Rule 503(f)")
    assert miax.wait(0.499) == []
    assert miax.wait(0.001) == [("filled", "b", 4, "1.05"), *trade("b", "p", 10, "1.10"), OPEN]


def test_at_an_equal_away_price_only_what_cannot_fill_here_is_routed():
    miax = quoted(route_timer=0)
    miax.away(*TIGHT)
    miax.sell("s", 14, "1.00", **ROUTABLE)
    assert start(miax) == [("filled", "s", 4, "1.00"), *trade("p", "s", 10, "1.00"), OPEN]


def test_the_away_size_goes_by_price_then_to_customers_and_never_to_market_makers():
    miax = quoted("1.00", "2.00")
    miax.away("0.95", "1.05", size=12)
    miax.buy("maker", 5, "1.07", owner="M", **ROUTABLE)
    miax.buy("firm", 5, "1.05", **ROUTABLE)
    miax.buy("customer", 5, "1.05", **ROUTABLE, **CUSTOMER)
    miax.buy("better", 5, "1.06", **ROUTABLE)
    start(miax)

    routed = {"better": 5, "customer": 5, "firm": 2}
    assert miax.wait(0.5) == [*(("filled", o, n, "1.05") for o, n in routed.items()), OPEN]


def test_nothing_is_routed_to_an_away_quote_that_has_gone():
    miax = quoted()
    miax.away("0.95", "1.05")
    miax.buy("b", 10, "1.10", **ROUTABLE)
    start(miax)
    assert miax.away("0.95", "1.20") == []
    assert miax.wait(0.5) == [*trade("b", "p", 10, "1.10"), OPEN]


@pytest.fixture(params=["OPENING_DELAY", "ROUTE_TIMER", "IMBALANCE"])
def timed(request):
    """A bid for 25 at 1.50, a quarter of a second into each timer."""
    miax = quoted()
    if request.param == "ROUTE_TIMER":
        miax.away("0.95", "1.05", size=4)
    miax.buy("b", 25, "1.50", **ROUTABLE)
    miax.away_print("50.00", "XYZ")
    miax.wait(0.25 if request.param == "OPENING_DELAY" else 0.75)
    assert state(miax) == request.param
    return miax


def test_a_cancel_or_replace_counts_when_the_timer_ends(timed):
    assert timed.replace("b", "b2", quantity=5, price="1.01") == [("replaced", "b2", 5)]
    assert timed.sell("s", 1, "1.01") == [("accepted", "s")]
    assert timed.cancel("s") == [("cancelled", "cancel s")]

    assert [event for event in timed.wait(0.25) if event != CLEARED] == [OPEN]
    assert timed.book() == ([("1.01", 5), ("1.00", 10)], [("1.10", 10)])
    assert no_timer_before_the_close(timed)


def test_a_halt_stops_the_timer_and_the_reopening_starts_afresh(timed):
    timed.halt()
    assert no_timer_before_the_close(timed)
    assert timed.market.instrument.imbalance is None
    assert timed.wait(60) + timed.away(None, None) == []

    assert timed.resume() == [("imbalance", "1.10", 25, 10), IMBALANCE]
    says(timed, "1 of 3")


def test_the_close_ends_the_timer_and_the_next_day_needs_a_new_trigger(timed):
    expired = [event[1] for event in timed.close() if event[0] == "expired"]
    assert expired == ["p", "p", "b"]
    assert no_timer_before_the_close(timed)
    assert timed.market.instrument.imbalance is None

    timed.set_clock("09:30", "2027-01-05")
    timed.quote("p", *TIGHT, owner="P")
    assert state(timed) == "AWAITING_UNDERLYING"


def test_a_saved_exchange_goes_on_from_inside_the_timer(timed):
    loaded = Exchange.load(timed.exchange.save())
    timed.wait(5)
    assert loaded.apply(c.Tick(), timed.now) == timed.events
    assert state(timed) == "open"


def test_the_operator_skips_the_timer(timed):
    timed.away(None, None)
    events = [event for event in timed.open() if event != CLEARED]
    assert events == [*trade("b", "p", 10, "1.10"), ("cancelled", "b", LEFT), OPEN]
    assert no_timer_before_the_close(timed)


def test_a_failed_check_ends_the_imbalance_and_its_count():
    miax = quoted()
    miax.buy("b", 25)
    start(miax)
    miax.wait(0.75)

    assert miax.away("1.06", "1.05") == [CLEARED, ("queuing", "AWAY_CROSSED")]
    assert no_timer_before_the_close(miax)
    miax.away(None, None)
    says(miax, "1 of 3")


def test_a_reopening_has_no_pause_but_has_the_checks():
    miax = quoted()
    start(miax)
    miax.halt()
    miax.quote("p", *WIDE, owner="P")
    miax.buy("b", 5, "1.10")

    assert miax.resume() == [("queuing", WIDTH)]
    assert miax.quote("p", *TIGHT, owner="P") == [
        ("quoted", "p"),
        *trade("b", "p", 5, "1.10"),
        OPEN,
    ]


@pytest.mark.parametrize(
    ("bid", "ask", "asked", "price"),
    [("3.05", "3.00", None, "3.03"), ("3.05", "3.00", "3.01", "3.01"), (None, None, None, "2.50")],
)
def test_the_operator_opens_with_no_quotes(bid, ask, asked, price):
    miax = series(close="2.50")
    miax.buy("b", 10, bid)
    miax.sell("s", 10, ask)
    assert miax.open(asked) == [*trade("b", "s", 10, price), OPEN]


def test_after_the_operators_open_a_routable_order_waits_and_is_routed():
    miax = quoted()
    miax.away("0.95", "1.05")
    miax.buy("b", 5, "1.05", **ROUTABLE)
    assert miax.open() == [OPEN, ("repriced", "b", "1.05", "1.04")]
    assert miax.wait(0.5) == [("filled", "b", 5, "1.05")]
