from django.db import models

from audit.models.records import Versioned, person, versions


class Correction(Versioned):
    """Fixes to published days, with every price that they would move."""

    class Ground(models.TextChoices):
        CLERICAL = "clerical", "Clerical mistake"
        CALCULATION = "calculation", "Calculation error"
        METHODOLOGY = "methodology", "Methodology misapplied"

    class State(models.TextChoices):
        PROPOSED = "proposed"
        APPROVED = "approved"
        PUBLISHED = "published"
        REJECTED = "rejected"

    subject = "correction"
    internal = ("fixes", "preview", "decision_note")

    ground = models.CharField(max_length=20, choices=Ground)
    rationale = models.TextField(help_text="Public.")
    fixes = models.JSONField(help_text="As `bunkers.engine.corrections` describes them.")
    preview = models.JSONField(default=list, help_text="Each price that it reaches, old figures beside new.")
    digest = models.CharField(max_length=64, blank=True, help_text="Of the preview.")
    state = models.CharField(max_length=10, choices=State, default=State.PROPOSED, db_index=True)
    decided_by = person()
    decided_at = models.DateTimeField(null=True)
    decision_note = models.TextField(blank=True)
    history = versions()
