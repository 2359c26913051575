"""What holds on every venue, whatever its rules. Each claim plays a script from the start."""

import json
from collections import Counter, defaultdict, deque

import pytest

from fixgw_core import Exchange, Liquidity, Phase, Reason, Side
from fixgw_core import events as e
from tests.core.properties.client import Client, key
from tests.core.properties.mirror import mirror, reflect
from tests.core.properties.proof import prove
from tests.core.properties.steps import Desk
from tests.core.properties.venues import OUTSIDE, VENUES

RETENTION = 4


def only(kind, events):
    return [event for event in events if isinstance(event, kind)]


def live_orders(exchange):
    return [order for market in exchange.markets() for order in market.orders()]


def quantity_is_conserved(venue, start, steps):
    desk = Desk(venue, start)
    for _, events in desk.play(steps):
        fills = {fill.order.exec_id: fill for fill in only(e.Filled, events)}
        for trade in (event.trade for event in only(e.Traded, events)):
            for party, buys in ((trade.buyer, True), (trade.seller, False)):
                fill = fills.pop(party.exec_id)
                assert (fill.quantity, fill.price) == (trade.quantity, trade.price)
                assert (fill.order.id, fill.order.terms.side is Side.BUY) == (party.order_id, buys)
        # Only a fill on another venue has no print here.
        assert all(fill.liquidity is Liquidity.ROUTED for fill in fills.values())
        for order in live_orders(desk.exchange):
            assert 0 < order.leaves == order.terms.quantity - order.filled


def an_open_book_is_neither_locked_nor_crossed(venue, start, steps):
    desk = Desk(venue, start)
    for _ in desk.play(steps):
        for market in desk.exchange.markets():
            bids = [order.ranked for order in market.orders() if order.ranked and order.buys]
            asks = [order.ranked for order in market.orders() if order.ranked and not order.buys]
            if market.instrument.phase is Phase.OPEN and bids and asks:
                assert max(bids) < min(asks)


def no_order_trades_beyond_its_limit(venue, start, steps):
    for _, events in Desk(venue, start).play(steps):
        for fill in only(e.Filled, events):
            limit = fill.order.terms.price or fill.price
            assert fill.price <= limit if fill.order.terms.side is Side.BUY else fill.price >= limit


def reports_tell_a_client_everything(venue, start, steps):
    desk, client = Desk(venue, start), Client()
    for command, events in desk.play(steps):
        client.read(command, events)
        orders, known = live_orders(desk.exchange), client.live()
        assert sorted(map(key, orders)) == sorted(known)
        assert all(known[key(order)].agrees_with(order) for order in orders)


def increments_rebuild_the_depth(venue, start, steps):
    desk, rebuilt = Desk(venue, start), defaultdict(dict)
    for _ in desk.play(steps):
        for market in desk.exchange.markets():
            for buys in (True, False):
                levels, summed = rebuilt[market.symbol, buys], Counter()
                if market.symbol in desk.exchange.changed_symbols:
                    levels |= market.moved(buys=buys)
                for order in market.orders():
                    if order.buys == buys and order.displayed:
                        assert 0 < order.shown <= min(order.leaves, order.terms.display or 10**9)
                        summed[order.displayed] += order.shown
                depth = market.depth(buys=buys)
                assert depth == sorted(summed.items(), reverse=buys)
                assert dict(depth) == {price: size for price, size in levels.items() if size}


def loading_a_save_changes_nothing(venue, start, steps):
    """Twins are loaded every few steps and overlap, so a loss has time to show."""
    desk, twins = Desk(venue, start, retention=RETENTION), deque(maxlen=3)
    for count, (command, events) in enumerate(desk.play(steps)):
        for twin in twins:
            assert twin.apply(command, desk.now) == events
            assert twin.next_due == desk.exchange.next_due
            assert [o.id for o in live_orders(twin)] == [o.id for o in live_orders(desk.exchange)]
        if count % 7 == len(steps) % 7:
            saved = desk.exchange.save()
            assert not twins or twins[0].save() == saved
            twins.append(Exchange.load(json.loads(json.dumps(saved))))


def changes_lead_from_one_save_to_the_next(venue, start, steps):
    desk = Desk(venue, start, retention=RETENTION)
    stored = desk.exchange.save()
    for _ in desk.play(steps):
        for kind, changed in desk.exchange.changes().items():
            stored[kind] = {
                name: record
                for name, record in (stored[kind] | changed).items()
                if record is not None
            }
        assert stored == desk.exchange.save()


