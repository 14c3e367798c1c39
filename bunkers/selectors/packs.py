"""Which entries a period's pack holds."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from typing import Any

from django.db.models import Max, Min, Q, QuerySet

from audit.models import Checkpoint, Entry, SigningKey, User
from audit.selectors import log
from audit.selectors.records import batches
from bunkers.engine import signoffs
from bunkers.engine.packs.archive import Line, Rotation, opening
from bunkers.engine.receipts import Proven
from bunkers.models import Assessment, Company, Complaint, Deal, Escalation, Exclusion, Pack, SignOff

_BATCH = 2000


def made() -> QuerySet[Pack]:
    """Newest first."""
    return Pack.objects.select_related("recorded_by").order_by("-id")


def extent(first: date, last: date) -> tuple[int, Checkpoint]:
    """Where a period's range starts, and the checkpoint at which it ends. Both lie between transactions."""
    begins, ends = opening(first), opening(last + timedelta(days=3))
    deals = Deal.objects.filter(traded_at__range=(begins, ends))
    assessments = Assessment.objects.filter(date__range=(first, last))
    concerning: list[QuerySet[Any]] = [
        deals,
        assessments,
        Complaint.objects.filter(Q(date__range=(first, last)) | Q(received_on__range=(first, last))),
        Exclusion.objects.filter(date__range=(first, last)),
        Escalation.objects.filter(Q(date__range=(first, last)) | Q(deal__traded_at__range=(begins, ends))),
    ]
    start, size = log.size_at(begins), max(log.size_at(ends), 1)
    for rows in concerning:
        if (span := rows.aggregate(first=Min("id"), last=Max("entry")))["last"] is not None:
            start, size = min(start, span["first"]), max(size, span["last"] + 1)
    signed = SignOff.objects.filter(date__range=(first, last)).aggregate(first=Min("id"), last=Max("id"))
    if signed["last"] is not None:
        start, size = min(start, signed["first"]), max(size, signed["last"] + 1)
    before = Checkpoint.objects.filter(size__lte=start).aggregate(size=Max("size"))["size"]
    return before or 0, log.checkpoint(size)


def lines(start: int, size: int) -> Iterator[Line]:
    for at in range(start, size, _BATCH):
        yield from _lines(Entry.objects.filter(position__gte=at, position__lt=min(at + _BATCH, size)))


def lines_at(positions: Sequence[int]) -> Iterator[Line]:
    for batch in batches(positions, _BATCH):
        yield from _lines(Entry.objects.filter(position__in=batch))


def earlier(start: int, size: int) -> list[int]:
    """The entries that a range rests on, the people and aliases, and the entry just before it."""
    if not start:
        return []
    wanted = {start - 1}
    wanted.update(User.history.filter(history_id__lt=start).values_list("history_id", flat=True))
    wanted.update(Company.history.filter(history_type="~").values_list("history_id", flat=True))
    signed = SignOff.objects.filter(id__gte=start, id__lt=size)
    ids = list(signed.values_list("id", flat=True))
    for series, day in set(signed.filter(correction__isnull=False).values_list("series", "date")):
        before = list(
            SignOff.objects.filter(series=series, date=day, id__lt=start).values_list("id", flat=True)
        )
        wanted.update(before)
        ids += before
    for batch in batches(ids, _BATCH // 10):
        for entry in log.read(batch).values():
            rested_on = (*signoffs.rests_on(entry), *entry.data.get("reaffirms", ()))
            wanted.update(position for position in rested_on if position < start)
    return sorted(position for position in wanted if position < start)


def proven(positions: Sequence[int], size: int) -> Iterator[Proven]:
    for batch in batches(positions, _BATCH):
        proofs = log.inclusion_proofs(batch, size)
        yield from (
            Proven(line.index, line.entry, proofs[line.index], line.opened) for line in lines_at(batch)
        )


def rotations() -> list[Rotation]:
    """What leads a reader who holds an old key to the one that signs now."""
    found = []
    for position in SigningKey.objects.filter(id__gt=0).order_by("id").values_list("id", flat=True):
        checkpoint = log.checkpoint(position + 1)
        found += [Rotation(checkpoint.note, entry) for entry in proven([position], checkpoint.size)]
    return found


def _lines(entries: QuerySet[Entry]) -> Iterable[Line]:
    rows = entries.order_by("position").values_list("position", "text", "parties", "internal")
    return [
        Line(position, text, log.sealed_parts(parties, internal))
        for position, text, parties, internal in rows
    ]
