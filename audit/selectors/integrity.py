"""The log against itself and its checkpoints, and every table against the log."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.db.models import Model, Q

from audit.models import Checkpoint, Entry, IntegrityCheck, LogHead
from audit.models.layouts import Layout, layouts
from audit.proofs import merkle
from audit.proofs.checkpoints import TreeHead, VerifierKey, open_checkpoint
from audit.proofs.entries import Opened, open_entry
from audit.refusals import Refusal
from audit.selectors import guards, log

MOST_FINDINGS = 100
_STRIDE = 4000
_HISTORY_COLUMNS = (
    "history_id",
    "id",
    "entry",
    "history_date",
    "history_user_id",
    "history_change_reason",
    "history_type",
)


@dataclass
class Verdict:
    entries: int = 0
    checkpoints: int = 0
    root: bytes = b""
    findings: list[str] = field(default_factory=list)

    def found(self, finding: str) -> None:
        if len(self.findings) < MOST_FINDINGS:
            self.findings.append(finding)


def verify(*, kept: str | None = None, progress: Callable[[int, int], None] | None = None) -> Verdict:
    """Check everything, in constant memory. `kept` is a checkpoint that the log must extend."""
    with log.snapshot():
        head = LogHead.objects.get()
        walk = _Walk(open_checkpoint(kept, log.public_keys()) if kept else None)
        for start in range(0, head.size, _STRIDE):
            walk.stride(start, min(start + _STRIDE, head.size))
            if progress:
                progress(min(start + _STRIDE, head.size), head.size)
        walk.finish(head)
        return walk.verdict


def last_check() -> IntegrityCheck | None:
    """The result of the last nightly check."""
    return IntegrityCheck.objects.order_by("id").last()


class _Walk:
    def __init__(self, kept: TreeHead | None) -> None:
        self.verdict = Verdict()
        self.tree = merkle.Frontier()
        self.kept = kept
        self.key: VerifierKey | None = None
        self.signed_size = 0
        self.tree_broken = False

    def stride(self, start: int, end: int) -> None:
        notes = dict(Checkpoint.objects.filter(size__gt=start, size__lte=end).values_list("size", "note"))
        rows = Entry.objects.filter(position__gte=start, position__lt=end).order_by("position")
        columns = ("position", "action", "record", "at", "actor_id", "text", "parties", "internal", "hashes")
        by_subject: dict[str, dict[int, Opened]] = defaultdict(dict)
        earlier_key = self.key
        for position, action, record, at, actor, text, parties, internal, hashes in rows.values_list(
            *columns
        ):
            name = f"Log entry {position} ({action} of record {record})"
            if position != self.tree.size:
                self._tree_broken(f"Log entry {self.tree.size} is missing.")
            completed = self.tree.append(text.encode())
            if completed[: merkle.HASH_SIZE] != hashes[: merkle.HASH_SIZE]:
                self.verdict.found(f"{name} is not the text that was hashed.")
                self.tree_broken = True
            elif completed != hashes:
                self._tree_broken(f"{name} has subtree hashes that do not follow from the entries.")
            try:
                entry = open_entry(position, text, log.sealed_parts(parties, internal))
                if entry.unopened:
                    self.verdict.found(f"{name} has lost a sealed part.")
                if (entry.action, entry.record, entry.at, entry.data.get("actor")) != (
                    action,
                    record,
                    at,
                    actor,
                ):
                    self.verdict.found(
                        f"{name} is filed under another action, record, time or actor than it states."
                    )
                by_subject[entry.subject][position] = entry
                if entry.subject == "key":
                    self.key = VerifierKey.parse(entry.data.get("key", ""))
            except Refusal as refusal:
                self.verdict.found(f"{name}: {refusal.message}")
            if note := notes.get(position + 1):
                self._checkpoint(note, {key for key in (earlier_key, self.key) if key})
                earlier_key = self.key
            if self.kept and self.kept.size == position + 1 and self.kept.root != self.tree.root:
                self.verdict.found(
                    f"The log does not extend the kept checkpoint: its first {position + 1} entries differ."
                )
        for subject, layout in layouts().items():
            self._table(layout, by_subject[subject], start, end)

    def finish(self, head: LogHead) -> None:
        verdict = self.verdict
        verdict.entries, verdict.root = self.tree.size, self.tree.root
        if (head.size, bytes(head.peaks), head.key) != (
            self.tree.size,
            b"".join(self.tree.peaks),
            str(self.key),
        ):
            self._tree_broken(f"The log's head states {head.size} entries, and does not follow from them.")
        if self.signed_size != head.size:
            verdict.found(f"No checkpoint covers the entries from {self.signed_size} on.")
        if self.kept and self.kept.size > head.size:
            verdict.found(
                f"The log has {head.size} entries, fewer than the kept checkpoint's {self.kept.size}."
            )
        if Checkpoint.objects.filter(size__gt=head.size).exists():
            verdict.found("A checkpoint covers more entries than the log has.")
        tables: list[type[Model]] = [
            Entry,
            *(model for each in layouts().values() for model in (each.model, each.history) if model),
        ]
        for model in tables:
            for pk in model._default_manager.filter(Q(pk__lt=0) | Q(pk__gte=head.size)).values_list(
                "pk", flat=True
            )[:10]:
                verdict.found(
                    f"The table of {model._meta.verbose_name} has a row {pk} that the log knows nothing of."
                )
        if missing := guards.missing():
            verdict.found(
                f"Database guards are missing or altered: {', '.join(missing[:5])}. Run `ullage init`."
            )

    def _tree_broken(self, finding: str) -> None:
        """Every later hash differs too, which says nothing new."""
        if not self.tree_broken:
            self.verdict.found(finding)
        self.tree_broken = True

    def _checkpoint(self, note: str, keys: set[VerifierKey]) -> None:
        """A checkpoint that brings in a new key is signed by the old one too."""
        self.verdict.checkpoints += 1
        self.signed_size = size = self.tree.size
        try:
            heads = {open_checkpoint(note, [key]) for key in keys}
            if {(head.size, head.root) for head in heads} != {(size, self.tree.root)}:
                self._tree_broken(f"The checkpoint of size {size} does not match the entries before it.")
        except Refusal as refusal:
            self.verdict.found(f"Checkpoint {size}: {refusal.message}")

    def _table(self, layout: Layout, entries: dict[int, Opened], start: int, end: int) -> None:
        """Each entry has its row: in the table, or for a versioned record in its history."""
        subject = layout.model.subject
        table = layout.model._default_manager.filter(id__gte=start, id__lt=end)
        if layout.history is None:
            for id, *values in table.values_list("id", *layout.attnames):
                self._compare(f"The table row of {subject} {id}", layout, values, entries.pop(id, None))
            for position in entries:
                self.verdict.found(f"The table row of {subject} {position} is missing.")
            return
        history = layout.history._default_manager.order_by("history_id")
        latest = {}
        for row in history.filter(pk__gte=start, pk__lt=end).values_list(*_HISTORY_COLUMNS, *layout.attnames):
            position, id, stated, at, user, reason, kind, *values = row
            name, entry = (
                f"The history row of {subject} {id} at entry {position}",
                entries.pop(position, None),
            )
            self._compare(name, layout, values, entry)
            if entry and (id, stated, at, user, reason, kind) != _history_columns(entry):
                self.verdict.found(f"{name} differs from the log in who changed it, when or why.")
            if id >= start:
                latest[id] = [position, *values]
        for position, entry in entries.items():
            self.verdict.found(f"The history row of {subject} {entry.record} at entry {position} is missing.")
        later = history.filter(id__gte=start, id__lt=end, history_type="~")
        for id, *values in later.values_list("id", "history_id", *layout.attnames):
            latest[id] = values
        for id, *values in table.values_list("id", "entry", *layout.attnames):
            if (version := latest.pop(id, None)) != values:
                names = ["entry", *layout.attnames]
                differing = [name for name, a, b in zip(names, values, version or (), strict=False) if a != b]
                self.verdict.found(
                    f"The table row of {subject} {id} differs from its history in {_listed(differing)}."
                )
        for id in latest:
            self.verdict.found(f"The table row of {subject} {id} is missing.")

    def _compare(self, name: str, layout: Layout, values: Sequence[Any], entry: Opened | None) -> None:
        if entry is None:
            self.verdict.found(f"{name} has no log entry.")
            return
        stored: dict[str, Any] = {
            key: entry.data[key] for key in ("actor", "change_reason") if key in entry.data
        }
        for part in layout.parts(layout.encoded(values)).values():
            stored |= part
        if stored != entry.data:
            differing = sorted(
                key for key in stored.keys() | entry.data.keys() if stored.get(key) != entry.data.get(key)
            )
            self.verdict.found(f"{name} differs from the log in {_listed(differing)}.")


def _history_columns(entry: Opened) -> tuple[object, ...]:
    kind = "+" if entry.record == entry.position else "~"
    return (
        entry.record,
        entry.position,
        entry.at,
        entry.data.get("actor"),
        entry.data.get("change_reason"),
        kind,
    )


def _listed(fields: list[str]) -> str:
    return ", ".join(fields) or "every field"
