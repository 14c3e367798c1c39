from datetime import datetime

from django.db import models

from audit.models.records import Versioned, person, versions
from bunkers.models import fields


class Consultation(Versioned):
    """A proposal to change, start or end some series, on its way to a decision."""

    class State(models.TextChoices):
        PROPOSED = "proposed"
        APPROVED = "approved"
        OPEN = "open"
        DECIDED = "decided"
        REJECTED = "rejected"
        WITHDRAWN = "withdrawn"

    PENDING = (State.PROPOSED, State.APPROVED, State.OPEN)
    STATUSES = (*State.values, "closed", "in_effect")
    subject = "consultation"
    internal = ("toml", "impact")

    title = fields.name()
    rationale = models.TextField()
    material = models.BooleanField(default=True)
    urgency = models.TextField(blank=True, help_text="Why the period for comments may be shortened.")
    toml = models.TextField(help_text="The change as it was given, with its author's remarks. For staff.")
    changes = models.JSONField(help_text="Read them with `bunkers.selectors.consultations.changes`.")
    terms = models.JSONField(default=list)
    reports = models.JSONField(default=list)
    impact = models.JSONField(
        default=list, help_text="Read it with `bunkers.selectors.consultations.impact`."
    )
    state = models.CharField(max_length=10, choices=State, default=State.PROPOSED)
    approved_by = person()
    approved_at = models.DateTimeField(null=True)
    announced_at = models.DateTimeField(null=True)
    deadline = models.DateTimeField(null=True, help_text="The last moment for a comment.")
    decided_by = person()
    decided_at = models.DateTimeField(null=True)
    decision = models.TextField(blank=True, help_text="Why it was adopted, rejected or withdrawn.")
    implementation_date = models.DateField(null=True)
    history = versions()

    def status(self, now: datetime) -> str:
        """Its state, or `closed` between deadline and decision, or `in_effect` from its date (in UTC)."""
        if self.state == self.State.OPEN and self.deadline and now > self.deadline:
            return "closed"
        if self.implementation_date and now.date() >= self.implementation_date:
            return "in_effect"
        return str(self.state)


class Comment(Versioned):
    """A client's view of a proposal, and the agency's response."""

    subject = "comment"
    internal = ("text", "response")

    consultation = models.ForeignKey(Consultation, models.PROTECT, related_name="+")
    text = models.TextField()
    confidential = models.BooleanField(default=False)
    response = models.TextField(blank=True)
    history = versions()
