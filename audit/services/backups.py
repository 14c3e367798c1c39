"""A backup is one zip for either database: a manifest, every table as JSON lines, keys and uploads."""

import re
import shutil
import zlib
from base64 import b64decode
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from itertools import islice
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

import msgspec
from django.apps import apps
from django.conf import settings
from django.core.management.color import no_style
from django.db import connection, models, transaction
from django.db.migrations.executor import MigrationExecutor

from audit.refusals import Cause, Refusal
from audit.selectors import integrity, log, readiness
from audit.services import files, tables

FORMAT = "ullage-backup/1"
_MANIFEST = "manifest.json"
_KEPT_FILE = re.compile(r"(keys|uploads)/\w[\w.]*")
_BATCH = 2000

Progress = Callable[[int, int], None]


class Table(msgspec.Struct):
    columns: list[str]
    rows: int


class Manifest(msgspec.Struct):
    format: str
    made_at: datetime
    checkpoint: str
    migrations: list[tuple[str, str]]
    tables: dict[str, Table]
    files: list[str]


def back_up(*, path: Path, now: datetime, progress: Progress) -> Manifest:
    """Write the store as it is at one moment, while work goes on. Only its owner can read the file."""
    if path.exists():
        raise Refusal(f"{path} exists already. Give a new name.", Cause.CONFLICT)
    files.signer(str(log.public_key()))  # Without its key, the backup could not be put to work.
    stored = _stored(apps.get_models(include_auto_created=True))
    with (
        files.private(path) as file,
        ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1, strict_timestamps=False) as archive,
    ):
        with log.snapshot():
            leaves = MigrationExecutor(connection).loader.graph.leaf_nodes()
            manifest = Manifest(FORMAT, now, log.checkpoint().note, leaves, {}, [])
            for done, (name, model) in enumerate(stored.items(), 1):
                manifest.tables[name] = _write_table(archive, name, model)
                progress(done, len(stored))
        # A file is kept before the row that names it is committed, so by now none is missing.
        for kept in sorted((*settings.HOME.glob("keys/*"), *settings.HOME.glob("uploads/*"))):
            if _KEPT_FILE.fullmatch(name := f"{kept.parent.name}/{kept.name}"):
                archive.write(kept, name)
                manifest.files.append(name)
        archive.writestr(_MANIFEST, msgspec.json.format(msgspec.json.encode(manifest)))
    return manifest


def restore(*, path: Path, progress: Progress) -> Manifest:
    """Fill an empty store with all of a backup or none of it, in the tables of the version that wrote it."""
    if readiness.has_store():
        raise Refusal(
            "There is a store here already, and a restore never overwrites one. "
            "Set ULLAGE_HOME to a new folder, or DATABASE_URL to an empty database.",
            Cause.CONFLICT,
        )
    with _opened(path) as archive:
        manifest = msgspec.json.decode(archive.read(_MANIFEST), type=Manifest)
        if manifest.format != FORMAT or not all(map(_KEPT_FILE.fullmatch, manifest.files)):
            raise BadZipFile
        files.make_home()
        stored = _migrate_to(manifest)
        with transaction.atomic():
            for done, (name, model) in enumerate(stored.items(), 1):
                _read_table(archive, name, model, manifest.tables[name])
                progress(done, len(stored))
            with connection.cursor() as cursor:
                for statement in connection.ops.sequence_reset_sql(no_style(), list(stored.values())):
                    cursor.execute(statement)
            for name in manifest.files:
                with archive.open(name) as source, files.private(settings.HOME / name) as target:
                    shutil.copyfileobj(source, target)
    return manifest


def verify_restored(*, manifest: Manifest, progress: Progress) -> integrity.Verdict:
    """The log against the backup's checkpoint, the tables against the log, the key and each upload."""
    verdict = integrity.verify(kept=manifest.checkpoint, progress=progress)
    files.signer(str(log.public_key()))
    for folder, _, digest in (name.partition("/") for name in manifest.files):
        try:
            if folder == "uploads":
                files.kept(digest)
        except Refusal:
            verdict.found(f"The upload {digest} does not match its digest.")
    return verdict


@contextmanager
def _opened(path: Path) -> Iterator[ZipFile]:
    try:
        with ZipFile(path) as archive:
            yield archive
    except (BadZipFile, EOFError, KeyError, msgspec.DecodeError, zlib.error):
        raise Refusal(f"{path} is damaged, or is not an Ullage backup. Nothing was restored.") from None


def _stored(found: Iterable[type[models.Model]]) -> dict[str, type[models.Model]]:
    return {model._meta.db_table: model for model in found if model._meta.managed and not model._meta.proxy}


def _columns(model: type[models.Model]) -> list[str]:
    return [field.attname for field in model._meta.concrete_fields]


def _write_table(archive: ZipFile, name: str, model: type[models.Model]) -> Table:
    table, encoder = Table(_columns(model), 0), msgspec.json.Encoder()
    rows = model._base_manager.order_by("pk").values_list(*table.columns).iterator(_BATCH)
    with archive.open(f"tables/{name}.jsonl", "w", force_zip64=True) as member:
        while batch := list(islice(rows, _BATCH)):
            member.write(encoder.encode_lines(batch))
            table.rows += len(batch)
    return table


def _migrate_to(manifest: Manifest) -> dict[str, type[models.Model]]:
    executor = MigrationExecutor(connection)
    if any(node not in executor.loader.graph.nodes for node in manifest.migrations):
        raise Refusal("The backup is from a later version of Ullage. Upgrade, and restore it again.")
    stored = _stored(
        executor.loader.project_state(manifest.migrations).apps.get_models(include_auto_created=True)
    )
    if {name: set(_columns(model)) for name, model in stored.items()} != {
        name: set(table.columns) for name, table in manifest.tables.items()
    }:
        raise Refusal(
            "The backup's tables are not those of its version. Restore it with the one that made it."
        )
    executor.migrate([*manifest.migrations])
    return stored


def _read_table(archive: ZipFile, name: str, model: type[models.Model], table: Table) -> None:
    binary = {field.attname for field in model._meta.concrete_fields if isinstance(field, models.BinaryField)}
    encoded = [at for at, column in enumerate(table.columns) if column in binary]
    if model._base_manager.exists():
        # An `init` that stopped early leaves Django's content types and permissions.
        with connection.cursor() as cursor:
            cursor.execute(f'DELETE FROM "{name}"')
    count = 0
    with archive.open(f"tables/{name}.jsonl") as member:
        while lines := list(islice(member, _BATCH)):
            rows: list[list[Any]] = msgspec.json.Decoder(list).decode_lines(b"".join(lines))
            for row in rows:
                if len(row) != len(table.columns):
                    raise BadZipFile
                for at in encoded:
                    row[at] = None if row[at] is None else b64decode(row[at])
            tables.insert(model, tuple(table.columns), rows)
            count += len(rows)
    if count != table.rows:
        raise BadZipFile
