"""Whatever clients and the operator do, the simulation goes on and the dashboard can show it."""

import json
import random

import pytest

from fixgw._server.dashboard import book, story
from fixgw._server.dashboard.history import History
from fixgw_core import OrderType, Phase, Routing, TimeInForce, commands
from fixgw_core.rulebooks import PARAMETERS
from tests.support.simulated import Simulated

SYMBOLS = ["XYZ", "XYZ270115C00050000", "XYZ270105P00048000"]


def client_order(x, dice, symbol):
    tick = x.market(symbol).instrument.listing.tick
    near = max((x.best(symbol)[1] or tick) // tick + dice.randint(-6, 6), 1) * tick
    terms = {
        "time_in_force": dice.choice([*TimeInForce, *[TimeInForce.DAY] * 6]),
        "routing": dice.choice([*Routing]),
        "display": dice.choice([None, None, 5]),
    }
    limit, kind = dice.choice([(near, "limit")] * 3 + [(None, "market"), (near, "stop_limit")])
    stop = near if kind == "stop_limit" else None
    side = dice.choice(["buy", "sell", "short"])
    quantity = dice.choice([1, 40, 3000])
    return x.order(symbol, side, quantity, limit, type=OrderType(kind), stop_price=stop, **terms)


def operators_command(x, dice, symbol):
    near = (x.best(symbol)[1] or 500) // 500 * 500 + 500
    bid, ask = (dice.choice([None, near, near + 500, 2 * near]) for _ in range(2))
    simple = (commands.Halt, commands.Resume, commands.Queue, commands.Open, commands.Close)
    others = [commands.AwayQuote(symbol, bid, ask), commands.AwayTrade(symbol, near)]
    return dice.choice([*(kind(symbol) for kind in simple), *others, commands.Open(symbol)])


@pytest.mark.parametrize("rulebook", PARAMETERS)
def test_rough_use(rulebook, seed=0):
    dice = random.Random(f"{rulebook} {seed}")
    stock = {"symbol": "XYZ", "rulebook": dice.choice(["generic", "nyse"])}
    series = [
        {"symbol": symbol, "rulebook": rulebook, "tick": dice.choice(["0.01", "0.05"])}
        for symbol in SYMBOLS[1:]
    ]
    rules = {"nyse": {"dmm_window": dice.choice([0, 3])}}
    x = Simulated(stock, *series, start="2027-01-04T09:29:40", seed=seed, rules=rules)
    history, orders = History(x.engine), []
    x.engine.observers.append(history.on_events)

    for turn in range(90):
        symbol = dice.choice(SYMBOLS)
        if dice.random() < 0.2:
            x.engine.submit(operators_command(x, dice, symbol))
        else:
            orders.append(client_order(x, dice, symbol))
        x.advance(22_400 if turn == 60 else dice.choice([0, 0.01, 1, 2]))
        shown, before = history.watch.book(symbol), x.exchange.changes()
        json.dumps([book.detail(history.watch, shown, 0), book.Auctions().indicate(shown)])
        assert x.exchange.changes() == before

    for order in orders:
        told = story.story_of(order, history)
        fills = [step.quantity for step in told.steps if step.what.startswith("Filled")]
        assert all(step.why for step in told.steps)
        assert sum(fills) == order.filled or not told.complete

    # Left alone, it is trading again by the next morning.
    x.engine.submit(commands.MassCancel("client", None))
    x.engine.submit(commands.Resume("XYZ"))
    for symbol in SYMBOLS:
        x.simulator.release(symbol)
    x.go_to("2027-01-05T09:00:00")
    for market in x.exchange.markets():
        if market.instrument.listing.rulebook == "generic":
            x.engine.submit(commands.Open(market.symbol))
    x.advance(3600)
    assert [market.waiting_for() for market in x.exchange.markets()] == [None] * 3
    assert {market.instrument.phase for market in x.exchange.markets()} == {Phase.OPEN}
