"""How well the model does: hide each quote in turn, rebuild the curve, and compare."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from bunkers.engine import numbers
from bunkers.engine.cases import Case
from bunkers.engine.curves import horizon
from bunkers.engine.curves.building import Built, build
from bunkers.engine.curves.quotes import gather
from bunkers.engine.methodology import Curve

ERROR_DECIMALS = 4


class Miss(NamedTuple):
    """One hidden quote. `method` is the basis that took its place, and `error` is rebuilt less quoted."""

    series: str
    date: date
    period: str
    method: str
    quoted: Decimal
    rebuilt: Decimal
    error: Decimal


class Accuracy(NamedTuple):
    """The absolute errors of one method on one curve, in the curve's unit."""

    series: str
    method: str
    points: int
    mean_error: Decimal
    worst_error: Decimal


def hide_one_errors(case: Case) -> list[Miss]:
    """Empty for a series that is no curve. A quote is skipped if nothing can be built without it."""
    rules = case.rules
    if not isinstance(rules, Curve):
        return []
    quotes = gather(case, rules).by_period
    misses = []
    for period in (each for each in horizon.published(rules, case.date) if each in quotes):
        built = build(case, rules, {other: quote for other, quote in quotes.items() if other != period})
        if built.points:
            quoted, rebuilt = quotes[period].value, built.value(period)
            error = numbers.rounded(numbers.exact(rebuilt) - numbers.exact(quoted), rules.decimals)
            method = _method(built, period, quotes.keys() - {period})
            misses.append(Miss(case.version.series, case.date, period, method, quoted, rebuilt, error))
    return misses


def summary(misses: Iterable[Miss]) -> list[Accuracy]:
    """By curve and method."""
    errors: dict[tuple[str, str], list[Fraction]] = defaultdict(list)
    for miss in misses:
        errors[miss.series, miss.method].append(abs(numbers.exact(miss.error)))
    return [
        Accuracy(
            series,
            method,
            len(found),
            numbers.trimmed(numbers.mean(found), ERROR_DECIMALS),
            numbers.trimmed(max(found), ERROR_DECIMALS),
        )
        for (series, method), found in sorted(errors.items())
    ]


def _method(built: Built, period: str, quoted: set[str]) -> str:
    """What made most of the period's months that no shorter quote settles, or `strip` if there are none."""
    months = horizon.months_of(period)
    inner = (horizon.months_of(each) for each in quoted)
    settled = {month for each in inner if set(each) <= set(months) for month in each}
    modelled = Counter(built.points[month].basis for month in months if month not in settled)
    return modelled.most_common(1)[0][0] if modelled else "strip"
