"""Names that have gained a better one, and still work."""

import json
from dataclasses import replace

import pytest

from fixgw_core import Exchange, Listing, Reason, Side, Terms
from fixgw_core import commands as c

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
