"""The periods of a curve, and the values that a case holds for them."""

from datetime import date, timedelta

from bunkers.engine import periods
from bunkers.engine.cases import Case, Value
from bunkers.engine.methodology import Curve

PREVIOUS_WITHIN = timedelta(days=10)
"""How old the last published curve may be, and still lend its shape and measure the day's move."""


def front_month(day: date) -> periods.Period:
    return periods.containing(day, "month").next


def months(rules: Curve, day: date) -> list[str]:
    return [month.name for month in front_month(day).onwards(rules.months)]


def months_of(period: str) -> list[str]:
    """Empty for a week, a half-month and no period."""
    return [month.name for month in periods.named(period).months] if period else []


def published(rules: Curve, day: date) -> list[str]:
    """The months, then every whole quarter and year among them."""
    names = set(months(rules, day))
    lengths: tuple[periods.Length, ...] = ("quarter", "year")
    strips = {periods.containing(periods.named(name).first, each).name for name in names for each in lengths}
    whole = (strip for strip in strips if names.issuperset(months_of(strip)))
    return sorted((*names, *whole), key=periods.order)


def starts_in(period: str, span: list[str]) -> bool:
    """Whether a month or strip begins in these months. A strip may run on past the last of them."""
    return any(first in span for first in months_of(period)[:1])


def values_on(case: Case, series: str | None, day: date | None) -> dict[str, Value]:
    """One day's values of a series, by period."""
    return {each.period: each for each in case.values_of(series) if each.date == day}


def previous_curve(case: Case) -> dict[str, Value]:
    series, since = case.version.series, case.date - PREVIOUS_WITHIN
    days = (each.date for each in case.values if each.series == series and since <= each.date < case.date)
    return values_on(case, series, max(days, default=None))
