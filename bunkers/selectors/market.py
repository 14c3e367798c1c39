"""Deals and external values. Staff see all; a contributor sees its own company's."""

from datetime import UTC, date, datetime, time, timedelta

from django.db.models import Q, QuerySet

from audit.models import Role, User
from audit.refusals import Cause, Refusal
from bunkers.engine import assessments, calendars
from bunkers.engine.methodology import Market, market_of
from bunkers.models import Deal, Value
from bunkers.selectors import catalogue, companies


def in_market(market: Market) -> Q:
    return Q(location__in=market.locations, grade=market.grade, basis=market.basis)


def midnight(day: date) -> datetime:
    return datetime.combine(day, time(), UTC)


def deals(
    reader: User,
    *,
    series: str = "",
    first: date | None = None,
    last: date | None = None,
    kind: str = "",
    source: str = "",
    ref: str = "",
) -> QuerySet[Deal]:
    """Newest first. The dates are in the zone of `series`, or with none, in UTC."""
    found = Deal.objects.order_by("-id")
    if reader.role == Role.CONTRIBUTOR:
        found = found.filter(source__in=companies.names_of(reader.organisation))
    elif not reader.on_staff:
        return found.none()
    start, end = first and midnight(first), last and midnight(last + date.resolution)
    if series:
        rules = catalogue.current().describing(series, last or first or date.max).rules
        market = market_of(rules)
        found = found.filter(in_market(market)) if market else found.none()
        start, end = (
            first and calendars.day_bounds(rules, first)[0],
            last and calendars.day_bounds(rules, last)[1],
        )
    if source:
        found = found.filter(source__in=companies.names_of(source))
    wanted = {"traded_at__gte": start, "traded_at__lt": end, "kind": kind, "ref": ref}
    return found.filter(**{name: value for name, value in wanted.items() if value})


def deal_with_ref(ref: str, source: str = "") -> Deal:
    found = Deal.objects.filter(ref=ref)
    matches = list(found.filter(source__in=companies.names_of(source)) if source else found)
    if not matches:
        raise Refusal(f'There is no deal "{ref[:200]}".', Cause.NOT_FOUND, field="deal")
    if len(matches) > 1:
        sources = ", ".join(sorted(deal.source for deal in matches))
        raise Refusal(
            f'Several sources have a deal "{ref}": {sources}. Name one with --source.', field="deal"
        )
    return matches[0]


def values(*, series: str = "", first: date | None = None, last: date | None = None) -> QuerySet[Value]:
    wanted = {"series": series, "date__gte": first, "date__lte": last}
    return Value.objects.filter(**{name: value for name, value in wanted.items() if value}).order_by("-id")


def value_on(series: str, day: date, period: str = "") -> Value:
    value = Value.objects.filter(series=catalogue.current().known(series), date=day, period=period).first()
    if value is None:
        raise Refusal(
            f"{series} has no value for {day} {period}".strip() + ".", Cause.NOT_FOUND, field="value"
        )
    return value


def missing_values(day: date) -> dict[str, list[str]]:
    """The external series that still lack a value for the day, each with the series that ask for it."""
    book = catalogue.current()
    asking: dict[tuple[str, date, date], list[str]] = {}
    for code in book.due(day):
        version = book.describing(code, day)
        needs = [need for need in assessments.needs(version, day) if need.waits]
        needs += assessments.fallback_needs(version, day)
        for need in needs:
            if book.is_external(need.series, day):
                asking.setdefault((need.series, need.first, need.last), []).append(code)
    present: dict[tuple[date, date], set[str]] = {}
    missing: dict[str, list[str]] = {}
    for (series, first, last), codes in sorted(asking.items()):
        if (first, last) not in present:
            wanted = [code for code, *dates in asking if dates == [first, last]]
            recorded = Value.objects.filter(series__in=wanted, date__range=(first, last), value__isnull=False)
            present[first, last] = set(recorded.values_list("series", flat=True).distinct())
        if series not in present[first, last]:
            missing.setdefault(series, []).extend(codes)
    return missing


def priced_against(indexes: set[str], first: date, last: date) -> set[str]:
    """The series that read a deal of about these days that is priced against one of these series."""
    near = midnight(first) - timedelta(days=1), midnight(last) + timedelta(days=2)
    linked = Deal.objects.filter(traded_at__range=near, index__in=indexes)
    readers = catalogue.current().markets
    return {
        version.series
        for market in linked.values_list("location", "grade", "basis").distinct()
        for version in readers.get(market, ())
    }
