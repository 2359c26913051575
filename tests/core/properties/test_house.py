"""The operator's fills, busts and pending requests, mixed into trading under every rulebook."""

import json
from collections import defaultdict
from random import Random

import pytest

from fixgw_core import Exchange, Member, Settings
from fixgw_core import commands as c
from fixgw_core import events as e
from tests.core.properties.test_all_rulebooks import LISTINGS, OWNERS, RULES, SEEDS, command, price
from tests.core.properties.totals import check_totals
from tests.support.floor import SECOND, at


def meddle(random, exchange, given, exec_ids):
    live = [order.id for owner in OWNERS for order in exchange.live_orders(owner)]
    order_id, exec_id = random.choice(live or [0]), random.choice(exec_ids[-20:] or [0])
    size, at_price = random.choice([None, 1, 2, 7]), random.choice([None, price(random)])
    deferrable = isinstance(given, c.Enter | c.Cancel | c.Replace)
    return random.choice(
        [
            *[given] * 10,
            *[c.Defer(given, random.choice([0, SECOND, 20 * SECOND])) if deferrable else given] * 3,
            c.HouseFill(order_id, size, at_price),
            c.HouseCancel(order_id),
            c.Bust(exec_id),
            c.Correct(exec_id, size, at_price),
        ]
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_a_client_that_adds_up_its_reports_agrees_with_the_exchange(seed):
    random = Random(seed)
    now = at(random.choice(["09:29:58", "15:58:00"]))
    exchange = Exchange(now, LISTINGS, Settings(rules=RULES, retention=random.choice([30, 10**6])))
    for owner, role in OWNERS.items():
        member = Member(role, random.choice([None, False]), bust_reopens=random.random() < 0.6)
        exchange.apply(c.Admit(owner, member), now)
    symbols = [listing.symbol for listing in random.sample(LISTINGS, random.choice([1, 2, 6]))]
    # For each order, its standing fills by their latest ExecID.
    fills, exec_ids, seen, stored = defaultdict(dict), [], set(), exchange.save()

    for step in range(700):
        if step % 50 == 0:
            assert stored == exchange.save()
            twin = Exchange.load(json.loads(json.dumps(stored)))
        now += random.choice([0] * 12 + [SECOND // 100, SECOND // 5, SECOND, 16 * SECOND])
        given = meddle(random, exchange, command(random, exchange, symbols, str(step)), exec_ids)
        events = exchange.apply(given, now)

        assert twin.apply(given, now) == events, given
        check_totals(exchange)
        for kind, changed in exchange.changes().items():
            stored[kind] = {k: v for k, v in (stored[kind] | changed).items() if v is not None}
        seen |= set(map(type, events))
        for event in events:
            if isinstance(event, e.Amended):
                del fills[event.order.id][event.exec_id]
            if isinstance(event, e.Filled) or (isinstance(event, e.Amended) and not event.busted):
                fills[event.order.id][event.order.exec_id] = event.quantity, event.price
                exec_ids.append(event.order.exec_id)
            if state := getattr(event, "order", None):
                own = fills[state.id].values()
                assert state.filled == sum(quantity for quantity, _ in own), given
                assert state.notional == sum(quantity * paid for quantity, paid in own), given
                assert state.leaves in (0, state.terms.quantity - state.filled), given
        for market in exchange.markets():
            bids, asks = (market.depth(buys=buys, levels=1) for buys in (True, False))
            if bids and asks and market.is_firm(buys=True) and market.is_firm(buys=False):
                assert bids[0][0] < asks[0][0], given
            for buys in (True, False):
                shown = [o.shown for o in market.orders() if o.displayed and o.buys == buys]
                assert all(shown), given
                assert sum(shown) == sum(size for _, size in market.depth(buys=buys)), given
    assert {e.Amended, e.Deferred} <= seen
