"""Names that have gained a better one, and still work."""

import json
import re
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import pytest

from fixgw_core import Exchange, Listing, Reason, Routing, Side, Terms, rulebooks
from fixgw_core import commands as c
from tests.support.floor import Floor

WHY = Reason("BAD_QUANTITY", "half a share")
TERMS = Terms("XYZ", Side.BUY, 5, 100)


@pytest.mark.parametrize(
    ("command", "arguments"),
    [
        (c.Enter, ("A", "1", TERMS)),
        (c.Replace, ("A", "2", "1", TERMS)),
        (c.Quote, ("XYZ", TERMS, None, False)),
        (c.Cross, (c.CrossKind.CUSTOMER, ())),
    ],
)
def test_flaw_is_another_name_for_rejection(command, arguments):
    clean, rejected = command(*arguments), command(*arguments, WHY)

    assert (clean.flaw, rejected.flaw, rejected.rejection) == (None, WHY, WHY)
    assert command(*arguments, flaw=WHY) == command(*arguments, rejection=WHY) == rejected != clean
    assert replace(clean, flaw=WHY) == rejected
    assert replace(rejected, flaw=None) == clean
    clean.flaw = WHY
    assert clean == rejected


def test_a_memo_and_echoed_values_come_back_from_a_save():
    terms = replace(TERMS, memo=("mine",), echo=(("account", "A-1"), ("desk", "caf\xe9")))
    exchange = Exchange(0, [Listing("XYZ")])
    exchange.apply(c.Enter("A", "1", terms), 0)

    assert Exchange.load(json.loads(json.dumps(exchange.save()))).order("A", "1").terms == terms


@pytest.mark.parametrize(
    "path",
    [
        "_parameters.Dollars",
        "_policies.collared.CollaredOpening",
        "_policies.triggers.UnderlyingTrade",
        "_prices.DOLLAR",
        "_rulebook.Halts",
        "_rulebook.Hours",
        "_tables.PriceTable",
        "_terms.MARKET_MAKERS",
        "rulebooks._generic.build",
    ],
)
def test_what_the_first_guide_to_rulebooks_imported_still_imports(path):
    module, _, name = path.rpartition(".")

    assert getattr(import_module(f"fixgw_core.{module}"), name)


def test_the_guides_rulebook_opens_once_its_underlying_trades(monkeypatch):
    guide = (Path(__file__).parents[3] / "docs" / "writing-a-rulebook.md").read_text()
    exec(re.search(r"```python\n(.*?)```", guide, re.S)[1], scope := {})
    monkeypatch.setitem(rulebooks._MODULES, "mine", SimpleNamespace(**scope))
    mine = Floor("XYZ270115C00050000", rulebook="mine")
    mine.away("1.00", "1.50")

    assert mine.market.waiting_for().rule == "Rule 1(a)"
    assert mine.away_print("50.00", symbol="XYZ") == [("open",)]


def test_part_is_another_name_for_an_orders_hold():
    bzx = Floor("XYZ270115C00050000", rulebook="bzx")
    bzx.open()
    bzx.buy("w", 1, "1.00", routing=Routing.WAIT)

    assert bzx.exchange.order("w", "w").part == "wait"
