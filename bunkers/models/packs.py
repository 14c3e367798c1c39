from django.db import models

from audit.models.records import Record


class Pack(Record):
    """That an auditor's pack was made. It opens every sealed part, so who took one is on record."""

    subject = "pack"

    first_day = models.DateField()
    last_day = models.DateField()
    start = models.BigIntegerField(help_text="The position of its range's first entry.")
    size = models.BigIntegerField(help_text="That of the checkpoint at which its range ends.")
    digest = models.CharField(max_length=64, help_text="Of its manifest.")
