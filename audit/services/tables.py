"""Inserting rows at the database's own speed: COPY on PostgreSQL, executemany on SQLite."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import msgspec
from django.db import connection, models

_FEWEST_FOR_COPY = 20


def insert(model: type[models.Model], attnames: tuple[str, ...], rows: Sequence[list[Any]]) -> None:
    """Insert rows whose times are written as the log writes them. The rows are changed in place."""
    target, adapters = _plan(model, attnames, connection.vendor)
    for at, adapt in adapters:
        for row in rows:
            if row[at] is not None:
                row[at] = adapt(row[at])
    statement = f"INSERT INTO {target} VALUES ({', '.join(['%s'] * len(attnames))})"
    with connection.cursor() as cursor:
        if len(rows) == 1:
            cursor.execute(statement, rows[0])
        elif connection.vendor == "postgresql" and len(rows) >= _FEWEST_FOR_COPY:
            with connection.wrap_database_errors, cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
        else:
            cursor.executemany(statement, rows)


def time_for_database(timestamp: str) -> str:
    """SQLite compares times as text, so they must be spelled exactly as Django spells them."""
    if connection.vendor == "postgresql":
        return timestamp
    return _sqlite_time(timestamp)


def _sqlite_time(timestamp: str) -> str:
    return timestamp[:-1].replace("T", " ").removesuffix(".000000")


def _json(value: Any) -> str:
    return msgspec.json.encode(value).decode()


@cache
def _plan(
    model: type[models.Model], attnames: tuple[str, ...], vendor: str
) -> tuple[str, list[tuple[int, Callable[[Any], str]]]]:
    fields = {field.attname: field for field in model._meta.concrete_fields}
    adapters: list[tuple[int, Callable[[Any], str]]] = []
    for at, name in enumerate(attnames):
        if isinstance(fields[name], models.JSONField):
            adapters.append((at, _json))
        elif isinstance(fields[name], models.DateTimeField) and vendor == "sqlite":
            adapters.append((at, _sqlite_time))
    columns = ", ".join(f'"{fields[name].column}"' for name in attnames)
    return f'"{model._meta.db_table}" ({columns})', adapters
