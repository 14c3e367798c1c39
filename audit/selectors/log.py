"""Reading the log, and proving what is in it."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime

from django.db import connection, transaction
from django.db.models import Q, QuerySet

from audit.models import Checkpoint, Entry, LogHead, SigningKey
from audit.proofs import merkle
from audit.proofs.checkpoints import VerifierKey, to_base64
from audit.proofs.entries import INTERNAL, PARTIES, Opened, open_entry
from audit.refusals import Refusal
from audit.selectors.records import batches

DEMONSTRATION = "ullage-demonstration/"


def sealed_parts(parties: str, internal: str) -> dict[str, str]:
    """An entry's sealed columns, by the names of the parts that it has."""
    return {PARTIES: parties, INTERNAL: internal} if parties else {INTERNAL: internal}


def read(positions: Iterable[int]) -> dict[int, Opened]:
    """The entries at these positions, with every sealed part opened."""
    found = {}
    for batch in batches(sorted(set(positions))):
        rows = Entry.objects.filter(position__in=batch).values_list("position", "text", "parties", "internal")
        for position, text, parties, internal in rows:
            found[position] = open_entry(position, text, sealed_parts(parties, internal))
    return found


def search(
    *,
    action: str = "",
    actor: int | None = None,
    record: int | None = None,
    since: datetime | None = None,
    until: datetime | None = None,
    text: str = "",
) -> QuerySet[Entry]:
    """Entries, newest first. `action` may be a subject alone; `text` is also sought in the sealed parts."""
    wanted = {"actor": actor, "record": record, "position__gte": record, "at__gte": since, "at__lte": until}
    entries = Entry.objects.filter(**{name: value for name, value in wanted.items() if value is not None})
    if action:
        entries = entries.filter(Q(action=action) | Q(action__startswith=f"{action}."))
    if text:
        entries = entries.filter(
            Q(text__icontains=text) | Q(parties__icontains=text) | Q(internal__icontains=text)
        )
    return entries.select_related("actor").order_by("-position")


def size_at(moment: datetime) -> int:
    """How many entries the log had at a moment."""
    last = (
        Entry.objects.filter(at__lte=moment)
        .order_by("-at", "-position")
        .values_list("position", flat=True)
        .first()
    )
    return 0 if last is None else last + 1


def began_at() -> datetime:
    return Entry.objects.values_list("at", flat=True).get(position=0)


def checkpoint(covering: int | None = None) -> Checkpoint:
    """The newest, or the first that covers so many entries."""
    if covering is None:
        return Checkpoint.objects.latest("size")
    return Checkpoint.objects.filter(size__gte=covering).earliest("size")


def public_key() -> VerifierKey:
    return VerifierKey.parse(LogHead.objects.values_list("key", flat=True).get())


def is_demonstration() -> bool:
    """Whether the log began as one. Its origin is in its first entry, so a real store cannot become one."""
    return SigningKey.objects.filter(id=0, key__startswith=DEMONSTRATION).exists()


def public_keys() -> list[VerifierKey]:
    """Every key that the log has had, oldest first."""
    return [VerifierKey.parse(key) for key in SigningKey.objects.order_by("id").values_list("key", flat=True)]


def inclusion_proofs(positions: Iterable[int], size: int) -> dict[int, list[str]]:
    """For each position, the base64 hashes that put it in the tree of this size."""
    paths = {position: merkle.inclusion_path(position, size) for position in positions}
    hashes = _span_hashes({span for path in paths.values() for span in path})
    return {position: [hashes[span] for span in path] for position, path in paths.items()}


def consistency_proof(old_size: int, size: int) -> list[str]:
    """The base64 hashes that show the tree of `size` to begin with that of `old_size`."""
    if not 0 < old_size <= size <= checkpoint().size:
        raise Refusal(
            f"The log has {checkpoint().size} entries, so it cannot go from size {old_size} to {size}."
        )
    path = merkle.consistency_path(old_size, size)
    hashes = _span_hashes(path)
    return [hashes[span] for span in path]


def peaks(size: int) -> list[str]:
    """The base64 hashes of the perfect subtrees that make up the tree of this size, the largest first."""
    spans = [(last + 1 - (1 << height), last + 1) for height, last in merkle.nodes((0, size))]
    hashes = _span_hashes(spans)
    return [hashes[span] for span in spans]


def _span_hashes(spans: Sequence[merkle.Span] | set[merkle.Span]) -> dict[merkle.Span, str]:
    completed: dict[int, bytes] = {}
    for batch in batches(sorted({last for span in spans for _, last in merkle.nodes(span)})):
        rows = Entry.objects.filter(position__in=batch).values_list("position", "hashes")
        completed |= {position: bytes(hashes) for position, hashes in rows}
    return {span: to_base64(merkle.span_hash(span, completed)) for span in spans}


@contextmanager
def snapshot() -> Iterator[None]:
    """Read the store as it is at one moment, without holding up a writer."""
    if connection.in_atomic_block:
        yield
    elif connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
    else:
        # Django's own transactions are IMMEDIATE here, and so take the write lock.
        with connection.cursor() as cursor:
            cursor.execute("SAVEPOINT snapshot")
            try:
                yield
            finally:
                cursor.execute("RELEASE snapshot")
