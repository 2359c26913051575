"""NYSE: the exchange's auctions against a search of every tick, and the limits on prices."""

from collections import Counter
from dataclasses import replace

import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from fixgw_core import Liquidity, Listing, Member, Phase, Role, Side, Terms
from fixgw_core import commands as c
from fixgw_core import events as e
from tests.core.properties import away_scripts, steps
from tests.core.properties import test_invariants as invariants
from tests.core.properties.client import Client
from tests.core.properties.proof import prove
from tests.core.properties.scripts import prices, scripts, sizes
from tests.core.properties.venues import CENTRE, Venue
from tests.support.floor import SECOND, Floor, text, units

# Whether it is the DMM's, whether it buys, its size, and its cents from the reference.
ORDERS = [
    (dmm, buys, size, cents)
    for dmm in (False, False, True)
    for buys in (True, False)
    for size in (1, 2, 5)
    for cents in (0, 1, -1, 7, -7, 15, -15, 16, -16, 20, -20, 21, -21, 30, -30, None)
]


def searched(orders, reference, percent, keeps):
    """In cents: the price, each order's fill, and those that are left to rest."""

    def takes(name, price):
        _, buys, _, limit = orders[name]
        return limit is None or (limit >= price if buys else limit <= price)

    def side(buys, price):
        names = [n for n, o in orders.items() if o[:2] == (False, buys) and takes(n, price)]
        sign = -1 if buys else 1
        return sorted(names, key=lambda n: -999 if orders[n][3] is None else sign * orders[n][3])

    def volume(price):
        return min(sum(orders[n][2] for n in side(buys, price)) for buys in (True, False))

    def through(price):
        beyond = (side(True, price + 1), side(False, price - 1))
        return sum(max(0, sum(orders[n][2] for n in names) - volume(price)) for names in beyond)

    room = max(15 * 100, reference * percent)
    ticks = [p for p in range(1, 2 * reference) if abs(p - reference) * 100 <= room]
    price = max(ticks, key=lambda p: (volume(p), -abs(p - reference)))
    if volume(price):
        # The collars hold a price that is sought without them.
        wide = range(reference - 31, reference + 32)
        best = max(wide, key=lambda p: (volume(p), -through(p), -abs(p - reference)))
        most, price = volume(price), min(max(best, ticks[0]), ticks[-1])
        assert volume(price) == most
    fills = Counter()
    for buys in (True, False):
        left = volume(price)
        for name in side(buys, price):
            fills[name] = min(left, orders[name][2])
            left -= fills[name]
    low, high = (price, price) if volume(price) else (ticks[0], ticks[-1])
    rest = [
        name
        for name, (dmm, buys, size, _) in orders.items()
        if fills[name] < size and not takes(name, high + 1 if buys else low - 1)
        if keeps or not dmm
    ]
    for name in [name for name in rest if orders[name][0]]:
        if any(orders[n][1] != orders[name][1] and takes(name, orders[n][3]) for n in rest):
            rest.remove(name)
    return price if volume(price) else None, +fills, rest


@pytest.mark.parametrize("treatment", ["keep", "cancel"])
@pytest.mark.parametrize("auction", ["opening", "halt", "closing"])
def test_auctions_match_a_search_of_every_tick(auction, treatment):
    seen = Counter()

    @seed(f"{auction} {treatment}")
    @settings(max_examples=150)
    @given(
        st.sampled_from([100, 200, 209, 400]),
        st.lists(st.sampled_from(ORDERS), min_size=3, max_size=9),
    )
    def check(reference, drawn):
        orders = {
            f"o{n}": (dmm, buys, size, None if cents is None else reference + cents)
            for n, (dmm, buys, size, cents) in enumerate(drawn)
        }
        rules = {"dmm_interest": treatment, "dmm_window": SECOND}
        nyse = Floor(start="09:00", close=text(reference * 100), rules=rules, rulebook="nyse")
        nyse.admit("DMM", "dmm")
        if auction != "opening":
            nyse.open()
            nyse.set_clock("10:00")
        if auction == "halt":
            nyse.halt()
        for name, (dmm, buys, size, limit) in orders.items():
            tif = "close" if auction == "closing" else "day"
            owner, price = "DMM" if dmm else None, limit and text(limit * 100)
            nyse.enter("buy" if buys else "sell", name, size, price, owner, tif=tif)
        nyse.resume() if auction == "halt" else nyse.set_clock("16:00" if tif != "day" else "09:30")
        shown = nyse.market.imbalance()

        filled = Counter()
        for _, name, size, _ in (event for event in nyse.wait(1) if event[0] == "filled"):
            filled[name] += size

        percent = 5 if auction == "halt" else 10
        price, fills, rest = searched(orders, reference, percent, treatment == "keep")
        assert filled == fills
        assert {units(p) for _, p in nyse.prints()} == ({price * 100} if price else set())
        matched = shown and min(shown.demand, shown.supply)
        assert (matched or 0) * 2 == fills.total()
        assert not price or shown.price == price * 100
        live = sorted(order.cl_ord_id for order in nyse.market.orders())
        assert live == ([] if auction == "closing" else rest)
        bids, asks = nyse.book()
        assert not (bids and asks) or units(bids[0][0]) < units(asks[0][0])
        seen["trade" if price else "quote"] += 1
        seen.update(event.reason.code for event in invariants.only(e.Cancelled, nyse.events))

    check()
    assert all(seen[case] >= 3 for case in ("trade", "quote", "BEYOND_COLLAR", "DMM_INTEREST"))


