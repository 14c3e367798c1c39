"""Fills a store with years of an invented agency.

Every deal goes through the service that takes deals. The last day is signed whole, and the busy series for
eight days before it. Signing all the others would take hours, so they are loaded as imported history, a
week at a time, through the journal. External values are daily for the last quarter, and weekly before it.
"""

from collections.abc import Collection, Iterator
from datetime import UTC, date, datetime, time, timedelta
from itertools import islice
from random import Random

from django.db import connection

from audit.models import Entry
from audit.selectors.people import OPERATOR
from audit.services import files
from audit.services.log import writing
from benchmarks.queries import BUSY, BUSY_FROM, LAST_WEEK
from benchmarks.sizes import DEALS_A_WEEK, LAST_SIGNED, Size
from bunkers.catalogue import loader
from bunkers.catalogue.catalogue import Catalogue
from bunkers.demo import sheets
from bunkers.demo.office import Office, hire
from bunkers.engine import periods
from bunkers.engine.market import Observation, Submission
from bunkers.engine.methodology import Curve
from bunkers.models import Deal, Price, Upload
from bunkers.services import market, store, values

_MORE_DEALS = 13
_DAILY_VALUES_FROM = LAST_SIGNED - timedelta(weeks=13)
_THURSDAY = 3


def series(book: Catalogue, whole: bool) -> set[str]:
    return set(book.versions) if whole else book.upstream([*BUSY, "ara.vlsfo.co2", "singapore.vlsfo.weekly"])


def fill(*, weeks: int, whole: bool) -> dict[str, int]:
    first = Size(weeks, whole).first_day
    opens = _at(first, 0)
    store.migrate()
    store.open_store(offered=loader.load(loader.built_in()), demonstration=True, actor=OPERATOR, now=opens)
    hire(now=opens)
    office = Office(opens=opens, present=_at(LAST_SIGNED, 48))
    codes = series(office.book, whole)
    for day in periods.days(BUSY_FROM, LAST_SIGNED):
        for code in BUSY:
            office.twists[code, day] = _twenty
    for week in range(weeks):
        _fill_week(office, first + timedelta(weeks=week), codes, opening=week == 0)
    office.work(LAST_SIGNED, codes)
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("VACUUM ANALYZE")  # As autovacuum would have, in five years.
    return {
        "series": len(codes),
        "deals": Deal.objects.count(),
        "prices": Price.objects.count(),
        "signed": Price.objects.filter(sign_off__isnull=False).count(),
        "entries": Entry.objects.count(),
    }


def _fill_week(office: Office, monday: date, codes: set[str], *, opening: bool) -> None:
    book, inventor = office.book, office.inventor
    days = periods.days(monday, monday + timedelta(days=4))
    busy = book.upstream(BUSY)
    for day in days:
        if day >= BUSY_FROM:
            office.work(day, busy, more=_MORE_DEALS)
    # On a Saturday nothing is due, so the jobs that new deals ask for open no draft.
    office.wait_until(_at(days[-1], 36))
    left = {day: codes - busy if day >= BUSY_FROM else codes for day in days}
    reports = [deal for day in days for deal in islice(_deals(office, day, left[day]), DEALS_A_WEEK // 5)]
    market.enter_deals(submissions=reports, **office.by("reporter"))
    given = [
        value
        for day in days
        if day >= _DAILY_VALUES_FROM or day.weekday() == _THURSDAY
        for value in inventor.values(day, left[day], opening=opening or day == LAST_WEEK)
    ]
    values.enter_values(observations=given, **office.by("reporter"))
    history = [price for day in days for price in inventor.prices(day, left[day])]
    if monday == LAST_WEEK:
        # Monday's formulas look back on derived prices too.
        curves = book.downstream(each.series for each in book if isinstance(each.rules, Curve))
        known = busy | {each.series for each in history}
        derived = inventor.history(monday, days[-1], codes - curves)
        history += (each for each in derived if each.series not in known)
    _load(office, history, f"prices-{monday}.csv")
    office.work_off()


def _deals(office: Office, day: date, codes: Collection[str]) -> Iterator[Submission]:
    """The busy series first, then the others in an order that changes daily, so each trades on some days."""
    others = sorted(set(codes) - set(BUSY))
    Random(day.toordinal()).shuffle(others)
    for code in (*(each for each in BUSY if each in codes), *others):
        yield from office.inventor.deals(day, [code])


def _load(office: Office, history: list[Observation], name: str) -> None:
    editor = office.by("editor")
    upload = Upload(
        kind=Upload.Kind.HISTORY,
        name=name,
        digest=files.keep(sheets.of_values(history)),
        options="{}",
        rows=len(history),
        decided_by=editor["actor"].user,
    )
    with writing(**office.by("reporter")) as journal:
        journal.add(upload, "received")
    rows = (
        {
            "series": each.series,
            "date": each.date,
            "period": each.period,
            **values.figures(each),
            "unit": office.book.describing(each.series, each.date).rules.unit,
            "basis": Price.IMPORTED,
            "upload_id": upload.id,
        }
        for each in history
    )
    with writing(**editor) as journal:
        journal.add_many(Price, "imported", rows)


def _twenty(reports: list[Submission]) -> list[Submission]:
    """Eighteen deals, with the bid and the offer that come last."""
    return reports[-20:]


def _at(day: date, hours: int) -> datetime:
    return datetime.combine(day, time(), UTC) + timedelta(hours=hours)
