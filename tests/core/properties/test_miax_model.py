"""The engine and a naive `miax` agree on every trade, cancel, wait and book."""

import os
from collections import Counter
from random import Random

import pytest

from fixgw_core import Liquidity
from fixgw_core import events as e
from tests.core.properties.miax_scripts import OPENING_VENUES, VENUES, opening_script, script
from tests.core.properties.model_miax.day import Miax
from tests.core.properties.proof import shortened
from tests.core.properties.steps import Desk
from tests.core.properties.test_model import reports, trades

SEEDS = range(5 * int(os.environ.get("FIXGW_FUZZ_SEEDS", "6")))


def without_reprices(found):
    """The book shows where orders end up, and `test_miax.py` that each move is reported."""
    kept = {key: [r for r in some if r[0] != "repriced"] for key, some in found.items()}
    return {key: some for key, some in kept.items() if some}


def engine_agrees_with_the_model(venue, start, steps):
    """Returns a count of what happened."""
    desk, [listing], seen = Desk(venue, start), venue.listings, Counter()
    model, market = Miax(listing, desk.now, venue.rules), desk.exchange.market(listing.symbol)
    for command, events in desk.play(steps):
        model.apply(command, desk.now)

        assert trades(events) == model.trades
        assert without_reprices(reports(events)) == without_reprices(model.reports)
        assert market.instrument.phase == model.phase
        assert [
            (o.cl_ord_id, o.ranked, o.displayed, o.shown) for o in market.orders() if o.ranked
        ] == [
            (o.name, o.ranked, o.displayed, o.shown)
            for o in model.resting(True) + model.resting(False)
        ]
        assert {(o.cl_ord_id, o.buys): (o.leaves, o.armed, o.hold) for o in market.orders()} == {
            o.key: (o.leaves, o.armed, o.hold) for o in model.live()
        }
        seen.update(x.reason.code for x in events if getattr(x, "reason", None))
        seen.update(x.liquidity for x in events if isinstance(x, e.Filled))
        seen.update([why.code] if (why := market.waiting_for()) else [])
    return seen


def agreed(venue, write):
    seen = Counter()
    for seed in SEEDS:
        start, steps = write(venue, Random(seed))
        try:
            seen += engine_agrees_with_the_model(venue, start, steps)
        except AssertionError:
            steps = shortened(engine_agrees_with_the_model, venue, start, steps)
            print(f"Seed {seed} fails from {start} with:", *steps, sep="\n")
            engine_agrees_with_the_model(venue, start, steps)
    return seen


@pytest.mark.parametrize("name", VENUES)
def test_continuous_trading(name):
    seen = agreed(VENUES[name], script)
    wanted = ["REFRESH_PAUSE", "PRICE_PROTECTION", "PRICE_IMPROVEMENT", "SLID", Liquidity.ROUTED]
    assert all(seen[name] >= 3 for name in wanted), seen


@pytest.mark.parametrize("name", OPENING_VENUES)
def test_openings_and_closes(name):
    seen = agreed(OPENING_VENUES[name], opening_script)
    wanted = ["AWAITING_QUOTES", "AWAY_CROSSED", "TRADE_THROUGH", Liquidity.AUCTION]
    assert all(seen[name] >= 3 for name in wanted), seen