class AuctionClient(Client):
    """An opening turns after-auction orders into ordinary ones."""

    def read(self, command, events):
        for event in events:
            if isinstance(event, e.StatusChanged) and event.phase is Phase.OPEN:
                for known in self.live().values():
                    known.terms = replace(known.terms, after_auction=False)
            super().read(command, [event])
        super().read(command, [])


def order(owner, sides, venue, **handling):
    terms = st.builds(Terms, st.just("XYZ"), st.sampled_from(sides), sizes, prices(venue))
    return terms.map(lambda terms: steps.Enter(owner, replace(terms, **handling)))


ACTIONS = away_scripts.ACTIONS | {
    "short": lambda venue: order("C", [Side.SHORT], venue),
    "after": lambda venue: order("A", [Side.BUY, Side.SELL], venue, after_auction=True),
    "fall": lambda venue: st.just(c.AwayTrade("XYZ", venue.price(-2))),
    "close": lambda venue: st.builds(c.Close, st.just("XYZ"), prices(venue)),
    "time": lambda venue: st.builds(steps.Wait, st.sampled_from([15, 1, 30, 300])),
}


def nyse(**rules):
    """Percentages are so small that a few ticks reach every limit."""
    rules |= {"collar_minimum": 200, "collar_percent": 1, "short_sale_percent": 1000}
    return Venue(
        (Listing("XYZ", "nyse", previous_close=CENTRE),),
        rules | {"halt_collar_percent": 1},
        ACTIONS,
        away_scripts.HANDLINGS,
        (*away_scripts.THEMES, ("fall", "market", "away_quote"), ("time", "fall")),
        always=("short", "after", "time"),
        opener=(c.Admit("A", Member(Role.DMM)),),
    )


VENUES = {
    "keep": nyse(luld_percent=2000),
    "cancel": nyse(dmm_interest="cancel", dmm_window=20 * SECOND),
    "window": nyse(luld_percent=1000, dmm_window=SECOND),
}


def with_short_sales(venue):
    """One owner's sells are all short, so that they come with every handling."""

    def shorten(step):
        sells = isinstance(step, steps.Enter) and step.owner == "C" and step.terms.side is Side.SELL
        return replace(step, terms=replace(step.terms, side=Side.SHORT)) if sells else step

    return scripts(venue).map(lambda script: (script[0], [*map(shorten, script[1])]))


@pytest.mark.parametrize("name", VENUES)
def test_invariants_and_limits(name, monkeypatch):
    monkeypatch.setattr(invariants, "Client", AuctionClient)
    seen = Counter()

    def prices_keep_within_their_limits(venue, start, script):
        desk = steps.Desk(venue, start)
        market = desk.exchange.market("XYZ")
        bands, restricted, shown, nbb, now = (), False, {}, None, desk.now
        for command, events in desk.play(script):
            # Timers and openings can move the limits more than once in a command.
            steady = now == desk.now and not invariants.only(e.StatusChanged, events)
            restricted = restricted and steady and market.short_sale_period
            for fill in invariants.only(e.Filled, events):
                if fill.liquidity is Liquidity.ADDED and steady and bands:
                    assert any(
                        lo <= fill.price <= hi for lo, hi in (bands, market.instrument.bands)
                    )
                if restricted and fill.order.terms.side is Side.SHORT:
                    floor = min(nbb or 0, market.nbbo()[0] or 0)
                    assert fill.price > floor or shown.get(fill.order.id) == fill.price
            bands, nbb = market.instrument.bands, market.nbbo()[0]
            resting = [order for order in market.orders() if order.ranked]
            for o in resting if bands else ():
                assert o.ranked <= bands[1] if o.buys else o.ranked >= bands[0]
            for o in resting if restricted and nbb and market.is_firm(buys=False) else ():
                if o.terms.side is Side.SHORT:
                    assert o.ranked > nbb or shown.get(o.id) == o.ranked, command
            shown = {order.id: order.displayed for order in resting}
            restricted, now = market.short_sale_period, desk.now
            seen.update(event.reason.code for event in invariants.only(e.Repriced, events))
            seen.update(x.reason.code for x in invariants.only(e.Cancelled, events) if x.reason)

    claims = [
        prices_keep_within_their_limits,
        invariants.quantity_is_conserved,
        invariants.an_open_book_is_neither_locked_nor_crossed,
        invariants.no_order_trades_beyond_its_limit,
        invariants.reports_tell_a_client_everything,
        invariants.increments_rebuild_the_depth,
    ]
    prove(name, VENUES[name], claims, effort=2, scripts=with_short_sales)
    assert seen["SHORT_SALE"]
    assert seen["DMM_INTEREST"]
    assert seen["PRICE_BAND"] or name == "cancel"


def test_records():
    claims = [
        invariants.loading_a_save_changes_nothing,
        invariants.changes_lead_from_one_save_to_the_next,
        invariants.timers_belong_to_live_orders,
        invariants.only_the_latest_trades_are_kept,
        invariants.only_the_latest_finished_orders_are_kept,
    ]
    prove("window", VENUES["window"], claims, effort=2, scripts=with_short_sales)
