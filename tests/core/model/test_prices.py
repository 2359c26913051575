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


@given(st.integers(-(10**20), 10**20), st.integers(1, 10**9))
def test_an_average_is_right_to_ten_places(notional, quantity):
    error = Fraction(average_price(notional, quantity)) - Fraction(notional, quantity * 10_000)

    assert abs(error) <= Fraction(1, 2 * 10**10)


@pytest.mark.parametrize(
    ("notional", "quantity", "text"),
    [
        (-10_000, 3, "-0.3333333333"),
        (-20_000, 3, "-0.6666666667"),
        (-25_001, 2, "-1.25005"),
        (-25_000, 2, "-1.25"),
        (-1, 999_999_999, "0.00"),
    ],
)
def test_an_average_may_be_negative(notional, quantity, text):
    assert average_price(notional, quantity) == text
