from django.db import models

from audit.models.records import Versioned, person, versions
from bunkers.engine.surveillance import PATTERNS
from bunkers.models import fields


class Alert(Versioned):
    """One episode of a pattern across days.

    `bunkers.engine.surveillance.Finding` describes its fields.
    """

    class State(models.TextChoices):
        OPEN = "open"
        CLOSED = "closed"

    subject = "alert"
    internal = ("about", "company", "person", "message", "evidence", "owner", "outcome", "closed_by")

    pattern = models.CharField(max_length=20, choices=PATTERNS)
    series = fields.code(blank=True)
    period = fields.period()
    about = models.TextField(blank=True)
    company = models.TextField(blank=True)
    first_day = models.DateField()
    last_day = models.DateField(db_index=True)
    message = models.TextField()
    evidence = models.JSONField(default=dict)
    owner = person()
    due_at = models.DateTimeField()
    state = models.CharField(max_length=10, choices=State, default=State.OPEN, db_index=True)
    outcome = models.TextField(blank=True)
    closed_by = person()
    closed_at = models.DateTimeField(null=True)
    person = person(help_text="The member of staff whom it is about.")
    history = versions(no_db_index=["last_day", "state"])
