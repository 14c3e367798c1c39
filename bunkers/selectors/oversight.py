"""What falls due for those who oversee, and the sources that they watch."""

from datetime import date, datetime, timedelta
from typing import Any, NamedTuple

from django.db.models import Case, Count, DateField, F, Max, Q, QuerySet, When

from audit.models import User
from bunkers.models import Alert, Complaint, Deal, Escalation
from bunkers.selectors import complaints, escalations, surveillance
from bunkers.selectors.screening import TRACK_RECORD_DAYS


class Due(NamedTuple):
    """An open alert, complaint or escalation. `by` is a time, or for a complaint a day, or none on appeal."""

    record: Alert | Complaint | Escalation
    owner: User | None
    by: date | None
    overdue: bool


def complaints_by_due_date(reader: User) -> QuerySet[Complaint]:
    """Each has `due_on`: the day for its next step, or none. Appeals, which have none, come first."""
    due_on = Case(
        When(state=Complaint.State.RECEIVED, then="acknowledge_by"),
        When(state=Complaint.State.ACKNOWLEDGED, then="answer_by"),
        output_field=DateField(),
    )
    found = complaints.complaints(reader).select_related("complainant", "investigator")
    return found.annotate(due_on=due_on).order_by(due_on.asc(nulls_first=True), "id")


def open_complaints(reader: User) -> QuerySet[Complaint]:
    return complaints_by_due_date(reader).exclude(
        state__in=(Complaint.State.ANSWERED, Complaint.State.CLOSED)
    )


def sources(*, now: datetime) -> QuerySet[Any, Any]:
    """Each name that reported in the last year, the busiest first, with counts of its reports."""
    recent = Deal.objects.filter(traded_at__gte=now - timedelta(days=TRACK_RECORD_DAYS))
    counted = recent.values("source").annotate(
        reports=Count("id"),
        amended=Count("id", filter=Q(cancelled=False, entry__gt=F("id"))),
        cancellations=Count("id", filter=Q(cancelled=True)),
        last=Max("received_at"),
    )
    return counted.order_by("-reports", "source")


def due(reader: User, *, now: datetime) -> list[Due]:
    """Soonest first."""
    timed: list[Alert | Escalation] = [
        *escalations.escalations(reader, state=Escalation.State.OPEN),
        *surveillance.alerts(reader, state=Alert.State.OPEN),
    ]
    found = [Due(each, each.owner, each.due_at, each.due_at < now) for each in timed]
    for complaint in open_complaints(reader):
        by = complaint.due_on  # type: ignore[attr-defined]
        found.append(Due(complaint, complaint.investigator, by, bool(by and by < now.date())))
    return sorted(found, key=lambda each: (not each.overdue, each.by.isoformat() if each.by else ""))
