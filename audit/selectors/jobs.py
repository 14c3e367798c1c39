"""The work that is still to do."""

from collections.abc import Collection
from datetime import datetime, timedelta
from typing import NamedTuple

from django.db.models import Count, Min, Q, QuerySet

from audit.models import Job
from audit.selectors.records import batches


class Queue(NamedTuple):
    waiting: int
    failed: int
    age: timedelta
    """Since the oldest job was asked for that no worker has taken, or that is failing."""


def unfinished() -> QuerySet[Job]:
    return Job.objects.filter(state__in=(Job.State.WAITING, Job.State.FAILED)).order_by("id")


def queue(*, now: datetime) -> Queue:
    waiting = Q(state=Job.State.WAITING)
    found = unfinished().aggregate(
        waiting=Count("id", filter=waiting),
        failed=Count("id", filter=~waiting),
        oldest=Min("asked_at", filter=waiting & (Q(due_at__lte=now) | Q(attempts__gt=0))),
    )
    return Queue(found["waiting"], found["failed"], max(now - (found["oldest"] or now), timedelta()))


def last_asked(kind: str, *, now: datetime) -> datetime | None:
    """A job from the future, asked for while the clock was wrong, does not count."""
    asked = Job.objects.filter(kind=kind, asked_at__lte=now).order_by("-id")
    return asked.values_list("asked_at", flat=True).first()


def unasked(keys: Collection[str]) -> list[str]:
    """Those of the keys that no job has, in their order."""
    known = Job.objects.values_list("key", flat=True)
    asked = {key for batch in batches(list(keys)) for key in known.filter(key__in=batch)}
    return [key for key in keys if key not in asked]
