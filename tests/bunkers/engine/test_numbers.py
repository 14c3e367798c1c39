from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from audit.refusals import Refusal
from bunkers.engine import numbers


@pytest.mark.parametrize(
    ("number", "decimals", "text"),
    [
        ("2.675", 2, "2.68"),
        ("-2.675", 2, "-2.68"),
        ("2.674999999999999999999999999999999", 2, "2.67"),
        ("-0.004", 2, "0.00"),
        ("5/2", 0, "3"),
        ("1/3", 8, "0.33333333"),
        ("0", 8, "0.00000000"),
    ],
)
def test_rounding_is_half_away_from_zero(number, decimals, text):
    assert numbers.text(numbers.rounded(Fraction(number), decimals)) == text


@settings(derandomize=True, deadline=None, database=None)
@given(st.decimals(-(10**9), 10**9, places=5), st.integers(0, 6))
def test_rounding_agrees_with_the_decimal_module(number, decimals):
    assert numbers.rounded(number, decimals) == number.quantize(Decimal(10) ** -decimals, ROUND_HALF_UP)


@pytest.mark.parametrize(
    ("low", "high", "middle"), [("1.00", "2.00", "1.50"), ("1.00", "1.01", "1.005"), ("-3", "2", "-0.5")]
)
def test_a_midpoint_is_exact(low, high, middle):
    assert numbers.text(numbers.midpoint(Decimal(low), Decimal(high))) == middle


def test_trimming_keeps_the_zeros_of_a_whole_number():
    assert [numbers.text(numbers.trimmed(each)) for each in (1000, Fraction(5, 2), 0)] == ["1000", "2.5", "0"]


@pytest.mark.parametrize("text", ["", "NaN", "1e3", "1,000", "1.", " 1", "1\n", "1" * 16, "0." + "1" * 16])
def test_only_a_plain_decimal_is_a_number(text):
    with pytest.raises(Refusal, match="not a number"):
        numbers.parse(text, "price")
