"""Whose history and log entries a member of staff may read, with their sealed parts."""

from collections.abc import Callable
from typing import Any

from django.db.models import Q, QuerySet

from audit.models import Entry, IntegrityCheck, Token, User
from audit.models.records import Record
from audit.selectors import records
from bunkers.models import Interest, Pack
from bunkers.selectors import complaints, escalations, surveillance
from bunkers.selectors.surveillance import OVERSEERS

_FOR_OVERSEERS = (IntegrityCheck, Interest, Pack, Token, User)
_GUARDED_LISTS: tuple[Callable[[User], QuerySet[Any]], ...] = (
    complaints.complaints,
    escalations.escalations,
    escalations.evidence,
    escalations.inquiries,
    surveillance.alerts,
)


def open_to(reader: User) -> Q:
    """A filter of entries, so that the log is no way round the lists that hide a record from this reader."""
    if not reader.on_staff:
        return Q(pk__in=())
    allowed = Q()
    for model in () if reader.role in OVERSEERS else _FOR_OVERSEERS:
        allowed &= ~_about(model)
    for visible in (listing(reader) for listing in _GUARDED_LISTS):
        allowed &= ~_about(visible.model) | Q(record__in=visible.values("id"))
    return allowed


def readable(reader: User, id: int) -> Record:
    """The record with this id, or that this entry is about, if the reader may see all its versions."""
    return records.any_record(records.get(Entry.objects.filter(open_to(reader)), id).position)


def _about(model: type[Record]) -> Q:
    return Q(action__startswith=f"{model.subject}.")
