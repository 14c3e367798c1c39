"""What surveillance finds in the published days, and who may read its alerts."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from fractions import Fraction

from django.db.models import Q, QuerySet

from audit.models import Role, User
from bunkers.engine import assessments as engine
from bunkers.engine import surveillance
from bunkers.engine.companies import Register
from bunkers.engine.surveillance import Day, Finding, Removal
from bunkers.models import Alert, Assessment, Exclusion, SignOff
from bunkers.selectors import assessments, catalogue, companies

OVERSEERS = (Role.COMPLIANCE, Role.MANAGER)
CATCH_UP = timedelta(days=7)
"""A series is looked at for this long after each publication, so that a missed night loses nothing."""


def alerts(reader: User, *, state: str = "", pattern: str = "", series: str = "") -> QuerySet[Alert]:
    """Newest first, for staff alone.

    One about a person is for the other overseers alone.
    """
    wanted = {"state": state, "pattern": pattern, "series": series}
    found = Alert.objects.filter(**{name: value for name, value in wanted.items() if value})
    found = found.filter(
        Q(person__isnull=True) | ~Q(person=reader) if reader.role in OVERSEERS else Q(person=None)
    )
    return (
        found.select_related("owner", "person", "closed_by").order_by("-id")
        if reader.on_staff
        else found.none()
    )


def findings(day: date) -> list[Finding]:
    """Every pattern in the days up to this one. Nothing is stored."""
    recent = SignOff.objects.filter(date__range=(day - CATCH_UP, day)).values_list(
        "series", "deals", "judgements"
    )
    register = companies.register()
    found = [
        finding
        for series in sorted({series for series, deals, judgements in recent if deals or judgements})
        for days in _published(series, day, register)
        for finding in surveillance.watch(days)
    ]
    return [*found, *surveillance.leaning_exclusions(_removals(day), day)]


def episode(finding: Finding) -> Alert | None:
    """The alert on the same matter whose days overlap a finding's."""
    pattern, series, period, about = finding.matter
    same = Alert.objects.filter(pattern=pattern, series=series, period=period, about=about)
    return same.filter(last_day__gte=finding.first_day, first_day__lte=finding.last_day).order_by("id").last()


def _published(series: str, last: date, register: Register) -> Iterator[list[Day]]:
    """The last published days of each period, oldest first."""
    rows = Assessment.objects.filter(state=Assessment.State.PUBLISHED, series=series, date__lte=last)
    signed = rows.filter(sign_off__withdrawn=False).order_by("-date").values_list("sign_off", flat=True)
    calendars = catalogue.current().calendars
    periods = defaultdict(list)
    for sign_off in list(signed[: surveillance.WINDOW_DAYS])[::-1]:
        case = assessments.signed_case(sign_off)
        for result in engine.assess(case):
            periods[result.period].append(
                Day(case, result, calendars.cutoff(case.rules, case.date), register)
            )
    yield from periods.values()


def _removals(day: date) -> Iterator[Removal]:
    recent = Exclusion.objects.filter(
        date__range=(day - timedelta(days=surveillance.LEANING_DAYS), day),
        reason="decision",
        effect__isnull=False,
    )
    rows = recent.exclude(state=Exclusion.State.LAPSED).order_by("id")
    for decision, dated, effect, *people in rows.values_list(
        "decision", "date", "effect", "decision__recorded_by", "decision__decided_by"
    ):
        yield Removal(decision, dated, tuple(filter(None, people)), Fraction(effect or 0))
