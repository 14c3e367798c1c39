from django.db import models

from audit.models.records import Record
from bunkers.models import fields


class Notice(Record):
    """An announcement to the subscribers of some reports."""

    class Kind(models.TextChoices):
        CORRECTION = "correction"
        CONSULTATION = "consultation"
        DECISION = "decision", "Decision on a consultation"

    subject = "notice"

    kind = models.CharField(max_length=20, choices=Kind)
    title = fields.name()
    text = models.TextField()
    reports = models.JSONField(default=list)
    about = models.BigIntegerField(db_index=True, help_text="The correction or consultation.")
