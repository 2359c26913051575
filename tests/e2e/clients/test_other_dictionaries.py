"""The values that no one conversation reaches, against the dictionaries that the engines ship."""

from xml.etree.ElementTree import parse

import pytest

from fixgw._dialects.standard import codes
from fixgw._fix.engines import ENGINES
from fixgw._fix.stock import stock_of
from fixgw._fix.versions import FIX42, FIX44, FIX50SP2
from fixgw_core import Code
from fixgw_core.internal import because
from tests.clients.other_engines import build_of

REASONS = {
    "102": codes.cancel_reject,
    "103": codes.order_reject,
    "300": codes.quote_reject,
    "368": codes.quote_entry_reject,
    "380": codes.business_reject,
}
ECHOED = ["22", "65", "77", "447", "452", "528", "529", "803"]

pytestmark = [
    pytest.mark.parametrize("engine", ["quickfixj", "quickfixgo"]),
    pytest.mark.parametrize("row", [FIX42, FIX44, FIX50SP2], ids=lambda row: row.name),
]


def listed_values(engine, row):
    """Only for the fields that have a list. Any value will do in the others."""
    fields = parse(build_of(engine) / "spec" / f"{row.dictionaries[0]}.xml").iterfind("fields/*")
    closed = [field for field in fields if len(field) and not field.get("allowOtherValues")]
    return {field.get("number"): {value.get("enum") for value in field} for field in closed}


def test_every_reason_has_a_value_that_the_engine_has_without_being_named(engine, row):
    theirs, stock = listed_values(engine, row), stock_of(row)

    for tag, value_of in REASONS.items():
        sent = {value_of(because(code, "why"), stock) for code in Code} - {None}
        assert sent <= theirs.get(tag, sent), tag


def test_an_echoed_field_is_held_to_the_values_that_the_engine_has(engine, row):
    theirs, stock = listed_values(engine, row), stock_of(row, ENGINES[engine])

    for tag in theirs.keys() & ECHOED:
        assert stock.fields[tag].values, tag
        assert stock.fields[tag].values <= theirs[tag], tag
