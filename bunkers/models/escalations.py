from django.db import models

from audit.models.records import Record, Versioned, person, versions
from bunkers.models import fields
from bunkers.models.market import Deal
from bunkers.models.surveillance import Alert


class Escalation(Versioned):
    """A concern about a deal, an alert, or the assessment of a series and date."""

    class Step(models.TextChoices):
        """The role that has it, in the order in which it climbs."""

        EDITOR = "editor"
        COMPLIANCE = "compliance"
        MANAGER = "manager"

    class State(models.TextChoices):
        OPEN = "open"
        CLOSED = "closed"

    subject = "escalation"
    internal = ("concern", "owner", "outcome", "closed_by")

    deal = models.ForeignKey(Deal, models.PROTECT, null=True, related_name="escalations")
    alert = models.ForeignKey(Alert, models.PROTECT, null=True, related_name="escalations")
    series = fields.code(blank=True)
    date = models.DateField(null=True)
    concern = models.TextField()
    step = models.CharField(max_length=10, choices=Step)
    owner = person(null=False)
    due_at = models.DateTimeField()
    state = models.CharField(max_length=10, choices=State, default=State.OPEN, db_index=True)
    outcome = models.TextField(blank=True)
    closed_by = person()
    closed_at = models.DateTimeField(null=True)
    history = versions(no_db_index=["state"])

    @property
    def matter(self) -> str:
        """What it is about, with no name in it."""
        if self.deal_id:
            return f"deal {self.deal_id}"
        return f"alert {self.alert_id}" if self.alert_id else f"{self.series} of {self.date}"


class Inquiry(Versioned):
    """A question put to someone inside a source's company, and its answer."""

    subject = "inquiry"
    internal = ("company", "contact", "question", "answer")

    escalation = models.ForeignKey(Escalation, models.PROTECT, related_name="inquiries")
    company = fields.name(db_index=True)
    contact = fields.name(help_text="Who was asked, and their post.")
    question = models.TextField()
    asked_at = models.DateTimeField()
    answer = models.TextField(blank=True)
    answered_at = models.DateTimeField(null=True)
    history = versions(no_db_index=["company"])

    class Meta:
        verbose_name_plural = "inquiries"


class Evidence(Record):
    """A file attached to an escalation, kept under its SHA-256 digest."""

    subject = "evidence"
    internal = ("name", "digest", "note")

    escalation = models.ForeignKey(Escalation, models.PROTECT, related_name="evidence")
    name = fields.name()
    digest = models.CharField(max_length=64)
    size = models.IntegerField()
    note = models.TextField(blank=True)

    class Meta:
        verbose_name_plural = "evidence"
