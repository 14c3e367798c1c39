"""The review queue."""

from datetime import datetime, timedelta
from decimal import Decimal

from django.db.models import DecimalField, Q, QuerySet
from django.db.models.functions import Abs, Cast

from bunkers.models import Exclusion
from bunkers.selectors import companies


def queue(
    *,
    state: str = "",
    series: str = "",
    location: str = "",
    reason: str = "",
    person: int | None = None,
    source: str = "",
    older_than_days: int | None = None,
    least_effect: Decimal | None = None,
    now: datetime,
) -> QuerySet[Exclusion]:
    """Oldest first.

    `reason` is that of the exclusion or of its decision, and `person` proposed or approved it.
    """
    wanted = {"state": state, "series": series, "deal__location": location}
    found = Exclusion.objects.filter(**{name: value for name, value in wanted.items() if value})
    if reason:
        found = found.filter(Q(reason=reason) | Q(decision__reason=reason))
    if person is not None:
        found = found.filter(Q(decision__recorded_by=person) | Q(decision__decided_by=person))
    if source:
        found = found.filter(deal__source__in=companies.names_of(source))
    if older_than_days is not None:
        found = found.filter(recorded_at__lte=now - timedelta(days=min(max(older_than_days, 0), 36_500)))
    if least_effect is not None:
        size = Abs(Cast("effect", DecimalField(max_digits=30, decimal_places=15)))
        found = found.alias(size=size).filter(size__gte=least_effect)
    related = ("deal", "decision__recorded_by", "decision__decided_by", "reviewed_by")
    return found.select_related(*related).order_by("id")
