"""Consultations as each reader may see them."""

from collections.abc import Collection, Iterable
from datetime import date, datetime
from typing import NamedTuple

import msgspec
from django.db.models import Max, Q, QuerySet, TextField
from django.db.models.functions import Cast

from audit.models import User
from audit.refusals import one_of
from bunkers.catalogue.consultations import Difference, rules_as_toml
from bunkers.engine.consultations import Impact
from bunkers.engine.methodology import Version, from_data
from bunkers.models import Assessment, Comment, Consultation, Price
from bunkers.selectors import catalogue
from bunkers.selectors.notices import of_reports

State = Consultation.State


class SeriesChange(NamedTuple):
    """`kind` is change, start or end. `derived` are the series that rest on this one."""

    series: str
    name: str
    kind: str
    differences: list[Difference]
    derived: list[str]


class ShownComment(NamedTuple):
    """`author` is a client's organisation or username, and is None for every other client."""

    id: int
    text: str
    confidential: bool
    response: str
    made_at: datetime
    author: str | None
    own: bool


def consultations(reader: User | None) -> QuerySet[Consultation]:
    """Newest first. Staff see all, and a client those of its reports that have been announced."""
    found = Consultation.objects.order_by("-id")
    if reader is None or reader.on_staff:
        return found
    announced = found.filter(announced_at__isnull=False)
    return announced.alias(listed_reports=Cast("reports", TextField())).filter(of_reports(reader))


def with_status(found: QuerySet[Consultation], status: str, *, now: datetime) -> QuerySet[Consultation]:
    """Those for which `Consultation.status` gives this answer."""
    timed = {
        "open": Q(state=State.OPEN, deadline__gte=now),
        "closed": Q(state=State.OPEN, deadline__lt=now),
        "decided": Q(implementation_date__gt=now.date()),
        "in_effect": Q(implementation_date__lte=now.date()),
    }
    return found.filter(timed.get(one_of(status, Consultation.STATUSES, "status"), Q(state=status)))


def changes(consultation: Consultation) -> list[SeriesChange]:
    """The proposal, key by key. It costs no query."""
    return [
        SeriesChange(
            each["series"],
            each["rules"]["name"],
            each["kind"],
            [Difference(*row) for row in each["differences"]],
            each["derived"],
        )
        for each in consultation.changes
    ]


def impact(reader: User | None, consultation: Consultation) -> list[Impact]:
    """The impact study of each changed series whose prices the reader may see. It costs no query."""
    reports = catalogue.reports_for(reader)
    allowed = {
        each["series"]
        for each in consultation.changes
        if reports is None or reports & set(each["published_in"])
    }
    return [msgspec.convert(each, Impact) for each in consultation.impact if each["series"] in allowed]


def comments(reader: User, ids: Collection[int], *, now: datetime) -> dict[int, list[ShownComment]]:
    """By consultation. A client sees its own, and after the deadline all that are not confidential."""
    rows = Comment.objects.filter(consultation__in=consultations(reader).filter(id__in=ids).values("id"))
    if not reader.on_staff:
        rows = rows.filter(Q(recorded_by=reader) | Q(confidential=False, consultation__deadline__lt=now))
    found: dict[int, list[ShownComment]] = {id: [] for id in ids}
    for row in rows.select_related("recorded_by").order_by("id"):
        by, own = row.recorded_by, row.recorded_by_id == reader.id
        author = by.organisation or by.username if own or reader.on_staff else None
        found[row.consultation_id].append(
            ShownComment(row.id, row.text, row.confidential, row.response, row.recorded_at, author, own)
        )
    return found


def stale_series(consultation: Consultation) -> list[str]:
    """The series of a pending proposal that have had another version since it was made."""
    if consultation.state not in Consultation.PENDING:
        return []
    versions = catalogue.current().versions
    return [
        each["series"]
        for each in consultation.changes
        if each["base"] != (versions[each["series"]][-1].entry if each["series"] in versions else None)
    ]


def earliest_implementation(consultation: Consultation, *, now: datetime) -> date:
    """The first day after today in every zone concerned, the series' last versions and all settled days."""
    book = catalogue.current()
    known = [each["series"] for each in consultation.changes if each["series"] in book.versions]
    reached = book.downstream(known)
    settled = Assessment.objects.exclude(state=Assessment.State.DRAFT)
    passed: Iterable[date | None] = (
        now.date(),
        *(now.astimezone(each.rules.zone).date() for each in proposed_versions(consultation)),
        *(now.astimezone(each.rules.zone).date() for code in reached for each in book.versions[code]),
        *(book.versions[code][-1].applies_from for code in known),
        *(
            rows.filter(series__in=reached).aggregate(day=Max("date"))["day"]
            for rows in (settled, Price.objects.all())
        ),
    )
    return max(day for day in passed if day) + date.resolution


def proposed_versions(consultation: Consultation) -> list[Version]:
    return [
        Version(each["series"], from_data(each["rules"]), ended=each["kind"] == "end")
        for each in consultation.changes
    ]


def series_toml(series: str) -> str:
    """The rules of a series' last version, to edit and hand to `propose_change` with its `series`."""
    book = catalogue.current()
    return rules_as_toml(book.versions[book.known(series)][-1].rules)
