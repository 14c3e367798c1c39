"""The one way in: a row, its history and its log entry, in one transaction that ends with a checkpoint."""

import secrets
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime
from itertools import islice
from typing import Any, TypeVar

from django.db import connection, transaction

from audit.models import Checkpoint, Entry, LogHead, SigningKey
from audit.models.layouts import OPEN, Layout, layouts
from audit.models.records import Record, Versioned
from audit.proofs import entries, merkle
from audit.proofs.canonical import canonical
from audit.proofs.checkpoints import Signer, TreeHead, VerifierKey
from audit.refusals import Refusal
from audit.selectors.log import DEMONSTRATION
from audit.selectors.people import Actor
from audit.services import files, tables

AnyRecord = TypeVar("AnyRecord", bound=Record)
AnyVersioned = TypeVar("AnyVersioned", bound=Versioned)

_BATCH = 2000
_SALT_BYTES = 16
_ENTRY_COLUMNS = ("position", "action", "record", "at", "actor_id", "text", "parties", "internal", "hashes")
_HISTORY_COLUMNS = ("history_id", "history_date", "history_user_id", "history_change_reason", "history_type")
_holding_lock: ContextVar[bool] = ContextVar("holding_lock", default=False)


@contextmanager
def writing(actor: Actor, now: datetime) -> Iterator["Journal"]:
    """Take the log's lock, and commit all that is written or nothing.

    Writers run one at a time, so what is read inside the block stays true to its end. Blocks may nest.
    """
    if _holding_lock.get():
        with transaction.atomic():
            yield Journal(actor, now)
        return
    with transaction.atomic():
        size, _, _, key = _head()
        held = _holding_lock.set(True)
        try:
            yield Journal(actor, now)
        finally:
            _holding_lock.reset(held)
        _sign(size, key)


class Journal:
    def __init__(self, actor: Actor, now: datetime) -> None:
        self.actor = actor
        self.now = now

    def add(self, record: AnyRecord, verb: str) -> AnyRecord:
        """Store a new record, under the action `subject.verb`."""
        layout = layouts()[record.subject]
        values = {name: getattr(record, name) for name in (*layout.attnames, *record.unlogged)}
        [record.id], record.recorded_at = self._append(layout, verb, [values])
        record.recorded_by = self.actor.user
        if isinstance(record, Versioned):
            record.entry = record.id
        record._state.adding, record._state.db = False, connection.alias
        return record

    def add_many(self, model: type[Record], verb: str, rows: Iterable[Mapping[str, Any]]) -> list[int]:
        """Store many new records, each given as its fields by attribute name. Returns their ids."""
        layout, remaining = layouts()[model.subject], iter(rows)
        ids: list[int] = []
        defaults = {field.attname: field.get_default() for field in layout.fields}
        while batch := [{**defaults, **row} for row in islice(remaining, _BATCH)]:
            ids += self._append(layout, verb, batch)[0]
        return ids

    def change(self, record: AnyVersioned, verb: str, why: str = "", /, **changes: Any) -> AnyVersioned:
        """Store a new version of a record that was read inside this block. `why` is sealed."""
        for name, value in changes.items():
            setattr(record, name, value)
        layout = layouts()[record.subject]
        values = {name: getattr(record, name) for name in layout.attnames}
        current = type(record)._default_manager.filter(id=record.id, entry=record.entry)
        [record.entry], _ = self._append(layout, verb, [values], record.id, why)
        if not current.update(entry=record.entry, **values):
            raise RuntimeError(f"{record.subject} {record.id} was changed from a stale copy")
        return record

    def _append(
        self, layout: Layout, verb: str, rows: list[dict[str, Any]], id: int | None = None, why: str = ""
    ) -> tuple[range, datetime]:
        """Write the entries and history of new records, with their rows, or of one new version of record
        `id`.
        """
        start, peaks, last, _ = _head()
        moment = max(self.now, last)
        tree, at, actor = merkle.Frontier(start, peaks), entries.timestamp(moment), self.actor
        action = f"{layout.model.subject}.{verb}"
        by: dict[str, Any] = {"role": actor.role, "via": actor.via}
        if actor.user and actor.user.on_staff:
            by["id"] = actor.id
        envelope = {"format": entries.FORMAT, "action": action, "at": at, "by": by}
        private = {name: value for name, value in (("actor", actor.id), ("change_reason", why)) if value}
        salts = iter(merkle.split(secrets.token_bytes(2 * _SALT_BYTES * len(rows))))
        logged, stored, versions = [], [], []
        for position, row in enumerate(rows, start):
            record = position if id is None else id
            if id is None:
                row["recorded_at"], row["recorded_by_id"] = moment, actor.id
            encoded = layout.encoded([row[name] for name in layout.attnames])
            parts, salt = layout.parts(encoded), next(salts)
            hashes, parties = {}, ""
            internal, hashes[entries.INTERNAL] = entries.seal(
                parts[entries.INTERNAL] | private, salt[:_SALT_BYTES].hex()
            )
            if entries.PARTIES in parts:
                parties, hashes[entries.PARTIES] = entries.seal(
                    parts[entries.PARTIES], salt[_SALT_BYTES:].hex()
                )
            text = canonical({**envelope, "record": record, "data": parts[OPEN], "sealed": hashes})
            logged.append(
                [position, action, record, at, actor.id, text.decode(), parties, internal, tree.append(text)]
            )
            keys = [record, position] if layout.history else [record]
            stored.append([*keys, *encoded, *(row.get(name) for name in layout.model.unlogged)])
            if layout.history:
                versions.append(
                    [*keys, *encoded, position, at, actor.id, why or None, "+" if id is None else "~"]
                )

        columns = ("id", "entry", *layout.attnames) if layout.history else ("id", *layout.attnames)
        tables.insert(Entry, _ENTRY_COLUMNS, logged)
        if id is None:
            tables.insert(layout.model, (*columns, *layout.model.unlogged), stored)
        if layout.history:
            tables.insert(layout.history, (*columns, *_HISTORY_COLUMNS), versions)
        with connection.cursor() as cursor:
            cursor.execute(
                "UPDATE audit_loghead SET size = %s, peaks = %s, at = %s",
                [tree.size, b"".join(tree.peaks), tables.time_for_database(at)],
            )
        return range(start, tree.size), moment


