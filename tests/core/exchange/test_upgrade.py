"""Saves that the first release wrote. Each test says what had been sent, and goes on from there."""

import json
from pathlib import Path

from fixgw_core import Exchange
from tests.support.floor import Floor, units

SAVES = Path(__file__).parents[2] / "fixtures" / "state" / "saves-1.json"


def loaded(venue, symbol):
    floor = Floor(symbol)
    floor.exchange = Exchange.load(json.loads(SAVES.read_text())[venue])
    return floor


def test_a_refresh_pause_and_a_market_makers_fills_carry_over():
    """MM, whose limit is 150%, quoted 10 at 1.00 x 1.10. An order to buy 15 at 1.15 took 10."""
    miax = loaded("miax", "XYZ270115C00050000")

    assert miax.market.waiting_for().code == "REFRESH_PAUSE"
    assert miax.wait("0.02") == [("repriced", "paused", "1.15", "1.15")]
    miax.cancel("paused")
    assert ("purged", "MM", "XYZ") in miax.sell("half", 5, "1.00")


def test_bands_their_recent_sales_and_a_short_sale_period_carry_over():
    """With 20% bands and a close of 10.00, the away market was 8.90 x 9.10 and traded at 9.00."""
    nyse = loaded("nyse", "XYZ")

    assert nyse.market.instrument.bands == (units("8.00"), units("12.00"))
    assert nyse.enter("short", "s", 1, "8.50")[-1] == ("repriced", "s", "8.91", "8.91")
    nyse.wait(30)
    assert nyse.market.instrument.bands == (units("7.20"), units("10.80"))


def test_new_changes_may_be_laid_over_an_old_save():
    stored, nyse = json.loads(SAVES.read_text())["nyse"], loaded("nyse", "XYZ")
    nyse.buy("b", 1, "8.50")

    for kind, changed in nyse.exchange.changes().items():
        stored[kind] = {key: r for key, r in (stored[kind] | changed).items() if r is not None}

    assert Exchange.load(stored).save() == nyse.exchange.save()
