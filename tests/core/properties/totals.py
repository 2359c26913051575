"""Every total and index that the core keeps up to date, against a fresh count of the orders."""

from collections import Counter, defaultdict

from fixgw_core._engine.auction import queued


def check_totals(exchange):
    ledger = exchange._ledger
    open_orders = sorted((o for o in ledger.orders.values() if o.leaves), key=lambda o: o.id)
    assert +Counter(ledger.open_orders) == Counter(order.owner for order in open_orders)
    assert ledger.finished_count == len(ledger.orders) - len(open_orders)
    assert ledger.unaccepted.keys() == {order.id for order in open_orders if not order.accepted}
    for view in exchange.markets():
        market = view._market
        live = [o for o in open_orders if o.accepted and o.terms.symbol == market.symbol]
        assert list(market.live.values()) == live
        _check_indexes(market, live)
        for buys in (True, False):
            _check_side(market, buys, [o for o in live if o.ranked and o.buys == buys])
        # Totals are made on first use, and only those that exist can go stale.
        view.imbalance()
        if market.totals is None and not market.trading:
            queued(market)
        if market.totals:
            _check_queue(market.totals, live)


def _grouped(orders, key):
    groups = defaultdict(dict)
    for order in orders:
        groups[key(order)][order.id] = order
    return groups


def _check_indexes(market, live):
    quotes = [order for order in live if order.origin != "order"]
    assert market.quoting == _grouped(quotes, lambda order: order.owner)
    assert market.quotes == {(o.owner, o.buys): o for o in quotes if o.origin == "quote"}
    assert market.holds == _grouped([o for o in live if o.hold], lambda order: order.hold)
    assert market.stops.count == sum(order.armed for order in live)
    assert set(market.capped) == {order for order in live if order.ranked and order.capped}


def _check_side(market, buys, resting):
    ladder, sizes, apart = market.side(buys), Counter(), Counter()
    for order in (order for order in resting if order.displayed):
        sizes[order.displayed] += order.shown
        apart[order.displayed] += order.shown * (order.displayed != order.ranked)
    assert (ladder.sizes, ladder._apart) == (+sizes, +apart)
    assert ladder.best == (max if buys else min)((o.ranked for o in resting), default=None)
    moved = {o for o in resting if not (o.ranked == o.displayed == o.limit or o.hold)}
    assert set(market.slid[buys]) == moved
    for price, tiers in ladder._indexes.items():
        orders = [o for o in resting if o.ranked == price and o.origin == "order"]
        assert tiers._by_size_total == sum(
            o.shown for o in orders if o.terms.capacity != "customer"
        )


def _check_queue(totals, live):
    fresh = {"demand": Counter(), "supply": Counter(), "apart": Counter()}
    for order in live:
        if place := totals.rule(order):
            limit, apart = place
            fresh["demand" if order.buys else "apart" if apart else "supply"][limit] += order.leaves
    kept = {
        "demand": totals.interest.demand,
        "supply": totals.interest.supply,
        "apart": totals.apart,
    }
    assert {name: dict(curve) for name, curve in kept.items()} == fresh
    for name, curve in kept.items():
        sign = 1 if name == "demand" else -1
        for price in filter(None, fresh[name]):
            willing = [n for p, n in fresh[name].items() if p is None or sign * (p - price) >= 0]
            assert curve.at(price) == sum(willing)
