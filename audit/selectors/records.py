"""Finding a record by its id, and its past by its history."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, TypeVar

from django.db.models import Model, QuerySet

from audit.models import Entry, User
from audit.models.layouts import layouts
from audit.models.records import Record
from audit.refusals import Cause, Refusal

Row = TypeVar("Row", bound=Model)
Item = TypeVar("Item")
LARGEST_ID = 2**63 - 1


def get(rows: "type[Row] | QuerySet[Row]", id: int | str) -> Row:
    """The row with this id, or a refusal. Give a queryset to look only among what a reader may see."""
    among = rows if isinstance(rows, QuerySet) else rows._default_manager.all()
    text = str(id)[:30]
    row = (
        among.filter(pk=int(text)).first()
        if text.isascii() and text.isdigit() and int(text) <= LARGEST_ID
        else None
    )
    if row is None:
        raise Refusal(f"There is no {among.model._meta.verbose_name} {text}.", Cause.NOT_FOUND, field="id")
    return row


def batches(items: Sequence[Item], size: int = 5000) -> Iterator[Sequence[Item]]:
    """Slices that are short enough for an IN clause on any database."""
    return (items[at : at + size] for at in range(0, len(items), size))


@dataclass(frozen=True)
class Change:
    field: str
    before: Any
    after: Any


@dataclass(frozen=True)
class Step:
    """One version of a record, and how it differs from the one before."""

    entry: int
    action: str
    at: datetime
    actor: User | None
    reason: str
    changes: list[Change]


def any_record(id: int) -> Record:
    """The record of any kind that has this id, or that the entry at this position is about."""
    entry = get(Entry, id)
    return get(layouts()[entry.action.partition(".")[0]].model, entry.record)


def timeline(record: Record) -> list[Step]:
    """Every version of a record, oldest first. Sealed fields are shown, so it is for staff alone."""
    layout = layouts()[record.subject]
    rows: list[Any] = [record]
    if layout.history:
        rows = list(layout.history._default_manager.filter(id=record.id).order_by("history_id"))
    entries = Entry.objects.select_related("actor").in_bulk([row.pk for row in rows])
    shown = [field for field in layout.fields if field.name not in ("recorded_at", "recorded_by")]
    steps = []
    for before, row in zip([None, *rows], rows, strict=False):
        if before is None:
            values = ((field.name, getattr(row, field.attname)) for field in shown)
            changes = [Change(name, None, value) for name, value in values if value]
        else:
            delta = row.diff_against(before, included_fields=[field.name for field in shown])
            changes = [Change(change.field, change.old, change.new) for change in delta.changes]
        entry, reason = entries[row.pk], getattr(row, "history_change_reason", None) or ""
        steps.append(Step(entry.position, entry.action, entry.at, entry.actor, reason, changes))
    return steps
