"""A stock's limit-up/limit-down pause is a regulatory halt in its options (SR-BATS-2014-003)."""

import pytest

from fixgw_core import Exchange, Listing
from fixgw_core import commands as c
from tests.core.rulebooks.nyse.test_limits import PAUSED, banded

SERIES = "XYZ270115C00050000"
OPTIONS = ["generic", "bzx", "miax", "cboe", "nyse-american"]


def with_option(rulebook):
    """The stock has reached its band, and will pause in 15 s. Calls now go to the option."""
    x = banded()
    x.buy("stock", 5, "10.50")
    x.apply(c.ListInstrument(Listing(SERIES, rulebook)))
    x.symbol = SERIES
    x.admit("MM", "plmm", cancel_on_halt=False)
    x.open()
    x.quote("q", "1.00", "1.10")
    return x


def phase(x):
    return x.market.instrument.phase


@pytest.mark.parametrize("rulebook", OPTIONS)
def test_the_option_halts_and_reopens_with_its_stock(rulebook):
    x = with_option(rulebook)

    assert x.wait(15) == [PAUSED, PAUSED]
    assert "XYZ stayed at its upper price band" in str(x.market.waiting_for())
    assert x.buy("b", 10, "1.10") == [("accepted", "b")]
    x.away("1.10", "1.10")
    x.exchange = Exchange.load(x.exchange.save())
    assert x.wait("299.999") == []
    x.wait("0.001")
    assert (phase(x), x.prints()) == ("open", [(10, "1.10")])


def test_filing_bzx_cancels_orders_as_in_any_halt():
    x = with_option("bzx")
    x.buy("b", 10, "1.01")

    assert x.wait(15) == [PAUSED, ("cancelled", "b", "HALTED"), PAUSED]


def test_resuming_the_stock_resumes_its_options():
    x = with_option("bzx")
    x.wait(15)

    assert x.apply(c.Resume("XYZ")) == [("open",), ("open",)]


@pytest.mark.parametrize(("action", "after"), [("halt", "halted"), ("queue", "queuing")])
@pytest.mark.parametrize("elapsed", [5, 20], ids=["before", "during"])
def test_the_end_of_the_pause_does_not_undo_the_operator(elapsed, action, after):
    x = with_option("bzx")
    x.wait(elapsed)
    getattr(x, action)()
    x.wait(320 - elapsed)

    assert phase(x) == after


@pytest.mark.parametrize("by_operator", [True, False])
def test_a_series_that_is_listed_during_the_halt_shares_it(by_operator):
    x = banded()
    x.buy("stock", 5, "10.50")
    x.halt() if by_operator else x.wait(15)
    x.apply(c.ListInstrument(Listing(SERIES)))
    x.symbol = SERIES
    assert phase(x) == "halted"

    x.apply(c.Resume("XYZ")) if by_operator else x.wait(300)
    assert phase(x) == "open"
