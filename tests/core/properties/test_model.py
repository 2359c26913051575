"""The engine and the naive model agree on every report, trade and book."""

from collections import defaultdict

import pytest

from fixgw_core import Liquidity, Listing, Side
from fixgw_core import events as e
from tests.core.properties.away_scripts import opening_scripts, sliding_scripts
from tests.core.properties.model import Model
from tests.core.properties.model_bzx import Bzx
from tests.core.properties.proof import prove
from tests.core.properties.scripts import scripts as mixed_scripts
from tests.core.properties.steps import Desk
from tests.core.properties.venues import CENTRE, OUTSIDE, Venue

ALONE = {
    "unscheduled": Venue((Listing("XYZ"),)),
    "scheduled": Venue((Listing("XYZ", tick=500, previous_close=CENTRE + 500, scheduled=True),)),
}
MODELS = {"generic": lambda listing, now, rules: Model(listing, now), "bzx": Bzx}
MODELLED = {name: row for name, row in OUTSIDE.items() if row.rulebook in MODELS}


def reports(events):
    """Each order's own reports. The rules give no order between two orders' reports."""
    found = defaultdict(list)
    for event in events:
        match event:
            case e.Accepted() | e.Rejected() | e.Expired():
                report = (type(event).__name__.lower(),)
            case e.Replaced(order) | e.Reduced(order):
                report = (type(event).__name__.lower(), order.leaves)
            case e.Repriced(order, reason):
                report = ("repriced", order.ranked, order.displayed, reason.code)
            case e.Filled(order, quantity, price, Liquidity.ROUTED):
                report = ("routed", quantity, price, order.leaves)
            case e.Filled(order, quantity, price):
                report = ("filled", quantity, price, order.leaves)
            case e.Cancelled(_, reason):
                report = ("cancelled", reason and reason.code)
            case e.CancelRefused():
                report = ("refused",)
            case e.QuotesAnswered(_, quote_id, [rejection]) if rejection:
                found[quote_id].append(("rejected",))
                continue
            case _:
                continue
        found[event.order.cl_ord_id, event.order.terms.side is Side.BUY].append(report)
    return found


def trades(events):
    printed = (event.trade for event in events if isinstance(event, e.Traded))
    return [(t.buyer.cl_ord_id, t.seller.cl_ord_id, t.quantity, t.price) for t in printed]


def engine_agrees_with_the_model(venue, start, steps):
    desk = Desk(venue, start)
    [listing] = venue.listings
    model = MODELS[venue.rulebook](listing, desk.now, venue.rules)
    market = desk.exchange.market(listing.symbol)

    for command, events in desk.play(steps):
        model.apply(command, desk.now)

        assert trades(events) == model.trades
        assert reports(events) == model.reports
        assert market.instrument.phase == model.phase
        assert [
            (o.cl_ord_id, o.ranked, o.displayed, o.shown) for o in market.orders() if o.ranked
        ] == [
            (o.name, o.ranked, o.displayed, o.shown)
            for o in model.resting(True) + model.resting(False)
        ]
        assert {(o.cl_ord_id, o.buys): (o.terms, o.leaves, o.armed) for o in market.orders()} == {
            o.key: (o.terms, o.leaves, o.armed) for o in model.live()
        }


@pytest.mark.parametrize("name", ALONE)
def test_with_no_outside_market(name):
    prove(name, ALONE[name], [engine_agrees_with_the_model], effort=6)


@pytest.mark.parametrize(
    "scripts",
    [mixed_scripts, sliding_scripts, opening_scripts],
    ids=["mixed", "sliding", "opening"],
)
@pytest.mark.parametrize("name", MODELLED)
def test_with_an_outside_market(name, scripts):
    prove(name, MODELLED[name], [engine_agrees_with_the_model], effort=1, scripts=scripts)
