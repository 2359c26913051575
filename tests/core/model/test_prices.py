from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fixgw_core._model.prices import average_price, dollars, parse_price

PRICES = st.integers(-(10**13) + 1, 10**13 - 1)


@given(PRICES)
def test_text_is_exact_and_reads_back(price):
    assert Decimal(dollars(price)) * 10_000 == price
    assert parse_price(dollars(price)) == price


@pytest.mark.parametrize(
    ("text", "price"), [(".25", 2500), ("23.", 230_000), ("0010.500000", 105_000), ("0", 0)]
)
def test_a_price_is_read_by_value(text, price):
    assert parse_price(text) == price


@pytest.mark.parametrize(
    "text", ["", ".", "-", "1,5", "1e2", "+1", " 1", "1.00001", "\u0661", "9" * 10]
)
def test_anything_else_is_refused_and_never_rounded(text):
    with pytest.raises(ValueError, match=r"decimal|limit"):
        parse_price(text)


@given(st.integers(1, 10**20), st.integers(1, 10**9))
def test_an_average_is_right_to_ten_places(notional, quantity):
    error = Fraction(average_price(notional, quantity)) - Fraction(notional, quantity * 10_000)

    assert abs(error) <= Fraction(1, 2 * 10**10)
