from django.db import models

from audit.models.records import Versioned, person, versions
from bunkers.models import fields


class Upload(Versioned):
    """A sheet that was imported. The file is kept in the home folder under its digest."""

    class Kind(models.TextChoices):
        DEALS = "deals"
        VALUES = "values"
        HISTORY = "history"

    class State(models.TextChoices):
        IMPORTED = "imported"
        PROPOSED = "proposed"
        REJECTED = "rejected"

    subject = "upload"
    internal = ("name", "digest", "options")

    kind = models.CharField(max_length=10, choices=Kind)
    state = models.CharField(max_length=10, choices=State, default=State.IMPORTED)
    name = fields.name()
    digest = models.CharField(max_length=64)
    options = models.TextField(help_text="How it is read, as JSON text: a header is no fit key for the log.")
    rows = models.IntegerField()
    decided_by = person()
    history = versions()


class SheetHabits(Versioned):
    """How one source writes its sheets: the options that read them."""

    subject = "sheet_habits"
    internal = ("source", "options")

    source = fields.name(unique=True)
    options = models.TextField(help_text="How it is read, as JSON text: a header is no fit key for the log.")
    history = versions()

    class Meta:
        verbose_name_plural = "sheet habits"
