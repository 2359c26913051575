"""SR-MIAX-2016-10: the Aggregate Risk Manager."""

from itertools import count

import pytest

from fixgw_core import Exchange, Listing
from fixgw_core import commands as c
from tests.support.floor import SECOND, Floor, units

CALL, PUT, OTHER = "XYZ270115C00050000", "XYZ270115P00050000", "ABC270115C00050000"
PULLED = ("cancelled", "q", "RISK_LIMIT")
NUMBERS = count()


def quoting(size=100, rules=None, opened=True, **own):
    """MM quotes 1.00 x 1.10 in two series of XYZ, and one of ABC."""
    miax = Floor(CALL, rules=rules, rulebook="miax")
    miax.admit("MM", "plmm", **own)
    for symbol in (PUT, OTHER):
        miax.apply(c.ListInstrument(Listing(symbol, "miax")))
    for miax.symbol in (OTHER, PUT, CALL):
        if opened:
            miax.open()
        miax.quote("q", "1.00", "1.10", size)
    return miax


def purges(miax, quantity, symbol=CALL, side="buy"):
    miax.symbol = symbol
    price = "1.10" if side == "buy" else "1.00"
    events = miax.enter(side, f"o{next(NUMBERS)}", quantity, price)
    assert sum(size for size, _ in miax.prints()) == quantity
    return ("purged", "MM", symbol[:3]) in events


def purged():
    miax = quoting()
    purges(miax, 100)
    assert purges(miax, 5, PUT)
    return miax


def test_the_default_is_105_percent_over_both_sides_and_all_series():
    miax = quoting()
    assert not purges(miax, 60)
    assert not purges(miax, 40, side="sell")
    assert not purges(miax, 99, OTHER)
    assert not purges(miax, 4, PUT)
    miax.sell("order", 1, "2.00", owner="MM")
    miax.quote("e", "0.50", None, tif="day")

    assert miax.buy("b", 1, "1.10") == [
        ("accepted", "b"),
        ("filled", "q", 1, "1.10"),
        ("filled", "b", 1, "1.10"),
        ("purged", "MM", "XYZ"),
        *[PULLED] * 4,
        ("cancelled", "e", "RISK_LIMIT"),
    ]
    why = str(miax.events[-1].reason)
    assert all(part in why for part in ("XYZ", "105% of", "within 1 s", "is 105%", "Rule 612"))
    left = [order.terms.symbol for order in miax.exchange.live_orders("MM")]
    assert sorted(left) == [OTHER, OTHER, PUT]


@pytest.mark.parametrize(("seconds", "acts"), [("0.999999999", True), ("1", False)])
def test_a_fill_counts_for_one_period(seconds, acts):
    miax = quoting()
    purges(miax, 100)
    miax.wait(seconds)
    assert purges(miax, 5, PUT) == acts


def test_the_period_looks_back_from_each_fill():
    miax = quoting()
    for quantity, symbol in ((50, CALL), (50, CALL), (54, PUT)):
        miax.wait(0.6)
        assert not purges(miax, quantity, symbol)
    assert purges(miax, 1, PUT)


def test_thirds_add_up_exactly():
    miax = quoting(3, {"arm_percent": units("100")})
    assert [miax.wait(0.1) or purges(miax, 1) for _ in range(3)] == [False, False, True]


def test_each_fill_is_measured_against_its_own_quote_and_requoting_forgets_nothing():
    miax = quoting()
    purges(miax, 50)
    miax.quote("q", "1.00", "1.10", 20)
    assert not purges(miax, 10)
    assert purges(miax, 1)


@pytest.mark.parametrize(("tif", "counts"), [("day", True), ("ioc", False), ("fok", False)])
def test_only_day_equotes_count(tif, counts):
    miax = quoting()
    purges(miax, 10)
    miax.sell("s", 10, "1.05")
    events = miax.quote("e", "1.05", None, tif=tif)
    assert miax.prints() == [(10, "1.05")]
    assert (("purged", "MM", "XYZ") in events) == counts


def test_a_market_makers_orders_do_not_count():
    miax = quoting()
    purges(miax, 100)
    miax.sell("s", 10, "1.10", owner="MM")
    assert not purges(miax, 10)


@pytest.mark.parametrize(
    ("own", "xyz", "abc"),
    [({"": 30}, 30, 30), ({"XYZ": 30}, 30, 50), ({"XYZ": 70, "": 10}, 70, 10)],
)
def test_a_members_own_percentage_comes_before_the_default(own, xyz, abc):
    percents = {name: units(percent) for name, percent in own.items()}
    miax = quoting(rules={"arm_percent": units(50)}, arm_percent=percents)
    for symbol, limit in ((CALL, xyz), (OTHER, abc)):
        assert not purges(miax, limit - 1, symbol)
        assert purges(miax, 1, symbol)


