"""All six rulebooks on one exchange, where options share a listed underlying and market makers."""

import json
import os
from dataclasses import replace
from random import Random

import pytest

from fixgw_core import (
    Capacity,
    Exchange,
    Listing,
    Member,
    OrderType,
    Role,
    Routing,
    SelfTrade,
    Settings,
    Side,
    Sliding,
    Terms,
    TimeInForce,
)
from fixgw_core import commands as c
from fixgw_core import events as e
from fixgw_core.rulebooks import PARAMETERS
from tests.core.properties.totals import check_totals
from tests.support.floor import SECOND, at

SEEDS = range(int(os.environ.get("FIXGW_FUZZ_SEEDS", "6")))
CENTRE = 100_000
OWNERS = {"plmm": Role.PLMM, "lmm": Role.LMM, "dmm": Role.DMM, "a": Role.BROKER, "b": Role.BROKER}
LISTINGS = [
    Listing("XYZ" if name == "nyse" else f"XYZ270115C0000{n}000", name, 100, CENTRE, None, True)
    for n, name in enumerate(PARAMETERS, 1)
]
RULES = {
    "nyse": {"luld_percent": 3000, "short_sale_percent": 2000, "dmm_window": SECOND},
    "miax": {"arm_percent": 1_500_000, "price_protection_ticks": 2},
    "bzx": {"opening_delay": SECOND},
}


def price(random):
    return CENTRE + 100 * random.randint(-5, 5)


def terms(random, symbol, now):
    found = Terms(symbol, random.choice([Side.BUY, *Side][:4]), random.randint(1, 9), price(random))
    changes = [
        {"price": None, "type": OrderType.MARKET},
        {"type": OrderType.STOP_LIMIT, "stop_price": price(random)},
        {"time_in_force": random.choice(list(TimeInForce)), "expires": None},
        {"time_in_force": TimeInForce.GTD, "expires": now + SECOND},
        {"routing": random.choice(list(Routing))},
        {"sliding": random.choice(list(Sliding))},
        {"self_trade": random.choice(list(SelfTrade))},
        {"capacity": Capacity.CUSTOMER},
        *({flag: True} for flag in ("post_only", "sweep", "after_auction")),
        *({size: random.randint(1, 3)} for size in ("display", "minimum")),
    ]
    for change in random.sample(changes, random.randint(0, 3)):
        found = replace(found, **change)
    return found


def command(random, exchange, symbols, name):
    owner, symbol = random.choice(list(OWNERS)), random.choice(symbols)
    family, low = random.choice([symbol, "XYZ"]), price(random)
    live = exchange.live_orders(owner)
    old = random.choice(live) if live else None
    sides = [Terms(symbol, Side.BUY, 5, low), Terms(symbol, Side.SELL, 5, low + 200)]
    crossing = (c.Enter(owner, f"{name}{n}", replace(t, price=low)) for n, t in enumerate(sides))
    new = terms(random, symbol, exchange.now)
    bid, ask = (random.choice([None, *[price(random)] * 4]) for _ in range(2))
    choices = [
        (40, c.Enter(owner, name, new)),
        (12, c.EnterQuotes(owner, name, (c.Quote(symbol, *sides, random.random() < 0.2),))),
        (12, c.AwayQuote(family, bid, ask, 4, 4)),
        (4, c.AwayTrade(family, low)),
        (3, c.Cross(random.choice(list(c.CrossKind)), tuple(crossing))),
        (6, old and c.Cancel(owner, name, old.cl_ord_id)),
        (8, old and c.Replace(owner, name, old.cl_ord_id, replace(new, symbol=old.terms.symbol))),
        (2, c.CancelQuotes(owner)),
        (1, c.Halt(family, random.random() < 0.7)),
        (4, c.Resume(family)),
        (0.5, c.Queue(family)),
        (4, c.Open(family, random.choice([None, None, low]))),
        (0.3, c.Close(family, random.choice([None, low]))),
    ]
    return random.choices([x for _, x in choices], [weight for weight, _ in choices])[0] or c.Tick()


@pytest.mark.parametrize("seed", SEEDS)
def test_no_mix_of_commands_crosses_a_book_loses_an_order_or_upsets_a_save(seed):
    random = Random(seed)
    now = at(random.choice(["09:29:58", "15:58:00"]))
    exchange = Exchange(now, LISTINGS, Settings(rules=RULES))
    for owner, role in OWNERS.items():
        exchange.apply(c.Admit(owner, Member(role, random.choice([None, False]))), now)
    symbols = [listing.symbol for listing in random.sample(LISTINGS, random.choice([1, 2, 6]))]
    twin, fills = None, 0

    for step in range(1000):
        if step % 100 == 0:
            twin = Exchange.load(json.loads(json.dumps(exchange.save())))
        now += random.choice([0] * 12 + [SECOND // 100, SECOND // 5, SECOND, 16 * SECOND])
        given = command(random, exchange, symbols, str(step))
        events = exchange.apply(given, now)

        assert twin.apply(given, now) == events, given
        check_totals(exchange)
        assert exchange.next_due > now
        fills += sum(isinstance(event, e.Filled) for event in events)
        for market in (m for m in exchange.markets() if m.instrument.phase == "open"):
            orders = list(market.orders())
            bids, asks = ([o.ranked for o in orders if o.ranked and o.buys == b] for b in (1, 0))
            assert not (bids and asks) or max(bids) < min(asks), given
            for order in orders:
                waits = order.armed or order.hold or order.terms.time_in_force == "close"
                assert order.ranked or waits, given
    assert fills
