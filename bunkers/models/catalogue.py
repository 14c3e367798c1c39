from django.db import models

from audit.models.records import Record, Versioned, versions
from bunkers.models import fields


class MethodologyVersion(Record):
    """A series' rules from a date on. A later one from the same date is an erratum, and replaces it."""

    subject = "methodology"

    series = fields.code(db_index=True)
    applies_from = models.DateField(null=True)
    ended = models.BooleanField(default=False)
    rules = models.JSONField()
    authority = models.BigIntegerField(
        null=True, help_text="The consultation or correction that brought it in."
    )


class Term(Versioned):
    """The name and aliases of a location, grade, basis or report."""

    subject = "term"

    kind = models.CharField(max_length=10)
    code = fields.code()
    name = fields.name()
    aliases = models.JSONField(default=list)
    history = versions()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["kind", "code"], name="one_term")]
        indexes = [models.Index(fields=["entry"], name="latest_term")]


class Closure(Record):
    """A day on which a calendar is shut, or closes early. The last one for a day stands."""

    subject = "closure"

    calendar = fields.code()
    date = models.DateField()
    closes_at = models.TimeField(null=True)
    reason = models.TextField(blank=True)
