"""What release 54426cb saved still loads, and goes on with the events that it gave then.

`tests/fixtures/released/make_saves.py` wrote the saves, with each rulebook's timers in flight.
"""

import json
import lzma
from functools import cache
from pathlib import Path

import pytest

from fixgw_core import Exchange, Listing, Side, Terms, commands, events
from tests.core.properties.totals import check_totals
from tests.support.floor import at
from tests.support.plain import built

SAVES = Path(__file__).parents[1] / "fixtures" / "released" / "saves.json.xz"
RULEBOOKS = ["generic", "bzx", "miax", "cboe", "nyse-american", "nyse"]
# Where that release was wrong, by rulebook, case and sequel: the first step that now differs.
CORRECTED = {
    # A price improvement auction filled through the away quote.
    ("miax", 0, 0): 0,
    ("miax", 0, 1): 0,
    ("miax", 9, 0): 27,
    # An order stood where the away quote had moved through it.
    ("miax", 2, 0): 6,
    ("miax", 8, 0): 19,
    # An opening or a close was priced through the away quote, or through an unfilled order.
    ("miax", 1, 1): 3,
    ("miax", 3, 0): 30,
    ("miax", 6, 0): 25,
    ("miax", 6, 1): 0,
    ("miax", 10, 0): 3,
    ("nyse", 6, 0): 30,
    # The close cancelled orders for their price.
    ("nyse", 1, 1): 3,
    ("nyse", 2, 1): 3,
}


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
    for case_number, case in enumerate(recorded()[rulebook]):
        for sequel, steps in enumerate(case["sequels"]):
            exchange = Exchange.load(case["save"])
            exchange = reloaded(exchange) if saved_again else exchange
            corrected = CORRECTED.get((rulebook, case_number, sequel), len(steps))
            for number, step in enumerate(steps):
                command = built(step["command"])
                happened = seen_as(step["events"], exchange.apply(command, step["now"]))
                check_totals(exchange)
                if number < corrected:
                    assert happened == step["events"], (number, command, case["in_flight"])
                elif number == corrected:
                    assert happened != step["events"], (case_number, sequel)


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
