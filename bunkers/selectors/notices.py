"""The notices that a reader is entitled to."""

from django.db.models import Q, QuerySet, TextField
from django.db.models.functions import Cast

from audit.models import User
from bunkers.models import Notice
from bunkers.selectors import catalogue


def of_reports(reader: User) -> Q:
    """A filter for rows annotated with `listed_reports`, the text of their JSON list of reports."""
    reports = catalogue.reports_for(reader)
    if reports is None:
        return Q()
    return Q(*(Q(listed_reports__contains=f'"{code}"') for code in reports), Q(pk__in=()), _connector=Q.OR)


def notices(reader: User) -> QuerySet[Notice]:
    """Newest first."""
    return (
        Notice.objects.alias(listed_reports=Cast("reports", TextField()))
        .filter(of_reports(reader))
        .order_by("-id")
    )
