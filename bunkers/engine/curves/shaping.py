"""The arithmetic of a curve: strips to months, smoothly or in proportion, in whole ticks."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from math import floor
from typing import NamedTuple

from bunkers.engine import numbers, periods
from bunkers.engine.curves.horizon import months_of


class Block(NamedTuple):
    """The months that a quoted period settles and no shorter quote does, and what they must add up to.

    `inner` are the shorter quotes that took the period's other months.
    """

    period: str
    months: tuple[str, ...]
    total: Fraction
    inner: tuple[str, ...] = ()


def blocks(prices: Mapping[str, Fraction]) -> list[Block]:
    """One for each quote, the shortest first. No month is in two. A strip that is wholly quoted has none."""
    found: list[Block] = []
    for period in sorted(prices, key=periods.order):
        months = months_of(period)
        inner = [each for each in found if each.months and each.months[0] in months]
        taken = {month for each in inner for month in each.months}
        total = prices[period] * len(months) - numbers.total(each.total for each in inner)
        free = tuple(month for month in months if month not in taken)
        found.append(Block(period, free, total, tuple(each.period for each in inner)))
    return found


def smooth(span: Sequence[str], given: Sequence[Block]) -> dict[str, Fraction]:
    """The curve that meets every block's total with the least sum of squared month-on-month changes.

    It is straight across a gap, and flat before the first block and after the last. At the minimum its slope
    changes by one constant in all months of a block, and nowhere else. So the unknowns are those constants
    and the first month's level.
    """
    position = {month: at for at, month in enumerate(span)}
    groups = [([position[month] for month in each.months], each.total) for each in given if each.months]
    terms = [
        [1, *(sum(at - bend for bend in group if bend < at) for group, _ in groups)]
        for at in range(len(span))
    ]
    rows = [
        [*(Fraction(sum(column)) for column in zip(*(terms[at] for at in group), strict=True)), total]
        for group, total in groups
    ]
    ends_flat = [Fraction(), *(Fraction(len(group)) for group, _ in groups), Fraction()]
    unknowns = _solved([*rows, ends_flat])
    return {
        month: numbers.total(each * term for each, term in zip(unknowns, terms[at], strict=True) if term)
        for month, at in position.items()
    }


def apportioned(shares: Mapping[str, Fraction], decimals: int) -> dict[str, Fraction]:
    """Shares rounded so that their total, a whole number of ticks, is kept.

    The spare ticks go to the largest remainders, and on a tie to the earlier month.
    """
    tick = Fraction(1, 10**decimals)
    rounded = {month: floor(share / tick) * tick for month, share in shares.items()}
    spare = (numbers.total(shares.values()) - numbers.total(rounded.values())) // tick
    for month in sorted(shares, key=lambda month: (rounded[month] - shares[month], month))[:spare]:
        rounded[month] += tick
    return rounded


def _solved(rows: list[list[Fraction]]) -> list[Fraction]:
    """Gauss-Jordan elimination, for equations with one solution. A row ends with its right-hand side."""
    for at in range(len(rows)):
        swap = next(index for index in range(at, len(rows)) if rows[index][at])
        rows[at], rows[swap] = rows[swap], rows[at]
        pivot = rows[at] = [each / rows[at][at] for each in rows[at]]
        for index, row in enumerate(rows):
            if index != at and (factor := row[at]):
                rows[index] = [
                    one - factor * other if other else one for one, other in zip(row, pivot, strict=True)
                ]
    return [row[-1] for row in rows]
