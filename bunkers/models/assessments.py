from django.db import models

from audit.models.records import Record, Versioned, versions
from bunkers.engine.assessments import JUDGEMENT_BASES
from bunkers.engine.cases import Status
from bunkers.models import fields
from bunkers.models.prices import SignOff


class Assessment(Versioned):
    """One series on one day, with all its periods, as it was last drafted or published."""

    class State(models.TextChoices):
        DRAFT = "draft"
        PUBLISHED = "published"
        NO_PRICE = "no_price"

    subject = "assessment"
    internal = ("figures", "problems")

    series = fields.code()
    date = models.DateField()
    state = models.CharField(max_length=10, choices=State, default=State.DRAFT)
    status = models.CharField(max_length=20, choices=[(status.value, status.value) for status in Status])
    sign_off = models.ForeignKey(SignOff, models.PROTECT, null=True, db_index=False, related_name="+")
    no_price_reason = models.TextField(blank=True)
    digest = models.CharField(max_length=64)
    problems = models.JSONField(default=list)
    waits_for = models.JSONField(default=list, help_text="The unsigned inputs, as series and date.")
    figures = models.JSONField(
        default=list, help_text="Period, basis, value, low, high and volume of each result."
    )
    fingerprint = models.JSONField(
        default=dict, help_text="What the digest is made from, while it is a draft."
    )
    history = versions()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["series", "date"], name="one_assessment_a_day")]
        indexes = [
            models.Index(fields=["date"], name="assessments_by_day"),
            models.Index(fields=["state", "series", "date"], name="assessments_by_state"),
        ]


class Judgement(Versioned):
    """A reporter's price for one period, with its basis and public rationale."""

    subject = "judgement"
    internal = ("note",)

    series = fields.code()
    date = models.DateField()
    period = fields.period()
    value = models.CharField(max_length=40)
    low = fields.figure()
    high = fields.figure()
    basis = models.CharField(max_length=20, choices=JUDGEMENT_BASES)
    rationale = models.TextField()
    note = models.TextField(blank=True)
    withdrawn = models.BooleanField(default=False)
    history = versions()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["date", "series", "period"], name="one_judgement")]


class Analysis(Record):
    """An editor's written answer to a flag on a whole assessment. It holds for the draft with this digest."""

    subject = "analysis"
    internal = ("text",)

    series = fields.code()
    date = models.DateField()
    digest = models.CharField(max_length=64, db_index=True)
    flag = models.CharField(max_length=20)
    text = models.TextField()

    class Meta:
        verbose_name_plural = "analyses"


class Countersignature(Record):
    """An editor's check of one version of an input that another editor had a hand in."""

    subject = "countersignature"

    input = models.BigIntegerField(db_index=True, help_text="The input's log entry.")
