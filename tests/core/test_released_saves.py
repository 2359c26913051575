"""What release 54426cb saved still loads, and goes on with the events that it gave then.

`tests/fixtures/released/make_saves.py` wrote the saves, with each rulebook's timers in flight.
"""

import json
import lzma
from functools import cache
from pathlib import Path

import pytest

from fixgw_core import Exchange, Listing, Side, Terms, commands, events
from tests.support.floor import at
from tests.support.plain import built

SAVES = Path(__file__).parents[1] / "fixtures" / "released" / "saves.json.xz"
RULEBOOKS = ["generic", "bzx", "miax", "cboe", "nyse-american", "nyse"]


@cache
def recorded():
    return json.loads(lzma.decompress(SAVES.read_bytes()))


def reloaded(exchange):
    return Exchange.load(json.loads(json.dumps(exchange.save())))


def seen_as(expected, actual):
    """`actual` in the recorded form, without the fields that it has gained since."""
    if isinstance(expected, dict) and "" in expected and actual is not None:
        names = [name for name in expected if name]
        found = {name: seen_as(expected[name], getattr(actual, name, "missing")) for name in names}
        # Only the events' own classes are public.
        return {
            "": type(actual).__name__ if hasattr(events, expected[""]) else expected[""]
        } | found
    if isinstance(expected, list) and isinstance(actual, list | tuple):
        return [*map(seen_as, expected, actual), *actual[len(expected) :]]
    return actual


@pytest.mark.parametrize("saved_again", [False, True], ids=["as released", "saved again"])
@pytest.mark.parametrize("rulebook", RULEBOOKS)
def test_a_released_save_goes_on_as_it_did(rulebook, saved_again):
    for case in recorded()[rulebook]:
        for steps in case["sequels"]:
            exchange = Exchange.load(case["save"])
            exchange = reloaded(exchange) if saved_again else exchange
            for number, step in enumerate(steps):
                command = built(step["command"])
                happened = seen_as(step["events"], exchange.apply(command, step["now"]))
                assert happened == step["events"], (number, command, case["in_flight"])


@pytest.mark.parametrize("rulebook", RULEBOOKS)
def test_a_released_save_keeps_its_memos(rulebook):
    for case in recorded()[rulebook]:
        exchange = reloaded(Exchange.load(case["save"]))
        for order in case["save"]["orders"].values():
            assert exchange.order_by_id(order["id"]).terms.memo == tuple(order["terms"]["memo"])


@pytest.mark.parametrize("memo", [("mine",), ("", "1=A\x01", "55=XYZ\x01", "54=1\x0140=2\x01")])
def test_a_callers_memo_comes_back_unchanged(memo):
    now = at("10:00")
    exchange = Exchange(now, [Listing("XYZ")])
    terms = Terms("XYZ", Side.BUY, 10, 10_000, memo=memo)
    happened = list(exchange.apply(commands.Enter("A", "a", terms), now))
    exchange = reloaded(exchange)
    happened += exchange.apply(commands.HouseFill(1, 4), now)
    happened += exchange.apply(commands.Cancel("A", "b", "a"), now)
    assert [event.order.terms.memo for event in happened if hasattr(event, "order")] == [memo] * 3
