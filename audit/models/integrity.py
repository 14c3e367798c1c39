from django.db import models

from audit.models.records import Record


class IntegrityCheck(Record):
    """What the nightly check of the log and the tables found. `entries` and `root` are what it covered."""

    subject = "integrity_check"
    internal = ("findings",)

    passed = models.BooleanField()
    entries = models.BigIntegerField()
    root = models.CharField(max_length=44)
    findings = models.JSONField(default=list, blank=True)
