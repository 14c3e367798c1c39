"""Published prices, as a reader may see them now or saw them at an earlier time."""

import datetime as dt
from collections.abc import Collection, Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from django.core.exceptions import EmptyResultSet
from django.db import connection
from django.db.models import CharField, F, OuterRef, QuerySet, Subquery
from django.db.models.functions import Cast

from audit.models import User
from audit.refusals import Cause, Refusal
from audit.selectors import log
from bunkers.engine import numbers
from bunkers.engine.methodology import Average
from bunkers.models import Price
from bunkers.selectors import catalogue

ORDER = ("date", "series", "period")


class Published(NamedTuple):
    """A price's row, without the cost of a model. Figures are decimal text."""

    id: int
    series: str
    date: dt.date
    period: str
    basis: str
    value: str | None
    low: str | None
    high: str | None
    volume: str | None
    unit: str
    revision: int
    sign_off_id: int | None
    recorded_at: dt.datetime


def horizon(as_of: dt.datetime | None) -> int | None:
    """The log's size at a moment. What a client could see then is exactly the prices below it."""
    return None if as_of is None else log.size_at(as_of)


def standing(before: int | None = None) -> QuerySet[Price]:
    """The latest revision of every price, below a horizon if one is given. Withdrawals are among them."""
    known = Price.objects.all()
    if before is not None:
        # `+ 0` stops the planner from walking the primary key through years of prices.
        known = known.alias(position=F("id") + 0).filter(position__lt=before)
    return known.exclude(id__in=known.filter(supersedes__isnull=False).values("supersedes"))


def entitled(
    rows: QuerySet[Price], reader: User | None, series: Collection[str] | None = None
) -> QuerySet[Price]:
    """Keep what a reader may see. Asking by name for any other series is refused aloud."""
    allowed = catalogue.series_for(reader)
    if series is None:
        return rows if allowed is None else rows.filter(series__in=allowed)
    book = catalogue.current()
    for code in series:
        if book.known(code) and allowed is not None and code not in allowed:
            raise Refusal(f"Your subscription does not include {code}.", Cause.FORBIDDEN, field="series")
    return rows.filter(series__in=series)


def prices(
    reader: User | None,
    *,
    series: Collection[str] | None = None,
    first: dt.date | None = None,
    last: dt.date | None = None,
    period: str | None = None,
    before: int | None = None,
) -> QuerySet[Price]:
    """The prices that stand, by date, series and period. `before` comes from `horizon`."""
    wanted = {"date__gte": first, "date__lte": last, "period": period}
    found = standing(before).filter(**{name: value for name, value in wanted.items() if value is not None})
    return entitled(found, reader, series).order_by(*ORDER)


def changes(reader: User | None, *, series: Collection[str] | None = None) -> QuerySet[Price]:
    """Every publication, revision and withdrawal, in the order of the log."""
    return entitled(Price.objects.order_by("id"), reader, series)


def latest(reader: User | None, series: str, *, before: int | None = None) -> QuerySet[Price]:
    """Each period's price on the last day that a series has any."""
    found = prices(reader, series=[series], before=before)
    return found.filter(date=found.order_by("-date").values_list("date", flat=True).first() or dt.date.min)


def one(
    reader: User | None, series: str, day: dt.date, period: str | None = None, *, before: int | None = None
) -> Published:
    """The price that stands. The period may be left out where the day has only one."""
    found = rows(prices(reader, series=[series], first=day, last=day, period=period, before=before))
    if not found:
        raise Refusal(
            f"{series} has no published price for {day} {period or ''}".strip() + ".", Cause.NOT_FOUND
        )
    if len(found) > 1:
        raise Refusal(
            f"Name one of the day's periods: {', '.join(each.period for each in found)}.", field="period"
        )
    return found[0]


def rows(found: QuerySet[Price]) -> list[Published]:
    return list(map(Published._make, found.values_list(*Published._fields)))


def revisions(found: Collection[Published], *, before: int | None = None) -> dict[int, list[Published]]:
    """For each price's id, all revisions of its series, date and period, oldest first."""
    related = Price.objects.filter(
        series__in={each.series for each in found}, date__in={each.date for each in found}
    )
    grouped: dict[tuple[str, dt.date, str], list[Published]] = {}
    for each in rows(related.order_by("revision")):
        if before is None or each.id < before:
            grouped.setdefault((each.series, each.date, each.period), []).append(each)
    return {each.id: grouped[each.series, each.date, each.period] for each in found}


class LastPrices:
    """The last published price before each of some prices or assessments, in two queries."""

    def __init__(self, dated: QuerySet[Any], *, before: int | None = None) -> None:
        """`dated` is any unsliced queryset whose rows have a series and a date."""
        earlier = standing(before).filter(
            series=OuterRef("series"), date__lt=OuterRef("date"), value__isnull=False
        )
        last = Subquery(earlier.order_by("-date").values("date")[:1])
        self._days = {
            (series, day): then for series, day, then in dated.order_by().values_list("series", "date", last)
        }
        self._catalogue = catalogue.current()
        wanted = standing(before).filter(
            series__in={series for series, _ in self._days}, date__in=set(self._days.values()) - {None}
        )
        self._values = {
            (series, day, self._comparable(series, day, period)): value
            for series, day, period, value in wanted.values_list("series", "date", "period", "value")
        }

    def value(self, series: str, day: dt.date, period: str) -> str | None:
        then = self._days.get((series, day))
        return then and self._values.get((series, then, self._comparable(series, day, period)))

    def change(self, series: str, day: dt.date, period: str, value: str | None) -> str | None:
        """The change on the last published price, as decimal text."""
        last = self.value(series, day, period)
        return None if value is None or last is None else numbers.text(Decimal(value) - Decimal(last))

    def _comparable(self, series: str, day: dt.date, period: str) -> str:
        """A forward price is held against the same period, and an average against the one before."""
        book = self._catalogue
        averaged = period and any(
            isinstance(book.describing(code, day).rules, Average) for code in book.upstream([series])
        )
        return "" if averaged else period


def for_export(found: QuerySet[Price]) -> Iterator[tuple[Any, ...]]:
    """The rows that `bunkers.sheets.exports` writes, straight from a streaming cursor."""
    columns = found.values_list(
        "series", Cast("date", CharField()), "period", "basis", "value", "low", "high", "volume", "revision"
    )
    try:
        sql, parameters = columns.query.sql_with_params()
    except EmptyResultSet:
        return
    with connection.chunked_cursor() as cursor:
        cursor.execute(sql, parameters)
        while batch := cursor.fetchmany(5000):
            yield from batch
