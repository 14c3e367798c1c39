"""The one module that makes numbers. Calculation is in fractions; a figure is rounded once."""

import re
from collections.abc import Collection, Iterable
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from audit.refusals import Refusal

MOST_WHOLE_DIGITS = 15
MOST_DECIMALS = 15
_DECIMAL = re.compile(rf"-?[0-9]{{1,{MOST_WHOLE_DIGITS}}}(\.[0-9]{{1,{MOST_DECIMALS}}})?")

Exact = Fraction | Decimal | int


def parse(text: str, field: str) -> Decimal:
    """A plain decimal such as -601.25, exactly as it is written."""
    if not _DECIMAL.fullmatch(text):
        raise Refusal(
            f'"{text[:40]}" is not a number such as 601.25, with at most {MOST_WHOLE_DIGITS} digits '
            f"before the point and {MOST_DECIMALS} after it.",
            field=field,
        )
    return Decimal(text)


def text(number: Decimal | None) -> str | None:
    """A number as it is stored and published: never with an exponent."""
    return None if number is None else format(number, "f")


@lru_cache(maxsize=16_384)
def exact(number: Decimal) -> Fraction:
    return Fraction(number)


def ticks(number: Exact, decimals: int) -> int:
    """The number in units of its last decimal, rounded half away from zero."""
    numerator, denominator = number.as_integer_ratio()
    whole = (2 * abs(numerator) * 10**decimals + denominator) // (2 * denominator)
    return whole if numerator >= 0 else -whole


def rounded(number: Exact, decimals: int) -> Decimal:
    return Decimal(f"{ticks(number, decimals)}E-{decimals}")


def trimmed(number: Exact, decimals: int = 3) -> Decimal:
    """Rounded, without trailing zeros: for volumes and for figures in a sentence."""
    digits = format(rounded(number, decimals), "f")
    return Decimal(digits.rstrip("0").rstrip(".") if "." in digits else digits)


def midpoint(low: Decimal, high: Decimal) -> Decimal:
    """The exact midpoint, with one more decimal than its ends only where it needs one."""
    middle = (exact(low) + exact(high)) / 2
    decimals = max(len(format(end, "f").partition(".")[2]) for end in (low, high))
    short = rounded(middle, decimals)
    return short if exact(short) == middle else rounded(middle, decimals + 1)


def total(numbers: Iterable[Fraction]) -> Fraction:
    return sum(numbers, Fraction())


def mean(numbers: Collection[Fraction]) -> Fraction:
    return total(numbers) / len(numbers)