def test_a_members_own_period():
    miax = quoting(arm_period={"XYZ": 15 * SECOND})
    purges(miax, 100)
    purges(miax, 100, OTHER)
    miax.wait(14)
    assert purges(miax, 5, side="sell")
    assert not purges(miax, 5, OTHER, "sell")


def test_the_order_in_hand_finishes_first():
    miax = quoting(10, arm_percent={"": units(50)})
    miax.quote("e", None, "1.11", tif="day")
    assert ("purged", "MM", "XYZ") in miax.buy("b", 20, "1.11", tif="ioc")
    assert miax.prints() == [(10, "1.10"), (10, "1.11")]


def test_fills_at_the_opening_count_and_can_keep_the_next_series_queuing():
    miax = quoting(opened=False, arm_percent={"": units(50)})
    miax.buy("b", 50, "1.10")
    miax.away_print("50.00", "XYZ")
    assert ("purged", "MM", "XYZ") in miax.wait(0.5)
    assert miax.exchange.market(PUT).waiting_for().code == "AWAITING_QUOTES"


def test_quotes_are_rejected_in_that_underlying_however_long_it_waits():
    miax = purged()
    miax.wait(600)
    miax.exchange = Exchange.load(miax.exchange.save())

    assert miax.quote("r", "1.00", "1.10") == [("quoted", "r", "RISK_LIMIT")]
    assert miax.quote("r", "1.00", None, tif="ioc") == [("quoted", "r", "RISK_LIMIT")]
    assert miax.buy("order", 1, "1.00", owner="MM") == [("accepted", "order")]
    miax.symbol = OTHER
    assert miax.quote("r", "1.00", "1.10") == [("quoted", "r")]


@pytest.mark.parametrize(
    ("command", "works"),
    [
        (c.CancelQuotes("MM"), True),
        (c.CancelQuotes("MM", (CALL, PUT), underlyings=("XYZ",)), True),
        (c.Reengage("MM"), True),
        (c.Reengage("MM", "XYZ"), True),
        (c.CancelQuotes("MM", (CALL, PUT)), False),
        (c.CancelQuotes("MM", quote_id="q"), False),
        (c.Reengage("MM", "ABC"), False),
        (c.Reengage("ANOTHER"), False),
    ],
)
def test_re_engaging(command, works):
    miax = purged()
    miax.apply(command)
    assert miax.exchange.purged("MM") == ([] if works else ["XYZ"])


def test_the_count_starts_again_from_zero():
    miax = purged()
    miax.apply(c.Reengage("MM"))
    miax.quote("q", "1.00", "1.10", 100)
    assert not purges(miax, 100, PUT)
    assert not purges(miax, 4, PUT, "sell")
    assert purges(miax, 1, PUT, "sell")


HALF = {"arm_percent": units("50")}


def test_the_purge_comes_before_the_next_triggered_stop():
    miax = quoting(rules=HALF)
    miax.buy("first", 60, "1.10", stop="1.10")
    miax.buy("second", 30, "1.10", stop="1.10")

    miax.away_print("1.10")

    assert miax.prints() == [(60, "1.10")]


def test_the_purge_comes_before_a_mass_quotes_next_entry():
    miax = quoting(rules=HALF)
    entries = []
    for miax.symbol in (CALL, PUT):
        miax.sell(f"s {miax.symbol}", 10, "1.05")
        entries.append(c.Quote(miax.symbol, miax.terms("buy", 10, "1.05"), None))

    events = miax.apply(c.EnterQuotes("MM", "mass", tuple(entries)))

    assert miax.prints() == [(10, "1.05")]
    assert events[-1] == ("cancelled", "mass", "RISK_LIMIT")


def test_the_purge_comes_before_the_next_series_opens():
    miax = quoting(rules=HALF, opened=False)
    for miax.symbol in (CALL, PUT):
        miax.buy(f"b {miax.symbol}", 60, "1.10")

    miax.apply(c.Open("XYZ"))

    assert miax.prints() == [(60, "1.10")]


def test_a_purge_outlasts_the_night():
    miax = purged()
    miax.set_clock("09:00", "2027-01-05")

    assert miax.quote("next day", "1.00", "1.10") == [("quoted", "next day", "RISK_LIMIT")]
