"""The bases of every table whose rows the log vouches for."""

from typing import Any, ClassVar

from django.conf import settings
from django.db import models
from simple_history.models import HistoricalRecords


def person(**options: Any) -> "models.ForeignKey[Any, Any]":
    """A reference to a user. Users are never deleted, so it needs no constraint to stay true."""
    options = {"null": True, "db_index": False, "db_constraint": False, "related_name": "+", **options}
    return models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, **options)


def versions(**options: Any) -> Any:
    """The history of a `Versioned` model. A version's id is the position of its log entry."""
    return HistoricalRecords(history_id_field=models.BigIntegerField(), user_db_constraint=False, **options)


class Record(models.Model):
    """A row that is written once, by `Journal.add`. Its id is the position of its log entry.

    Its entries' actions start with `subject`. The fields in `parties` and `internal` go into the sealed parts
    of those names, those in `unlogged` go nowhere, and all others are open to anyone who holds the entry.
    An empty field is left out of an entry, so a field that is added later must be empty by default.
    """

    subject: ClassVar[str]
    parties: ClassVar[tuple[str, ...]] = ()
    internal: ClassVar[tuple[str, ...]] = ()
    unlogged: ClassVar[tuple[str, ...]] = ()

    id = models.BigIntegerField(primary_key=True, editable=False)
    recorded_at = models.DateTimeField(editable=False)
    recorded_by = person(editable=False)

    class Meta:
        abstract = True


class Versioned(Record):
    """A row that `Journal.change` can change. It declares `history = versions()`."""

    entry = models.BigIntegerField(editable=False, help_text="The position of its latest log entry.")

    # The journal writes each version itself, with its entry's position, actor and time.
    skip_history_when_saving = True

    class Meta:
        abstract = True
