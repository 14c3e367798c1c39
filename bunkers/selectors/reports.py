"""A report's day, its commentary and tenders, and the bulletin boards, for those entitled to them."""

import datetime as dt
from collections import defaultdict
from typing import NamedTuple

from django.db.models import Exists, OuterRef, Q, QuerySet

from audit.models import User
from audit.refusals import Cause, Refusal
from bunkers.catalogue.catalogue import Term
from bunkers.engine import calendars, periods
from bunkers.engine.methodology import Traded, Version
from bunkers.models import Commentary, Deal, Price, Tender
from bunkers.selectors import catalogue, prices
from bunkers.selectors.market import in_market
from bunkers.selectors.prices import Published

UNVERIFIED = "Unverified: shown as reported, before any screening. This is no assessment."


class Line(NamedTuple):
    """A price, with the name and method of its series, and its change on the last published one."""

    name: str
    method: str
    price: Published
    change: str | None


class Region(NamedTuple):
    name: str
    lines: list[Line]


class ReportDay(NamedTuple):
    """`previous` and `next` are the nearest days on which the report has a price."""

    report: Term
    date: dt.date
    regions: list[Region]
    commentary: Commentary | None
    tenders: list[Tender]
    previous: dt.date | None
    next: dt.date | None


class Posting(NamedTuple):
    """A deal, bid or offer on a bulletin board. A hidden name is None."""

    id: int
    kind: str
    traded_at: dt.datetime
    received_at: dt.datetime
    location: str
    grade: str
    basis: str
    period: str
    price: str
    index: str  # type: ignore[assignment]
    volume: str | None
    unit: str
    delivery_start: dt.date | None
    delivery_end: dt.date | None
    cancelled: bool
    buyer: str | None
    seller: str | None


class Board(NamedTuple):
    """The newest posting is first. Show `label` with them."""

    version: Version
    date: dt.date
    postings: list[Posting]
    label: str = UNVERIFIED


def reports(reader: User | None) -> list[Term]:
    allowed = catalogue.reports_for(reader)
    return [
        each
        for each in catalogue.current().terms["report"].values()
        if allowed is None or each.code in allowed
    ]


def entitled(reader: User | None, report: str) -> Term:
    term = catalogue.current().report(report)
    if term not in reports(reader):
        raise Refusal(f"Your subscription does not include {term.name}.", Cause.FORBIDDEN, field="report")
    return term


def report_day(
    reader: User | None,
    report: str,
    day: dt.date | None = None,
    *,
    now: dt.datetime,
    before: int | None = None,
) -> ReportDay:
    """By default the last day that has a price. `before` comes from `prices.horizon`."""
    term, book = entitled(reader, report), catalogue.current()
    codes = dict.fromkeys(each.series for each in book if report in each.rules.reports)
    every = Price.objects.filter(series__in=codes)
    days = (every if before is None else every.filter(id__lt=before)).values_list("date", flat=True)
    day = day or days.order_by("-date").first() or now.date()
    listed = {code: rules for code in codes if report in (rules := book.describing(code, day).rules).reports}
    found = prices.prices(reader, series=listed, first=day, last=day, before=before)
    last, place = prices.LastPrices(found, before=before), {code: at for at, code in enumerate(listed)}
    regions = defaultdict(list)
    for price in sorted(
        prices.rows(found), key=lambda each: (place[each.series], periods.order(each.period))
    ):
        rules = listed[price.series]
        change = last.change(price.series, day, price.period, price.value)
        regions[rules.region].append(Line(rules.name, rules.method, price, change))
    return ReportDay(
        term,
        day,
        [Region(*each) for each in regions.items()],
        commentaries(reader, report=report, before=before).filter(date=day).first(),
        list(tenders(reader, report=report, open_on=day)),
        days.filter(date__lt=day).order_by("-date").first(),
        days.filter(date__gt=day).order_by("date").first(),
    )


def commentaries(
    reader: User | None, *, report: str = "", superseded: bool = False, before: int | None = None
) -> QuerySet[Commentary]:
    """Latest day first, and with `superseded`, every revision. A client is shown the editor's id alone."""
    found = Commentary.objects.filter(_of(reader, report)).order_by("-date", "-id")
    if before is not None:
        found = found.filter(id__lt=before)
    later = found.filter(report=OuterRef("report"), date=OuterRef("date"), id__gt=OuterRef("id"))
    return found if superseded else found.exclude(Exists(later))


def tenders(reader: User | None, *, report: str = "", open_on: dt.date | None = None) -> QuerySet[Tender]:
    """Newest first. With `open_on`, those issued by that day and neither awarded nor cancelled by then."""
    found = Tender.objects.filter(_of(reader, report)).order_by("-id")
    if open_on is None:
        return found
    return found.filter(Q(ended_on=None) | Q(ended_on__gt=open_on), issued_on__lte=open_on)


def boards(reader: User | None, *, now: dt.datetime) -> list[Version]:
    """The series whose bulletin boards the reader may watch today."""
    book, allowed = catalogue.current(), catalogue.series_for(reader)
    return [
        each
        for each in book
        if isinstance(each.rules, Traded)
        and each.rules.bulletin_board
        and book.on(each.series, now.astimezone(each.rules.zone).date()) is each
        and (allowed is None or each.series in allowed)
    ]


def board(reader: User | None, series: str, day: dt.date | None = None, *, now: dt.datetime) -> Board:
    """A day's deals, bids and offers as they stand, by default today's in the series' zone."""
    book, allowed = catalogue.current(), catalogue.series_for(reader)
    if book.known(series) and allowed is not None and series not in allowed:
        raise Refusal(f"Your subscription does not include {series}.", Cause.FORBIDDEN, field="series")
    day = day or catalogue.today(series, now=now)
    version = book.on(series, day)
    if not (version and isinstance(rules := version.rules, Traded) and rules.bulletin_board and rules.market):
        raise Refusal(f"{series} has no bulletin board on {day}.", Cause.NOT_FOUND, field="series")
    start, end = calendars.day_bounds(rules, day)
    rows = Deal.objects.filter(in_market(rules.market), traded_at__gte=start, traded_at__lt=end).exclude(
        kind="posted"
    )
    naming = {market for market in rules.market.keys if book.names_counterparties(market)}
    postings = []
    for *columns, confidential in rows.order_by("-received_at", "-id").values_list(
        *Posting._fields, "confidential"
    ):
        posting = Posting(*columns)
        named = not confidential and (posting.location, posting.grade, posting.basis) in naming
        buyer, seller = (posting.buyer, posting.seller) if named else (None, None)
        postings.append(posting._replace(buyer=buyer or None, seller=seller or None))
    return Board(version, day, postings)


def _of(reader: User | None, report: str) -> Q:
    return Q(report__in=[each.code for each in ([entitled(reader, report)] if report else reports(reader))])
