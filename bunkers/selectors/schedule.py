"""How the desk is keeping to its times."""

from datetime import datetime, timedelta

from bunkers.models import Assessment
from bunkers.selectors import catalogue


def late_sign_offs(*, after: timedelta, now: datetime) -> int:
    """How many drafts are still unsigned, longer than `after` from their cut-off."""
    book, due_by = catalogue.current(), now - after
    drafts = Assessment.objects.filter(state=Assessment.State.DRAFT)
    # A day this old has closed in every zone.
    closed = due_by.date() - timedelta(days=2)
    return drafts.filter(date__lte=closed).count() + sum(
        book.calendars.drafted_at(book.describing(code, day).rules, day) < due_by
        for code, day in drafts.filter(date__gt=closed).values_list("series", "date")
    )
