"""Reviews of methodology: the figures for one, and when each series is due. They are for staff."""

from collections import Counter
from datetime import date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from django.db.models import Max, Min, QuerySet

from audit.models import Role, User
from audit.refusals import Cause, Refusal
from audit.selectors import people
from audit.selectors.records import batches
from bunkers.engine import numbers
from bunkers.engine.methodology import External
from bunkers.models import Assessment, Complaint, Deal, MethodologyVersion, Review
from bunkers.selectors import catalogue, companies

YEAR = timedelta(days=365)


class Liquidity(NamedTuple):
    """A series' published days, by the guide's five measures. Fractions are decimal text.

    Liquidity: deals used, their volume in the series' unit of volume, bids and offers. Visibility: sources.
    Consistency: days with deals, with judgement and with no price. Quality: deals left out, days corrected,
    complaints. Usage: the clients who are entitled to it, and the series that read it.
    """

    days_published: int
    days_with_deals: int
    days_with_judgement: int
    days_without_price: int
    days_corrected: int
    deals: int
    deals_per_day: str
    volume: str
    deals_left_out: int
    bids_and_offers: int
    sources: int
    largest_source_percent: str
    complaints: int
    subscribers: int
    derived_series: int


class Due(NamedTuple):
    series: str
    name: str
    reports: tuple[str, ...]
    last_reviewed: date | None
    due_on: date
    overdue: bool


def reviews(reader: User | None, *, series: str = "") -> QuerySet[Review]:
    """Newest first. `Liquidity(**review.figures)` reads the figures."""
    found = Review.objects.select_related("recorded_by").order_by("-id")
    if reader and not reader.on_staff:
        return found.none()
    return found.filter(series=series) if series else found


def schedule(reader: User | None, *, now: datetime) -> list[Due]:
    """Each published series, soonest first. It is due a year after its last review, or its start here."""
    _check_staff(reader)
    book, today = catalogue.current(), now.date()
    reviewed = dict(Review.objects.values_list("series").annotate(Max("recorded_at")))
    found = []
    for code, loaded in MethodologyVersion.objects.values_list("series").annotate(Min("recorded_at")):
        version = book.on(code, today)
        if version and (not isinstance(version.rules, External) or version.rules.carried):
            last = reviewed[code].date() if code in reviewed else None
            due_on = (last or max(loaded.date(), book.versions[code][0].applies_from or date.min)) + YEAR
            found.append(Due(code, version.rules.name, version.rules.reports, last, due_on, due_on < today))
    return sorted(found, key=lambda each: (each.due_on, each.series))


def overdue(reader: User | None, *, now: datetime) -> list[Due]:
    return [each for each in schedule(reader, now=now) if each.overdue]


def past_year(now: datetime) -> tuple[date, date]:
    return now.date() - YEAR + date.resolution, now.date()


def liquidity(reader: User | None, series: str, first: date, last: date) -> Liquidity:
    _check_staff(reader)
    book = catalogue.current()
    reports = set(book.describing(series, last).rules.reports)
    days = Assessment.objects.filter(series=series, date__range=(first, last))
    signed = list(days.filter(sign_off__withdrawn=False).values_list("sign_off__workings", flat=True))
    statistics = [[working["statistics"] for working in workings] for workings in signed]
    uses = [use for workings in signed for working in workings for use in working["inputs"]]
    used = {entry for entry, included, *_ in uses if included}
    sources: Counter[str] = Counter()
    kinds: Counter[str] = Counter()
    register = companies.register()
    for batch in batches(list({use[0] for use in uses})):
        for entry, kind, source in Deal.history.filter(pk__in=batch).values_list("pk", "kind", "source"):
            kinds[kind] += 1
            if kind == "deal" and entry in used:
                sources[register.identity(source)] += 1
    deals = sources.total()
    volumes = (Decimal(each.get("volume_total", 0)) for day in statistics for each in day)
    return Liquidity(
        days_published=len(signed),
        days_with_deals=sum(any(each["deals"] for each in day) for day in statistics),
        days_with_judgement=sum(any(each["judgement"] != "none" for each in day) for day in statistics),
        days_without_price=days.filter(state=Assessment.State.NO_PRICE).count(),
        days_corrected=days.filter(sign_off__correction__isnull=False).count(),
        deals=deals,
        deals_per_day=_ratio(deals, len(signed)),
        volume=f"{numbers.trimmed(numbers.total(map(numbers.exact, volumes))):f}",
        deals_left_out=kinds["deal"] - deals,
        bids_and_offers=kinds["bid"] + kinds["offer"],
        sources=len(sources),
        largest_source_percent=_ratio(100 * max(sources.values(), default=0), deals),
        complaints=Complaint.objects.filter(series=series, received_on__range=(first, last)).count(),
        subscribers=sum(
            not each.restricted or not reports.isdisjoint(each.entitlements)
            for each in people.active(Role.CLIENT)
        ),
        derived_series=len(book.downstream([series])) - 1,
    )


def _ratio(part: int, whole: int) -> str:
    return f"{numbers.trimmed(Fraction(part, whole or 1), 1):f}"


def _check_staff(reader: User | None) -> None:
    if reader and not reader.on_staff:
        raise Refusal("Only staff can read the reviews of methodology.", Cause.FORBIDDEN)
