from django.db import models

from audit.models.records import Versioned, person, versions
from bunkers.models import fields


class Complaint(Versioned):
    """A client's complaint about a day's price, or with no date, about a series' methodology."""

    class State(models.TextChoices):
        RECEIVED = "received"
        ACKNOWLEDGED = "acknowledged"
        ANSWERED = "answered"
        APPEALED = "appealed"
        CLOSED = "closed", "Appeal decided"

    class Finding(models.TextChoices):
        UPHELD = "upheld"
        PARTLY_UPHELD = "partly_upheld"
        NOT_UPHELD = "not_upheld"

    subject = "complaint"
    internal = ("complainant", "text", "outcome", "appeal", "appeal_outcome")

    complainant = person(null=False, db_index=True)
    series = fields.code()
    date = models.DateField(null=True)
    text = models.TextField()
    state = models.CharField(max_length=15, choices=State, default=State.RECEIVED)
    received_on = models.DateField()
    acknowledge_by = models.DateField()
    answer_by = models.DateField()
    appeal_by = models.DateField()
    acknowledged_at = models.DateTimeField(null=True)
    investigator = person()
    finding = models.CharField(max_length=15, choices=Finding, blank=True)
    outcome = models.TextField(blank=True)
    answered_at = models.DateTimeField(null=True)
    appeal = models.TextField(blank=True, help_text="The complainant's grounds.")
    appealed_at = models.DateTimeField(null=True)
    outside_party = fields.name(blank=True, help_text="Who hears the appeal.")
    appeal_finding = models.CharField(max_length=15, choices=Finding, blank=True)
    appeal_outcome = models.TextField(blank=True)
    closed_at = models.DateTimeField(null=True)
    history = versions()

    @property
    def about(self) -> str:
        return (
            f"the price of {self.series} on {self.date}" if self.date else f"the methodology of {self.series}"
        )