def timers_belong_to_live_orders(venue, start, steps):
    desk = Desk(venue, start)
    timers = desk.exchange.save()["timers"]
    for _ in desk.play(steps):
        timers |= desk.exchange.changes()["timers"]
        pending = [timer for timer in timers.values() if timer]
        orders = {order.id: order for order in live_orders(desk.exchange)}
        assert all(timer["order_id"] in orders for timer in pending if timer["order_id"])
        assert desk.exchange.next_due == min((timer["due"] for timer in pending), default=None)
        # Only a closing auction that is still to be held keeps an order past its expiry.
        closes = {t["symbol"]: t["due"] for t in pending if t["kind"] == "last_call"}
        dated = {n: order.terms for n, order in orders.items() if order.terms.expires}
        assert {t["order_id"]: t["due"] for t in pending if t["kind"] == "expire"} == {
            n: terms.expires if terms.expires > desk.exchange.now else closes[terms.symbol]
            for n, terms in dated.items()
        }


def only_the_latest_trades_are_kept(venue, start, steps):
    desk = Desk(venue, start, retention=RETENTION)
    trades = []
    for _ in desk.play(steps):
        written = desk.exchange.changes()["trades"]
        trades += sorted(map(int, written.keys() - map(str, trades)))
        assert [trade.id for trade in desk.exchange.trades()] == trades[-RETENTION:]


def only_the_latest_finished_orders_are_kept(venue, start, steps):
    desk = Desk(venue, start, retention=RETENTION)
    # A quote side is kept only if it traded, and cannot be asked for by name.
    exchange, seen, names, finished_at = desk.exchange, set(), {}, {}
    for count, (_, events) in enumerate(desk.play(steps)):
        for state in (event.order for event in only(e.Accepted | e.Rejected | e.Replaced, events)):
            names[state.owner, state.cl_ord_id] = state.id
        seen |= {*names.values(), *(fill.order.id for fill in only(e.Filled, events))}
        for order_id in seen - {order.id for order in live_orders(exchange)}:
            finished_at.setdefault(order_id, count)

        kept = [when for order_id, when in finished_at.items() if exchange.order_by_id(order_id)]
        assert sorted(kept) == sorted(finished_at.values())[-RETENTION:]
        for name, order_id in names.items():
            found = exchange.order(*name)
            assert (None if isinstance(found, Reason) else found) is exchange.order_by_id(order_id)


def buyers_and_sellers_are_treated_alike(venue, start, steps):
    def told(events, view, price):
        """By order, because a quote's bid is handled first, and a trade's buyer is told first."""
        reports = defaultdict(list)
        for event in events:
            if state := getattr(event, "order", None):
                fill = isinstance(event, e.Filled) and (price(event.price), event.fee)
                reason = getattr(event, "reason", None)
                reports[state.cl_ord_id, view(state.terms).side is Side.BUY].append(
                    (type(event), state.filled, state.leaves, fill, reason and reason.code)
                )
        return reports

    desk, twin = Desk(venue, start), Desk(venue, start).exchange
    for command, events in desk.play(steps):
        mirrored = twin.apply(mirror(command), desk.now)
        assert told(events, lambda terms: terms, int) == told(mirrored, mirror, reflect)
        for ours, theirs in zip(desk.exchange.markets(), twin.markets(), strict=True):
            for buys in (True, False):
                reflected = [(reflect(price), size) for price, size in theirs.depth(buys=not buys)]
                assert ours.depth(buys=buys) == reflected


@pytest.mark.parametrize("name", VENUES)
def test_trading(name):
    claims = [
        quantity_is_conserved,
        an_open_book_is_neither_locked_nor_crossed,
        no_order_trades_beyond_its_limit,
        reports_tell_a_client_everything,
        increments_rebuild_the_depth,
    ]
    if VENUES[name].symmetric:
        claims.append(buyers_and_sellers_are_treated_alike)
    prove(name, VENUES[name], claims, effort=1 if name in OUTSIDE else 2)


@pytest.mark.parametrize("name", [name for name in VENUES if not VENUES[name].variant])
def test_records(name):
    claims = [
        loading_a_save_changes_nothing,
        changes_lead_from_one_save_to_the_next,
        timers_belong_to_live_orders,
        only_the_latest_trades_are_kept,
        only_the_latest_finished_orders_are_kept,
    ]
    prove(name, VENUES[name], claims, effort=1)
