"""What an editor weighs before deciding on a deal: its effect on prices, and its source's record."""

from datetime import date, datetime, timedelta
from statistics import median_high
from typing import NamedTuple

from django.db.models import QuerySet
from msgspec.structs import replace

from bunkers.catalogue.catalogue import Catalogue
from bunkers.engine import assessments as engine
from bunkers.engine import cases
from bunkers.engine.cases import Result
from bunkers.engine.market import MarketKey
from bunkers.engine.methodology import Posted
from bunkers.engine.methods.posted import EARLIER_POSTINGS
from bunkers.models import Assessment, Deal, Decision, Exclusion, Inquiry
from bunkers.selectors import assessments, catalogue, companies
from bunkers.selectors.market import in_market

TRACK_RECORD_DAYS = 365


class Effect(NamedTuple):
    """One price as it stands, with the deal counted whatever is against it, and without the deal."""

    series: str
    date: date
    period: str
    standing: Result
    with_deal: Result
    without_deal: Result


class Outcome(NamedTuple):
    """One price before and after a proposed decision."""

    series: str
    date: date
    period: str
    before: Result
    after: Result


class TrackRecord(NamedTuple):
    """A source's reports of the last year: how many, and how many were mended, late or excluded by decision.

    `minutes_to_answer` is the median over the inquiries that it answered, and 0 if it answered none.
    """

    reports: int
    amended: int
    cancelled: int
    late: int
    excluded: int
    inquiries: int
    unanswered: int
    minutes_to_answer: int


def readers(deal: Deal) -> list[tuple[str, date]]:
    """The assessments that read a deal, as series and date: its day's, and a posting's later drafts."""
    book = catalogue.current()
    own_day = [
        (each.series, day)
        for each, day in book.readers(deal.market, deal.traded_at)
        if book.is_due(each.series, day)
    ]
    return own_day + list(
        later_readers(deal).filter(state=Assessment.State.DRAFT).values_list("series", "date")
    )


def later_readers(deal: Deal) -> QuerySet[Assessment]:
    """The assessments of later days that have a posted price among their last postings."""
    found = Assessment.objects.none()
    for version in catalogue.current().markets.get(deal.market, ()) if deal.kind == "posted" else ():
        if isinstance(rules := version.rules, Posted) and rules.market:
            newer = Deal.objects.filter(in_market(rules.market), kind="posted", traded_at__gt=deal.traded_at)
            times = list(newer.order_by("traded_at").values_list("traded_at", flat=True)[:EARLIER_POSTINGS])
            last = times[-1].astimezone(rules.zone).date() if len(times) == EARLIER_POSTINGS else date.max
            posted_on = deal.traded_at.astimezone(rules.zone).date()
            found |= Assessment.objects.filter(series=version.series, date__gt=posted_on, date__lte=last)
    return found.order_by("date")


def effects(deal: Deal) -> list[Effect]:
    """What the deal does to each price that reads it. A published day is worked out as it was signed."""
    found = []
    for series, day in readers(deal):
        draft = assessments.draft(series, day)
        with_deal, without = (engine.supposing(draft.case, deal.id, included=each) for each in (True, False))
        for results in zip(draft.results, with_deal, without, strict=False):
            if any(use.deal.id == deal.id for use in results[0].uses):
                found.append(Effect(series, day, results[0].period, *results))
    return found


def outcomes(decision: Decision) -> list[Outcome]:
    """What approving a proposed decision would do to the prices that hold its deal."""
    found = []
    for series, day in readers(decision.deal):
        if decision.series in ("", series):
            draft = assessments.draft(series, day)
            supposed = cases.Decision(
                id=decision.id,
                entry=max((each.entry for each in draft.case.decisions), default=0) + 1,
                kind=decision.kind,
                deal=decision.deal_id,
                despite=tuple(decision.despite),
                twin=decision.twin_id,
                reverses=decision.reverses_id,
            )
            after = engine.assess(replace(draft.case, decisions=(*draft.case.decisions, supposed)))
            for old, new in zip(draft.results, after, strict=False):
                if any(use.deal.id == decision.deal_id for use in old.uses):
                    found.append(Outcome(series, day, old.period, old, new))
    return found


def minutes_to_cutoff(deal: Deal) -> int | None:
    """How long before the earliest cut-off that applies the deal arrived. Negative if it was late."""
    left = _time_left(deal.market, deal.traded_at, deal.received_at, catalogue.current())
    return None if left is None else left // timedelta(minutes=1)


def track_record(source: str, *, now: datetime) -> TrackRecord:
    since = now - timedelta(days=TRACK_RECORD_DAYS)
    names = companies.names_of(source)
    deals = Deal.objects.filter(source__in=names, traded_at__gte=since)
    inquiries = Inquiry.objects.filter(company__in=names, asked_at__gte=since)
    waits = [each.answered_at - each.asked_at for each in inquiries if each.answered_at]
    rows = list(
        deals.values_list(
            "id", "entry", "cancelled", "traded_at", "received_at", "location", "grade", "basis"
        )
    )
    excluded = Exclusion.objects.filter(reason="decision", deal__in=deals).exclude(
        state=Exclusion.State.LAPSED
    )
    book = catalogue.current()
    return TrackRecord(
        reports=len(rows),
        amended=sum(id != entry and not cancelled for id, entry, cancelled, *_ in rows),
        cancelled=sum(row[2] for row in rows),
        late=sum((_time_left(row[5:], row[3], row[4], book) or timedelta()) < timedelta() for row in rows),
        excluded=excluded.values("deal").distinct().count(),
        inquiries=len(inquiries),
        unanswered=len(inquiries) - len(waits),
        minutes_to_answer=median_high(wait // timedelta(minutes=1) for wait in waits) if waits else 0,
    )


def _time_left(
    market: MarketKey, traded_at: datetime, received_at: datetime, book: Catalogue
) -> timedelta | None:
    cutoffs = (book.calendars.cutoff(version.rules, day) for version, day in book.readers(market, traded_at))
    return min((cutoff - received_at for cutoff in cutoffs if cutoff), default=None)
