"""Published forward curves, and how well their model does."""

import datetime as dt
from collections.abc import Collection
from typing import NamedTuple

from django.db.models import QuerySet

from audit.models import User
from audit.refusals import Cause, Refusal
from bunkers.engine import periods
from bunkers.engine.curves import monitoring
from bunkers.engine.methodology import Curve, Formula, Version
from bunkers.models import Assessment, Price
from bunkers.selectors import catalogue, prices
from bunkers.selectors.assessments import signed_case
from bunkers.selectors.prices import Published

MOST_MONITORED_DAYS = 366


class Point(NamedTuple):
    """`length` is month, quarter or year. The price's basis says how the point was made."""

    price: Published
    length: str
    change: str | None


class WholeCurve(NamedTuple):
    """Months, then quarters, then years."""

    version: Version
    date: dt.date
    points: list[Point]


class Monitoring(NamedTuple):
    """`curves` counts the published curves that were rebuilt."""

    curves: int
    accuracy: list[monitoring.Accuracy]
    misses: list[monitoring.Miss]


def curves(reader: User | None, day: dt.date) -> list[Version]:
    """The curves that the reader may see, with the differentials between them."""
    book, allowed = catalogue.current(), catalogue.series_for(reader)
    found: dict[str, Version] = {}
    for code in book.order:
        version = book.describing(code, day)
        rules = version.rules
        if isinstance(rules, Curve) or (isinstance(rules, Formula) and _keeps_periods(rules, found)):
            found[code] = version
    return [found[code] for code in book.versions if code in found and (allowed is None or code in allowed)]


def curve(
    reader: User | None, series: str, day: dt.date | None = None, *, before: int | None = None
) -> WholeCurve:
    """Every period of a series on a day, by default its last. `before` comes from `prices.horizon`."""
    if day is None:
        found = prices.latest(reader, series, before=before)
    else:
        found = prices.prices(reader, series=[series], first=day, last=day, before=before)
    found = found.exclude(period="")
    rows = sorted(prices.rows(found), key=lambda each: periods.order(each.period))
    if not rows:
        raise Refusal(f"{series} has no published curve{f' for {day}' if day else ''}.", Cause.NOT_FOUND)
    last, day = prices.LastPrices(found, before=before), rows[0].date
    points = [
        Point(each, periods.named(each.period).length, last.change(series, day, each.period, each.value))
        for each in rows
    ]
    return WholeCurve(catalogue.current().describing(series, day), day, points)


def period_history(
    reader: User | None,
    series: str,
    period: str,
    *,
    first: dt.date | None = None,
    last: dt.date | None = None,
    before: int | None = None,
) -> QuerySet[Price]:
    """One period's price on each date, oldest first. `prices.rows` reads it."""
    name = periods.named(period).name
    return prices.prices(reader, series=[series], period=name, first=first, last=last, before=before)


def monitor(
    reader: User | None, first: dt.date, last: dt.date, series: Collection[str] | None = None
) -> Monitoring:
    """Hide each quote of each curve that was signed in a period, rebuild the curve, and measure the error."""
    if reader and not reader.on_staff:
        raise Refusal("Only staff can read the monitoring of the curves.", Cause.FORBIDDEN)
    if not 0 <= (last - first).days < MOST_MONITORED_DAYS:
        raise Refusal(
            f"Give a first and a last day that span at most {MOST_MONITORED_DAYS} days.", field="to"
        )
    book = catalogue.current()
    modelled = {each.series for each in book if isinstance(each.rules, Curve)}
    for code in series or ():
        if book.known(code) not in modelled:
            raise Refusal(f"{code} is not built from quotes, so it has no model to monitor.", field="series")
    signed = Assessment.objects.filter(
        series__in=series or modelled, date__range=(first, last), sign_off__withdrawn=False
    )
    ids = list(signed.order_by("series", "date").values_list("sign_off", flat=True))
    misses = [miss for id in ids for miss in monitoring.hide_one_errors(signed_case(id))]
    return Monitoring(len(ids), monitoring.summary(misses), misses)


def _keeps_periods(rules: Formula, known: Collection[str]) -> bool:
    """Whether a formula takes a whole curve, rather than one period of it."""
    inputs = rules.calculation.named_inputs.values()
    return any(each.series in known and not (each.period or each.period_of) for each in inputs)
