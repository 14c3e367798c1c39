"""How a record's row is laid out in a log entry."""

from collections.abc import Callable, Sequence
from functools import cache
from operator import methodcaller
from typing import Any

from django.apps import apps
from django.db import models

from audit.models.records import Record
from audit.proofs.entries import INTERNAL, PARTIES, timestamp

OPEN = "open"
_EMPTY: tuple[object, ...] = (None, "", [], {}, ())


def _encoder(field: "models.Field[Any, Any]") -> Callable[[Any], Any] | None:
    if isinstance(field, models.DateTimeField):
        return timestamp
    if isinstance(field, models.DateField | models.TimeField):
        return methodcaller("isoformat")
    return None


class Layout:
    def __init__(self, model: type[Record]) -> None:
        self.model = model
        versions = getattr(model, "history", None)
        self.history: type[models.Model] | None = versions.model if versions else None
        skipped = {"id", "entry", *model.unlogged}
        self.fields = [field for field in model._meta.concrete_fields if field.name not in skipped]
        self.attnames = [field.attname for field in self.fields]
        sealed = dict.fromkeys(model.parties, PARTIES) | dict.fromkeys(
            (*model.internal, "recorded_by"), INTERNAL
        )
        self._places = [(sealed.get(field.name, OPEN), field.name) for field in self.fields]
        self._encoders = [(at, encode) for at, field in enumerate(self.fields) if (encode := _encoder(field))]
        self._parts = (OPEN, PARTIES, INTERNAL) if model.parties else (OPEN, INTERNAL)

    def encoded(self, values: Sequence[Any]) -> list[Any]:
        """The values of `fields`, as JSON holds them."""
        row = list(values)
        for at, encode in self._encoders:
            if row[at] is not None:
                row[at] = encode(row[at])
        return row

    def parts(self, encoded: Sequence[Any]) -> dict[str, dict[str, Any]]:
        """The fields that are not empty, by the part of the entry that they go into."""
        parts: dict[str, dict[str, Any]] = {part: {} for part in self._parts}
        for (part, name), value in zip(self._places, encoded, strict=True):
            if value or (value is not False and value not in _EMPTY):
                parts[part][name] = value
        return parts


@cache
def layouts() -> dict[str, Layout]:
    """The layout of every kind of record, by subject."""
    return {model.subject: Layout(model) for model in apps.get_models() if issubclass(model, Record)}
