"""The database triggers that keep the past as it was written, and which of them are missing."""

from collections.abc import Iterator

from django.db import connection
from django.db.models import Model, UniqueConstraint

from audit.models import Checkpoint, Entry
from audit.models.layouts import layouts

PREFIX = "guard_"
FUNCTION = "ullage_refuse"
FUNCTION_BODY = (
    "BEGIN RAISE EXCEPTION '% keeps its rows as they were written', "
    "TG_TABLE_NAME USING ERRCODE = '23000'; END"
)


def _guarded() -> Iterator[tuple[type[Model], bool]]:
    """Each table, and whether its rows may change. No row of any may be deleted."""
    yield from ((Entry, False), (Checkpoint, False))
    for layout in layouts().values():
        yield layout.model, layout.history is not None
        if layout.history:
            yield layout.history, False


def expected() -> dict[str, str]:
    """Each trigger's statement, by its name, as the database itself spells it."""
    triggers = {}
    tables = set(connection.introspection.table_names())
    for model, changes in _guarded():
        table = model._meta.db_table
        if table not in tables:
            continue
        if connection.vendor == "postgresql":
            events = "DELETE OR TRUNCATE" if changes else "DELETE OR UPDATE OR TRUNCATE"
            triggers[f"{PREFIX}{table}"] = (
                f"BEFORE {events} ON {table} FOR EACH STATEMENT EXECUTE FUNCTION {FUNCTION}()"
            )
            continue
        refuse = f"BEGIN SELECT RAISE(ABORT, '{table} keeps its rows as they were written'); END"
        triggers[f"{PREFIX}{table}_delete"] = f"BEFORE DELETE ON {table} {refuse}"
        if not changes:
            triggers[f"{PREFIX}{table}_update"] = f"BEFORE UPDATE ON {table} {refuse}"
            # INSERT OR REPLACE deletes the row in its way, and fires no delete trigger.
            clashes = " OR ".join(
                f"EXISTS (SELECT 1 FROM {table} WHERE {' AND '.join(f'[{c}] = NEW.[{c}]' for c in columns)})"
                for columns in _unique_columns(model)
            )
            triggers[f"{PREFIX}{table}_replace"] = f"BEFORE INSERT ON {table} WHEN {clashes} {refuse}"
    return {name: f"CREATE TRIGGER {name} {rest}" for name, rest in triggers.items()}


def _unique_columns(model: type[Model]) -> list[list[str]]:
    columns = {field.name: str(field.column) for field in model._meta.concrete_fields}
    keys: list[tuple[str, ...]] = [(field.name,) for field in model._meta.concrete_fields if field.unique]
    keys += [tuple(each.fields) for each in model._meta.constraints if isinstance(each, UniqueConstraint)]
    return [[columns[name] for name in key] for key in keys]


def missing() -> list[str]:
    """The names of the triggers that are absent, switched off or not as they were installed."""
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(
                "SELECT tgname, pg_get_triggerdef(t.oid, "
                "true) FROM pg_trigger t JOIN pg_proc p ON p.oid = tgfoid "
                "WHERE tgenabled = 'A' AND prosrc = %s AND pg_table_is_visible(tgrelid)",
                [FUNCTION_BODY],
            )
        else:
            cursor.execute("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'")
        installed = dict(cursor.fetchall())
    return [name for name, statement in expected().items() if installed.get(name) != statement]