def begin(*, demonstration: bool = False, actor: Actor, now: datetime) -> None:
    """Start the log, with its first key as its first entry. A demonstration says so in every checkpoint."""
    prefix = DEMONSTRATION if demonstration else "ullage/"
    key = str(files.new_signer(f"{prefix}{secrets.token_hex(8)}").key)
    with transaction.atomic():
        LogHead.objects.create(at=now, key=key)
        with writing(actor, now) as journal:
            journal.add(SigningKey(key=key), "created")


def rotate_key(*, actor: Actor, now: datetime) -> VerifierKey:
    """Sign with a new key from here on. The checkpoint that brings it in is signed by the old key too."""
    with writing(actor, now) as journal:
        key = files.new_signer(VerifierKey.parse(_head()[3]).name).key
        journal.add(SigningKey(key=str(key)), "rotated")
        LogHead.objects.update(key=str(key))
    return key


def _head() -> tuple[int, list[bytes], datetime, str]:
    """Lock the head, and read it. This runs for every entry, so it goes round the ORM."""
    lock = " FOR UPDATE" if connection.vendor == "postgresql" else ""
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT size, peaks, at, key FROM audit_loghead{lock}")
        row = cursor.fetchone()
    if row is None:
        raise Refusal("The store has no log yet. Run `ullage init`.")
    size, peaks, at, key = row
    return size, merkle.split(bytes(peaks)), at if at.tzinfo else at.replace(tzinfo=UTC), key


def _sign(earlier_size: int, earlier_key: str) -> None:
    size, peaks, _, key = _head()
    if size > earlier_size:
        signers: list[Signer] = [files.signer(each) for each in dict.fromkeys((earlier_key, key))]
        note = TreeHead(signers[0].name, size, merkle.fold(peaks)).note(signers)
        tables.insert(Checkpoint, ("size", "note"), [[size, note]])
