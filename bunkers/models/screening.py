from django.db import models

from audit.models.records import Record, Versioned, person, versions
from bunkers.models import fields
from bunkers.models.corrections import Correction
from bunkers.models.market import Deal


class Flag(Record):
    """What a screening test suspected. It stays on record when the suspicion is answered or lapses."""

    subject = "flag"
    internal = ("message", "evidence")

    series = fields.code()
    date = models.DateField()
    deal = models.ForeignKey(Deal, models.PROTECT, null=True, related_name="flags")
    code = models.CharField(max_length=20)
    since = models.BigIntegerField(help_text="The last entry that it rests on.")
    message = models.TextField()
    evidence = models.JSONField(default=dict)

    class Meta:
        indexes = [models.Index(fields=["date", "series"], name="flags_by_day")]


class Doubt(Record):
    """A reporter's record of a doubt about a deal."""

    class Kind(models.TextChoices):
        CHALLENGED = "challenged", "Another participant's"
        UNUSUAL = "unusual", "The reporter's own"

    subject = "doubt"
    internal = ("note",)

    deal = models.ForeignKey(Deal, models.PROTECT, related_name="doubts")
    flag = models.CharField(max_length=20, choices=Kind)
    note = models.TextField()


class Decision(Versioned):
    """A person's ruling on a deal. With no series, it holds for all that read the deal."""

    class Kind(models.TextChoices):
        CLEAR = "clear", "Clear a flag"
        EXCLUDE = "exclude", "Exclude the deal"
        ADMIT = "admit", "Admit the deal"
        SEPARATE = "separate", "Establish that twins are separate"
        REVERSE = "reverse", "Reverse a decision"

    class Reason(models.TextChoices):
        VERIFIED = "verified", "Verified with the parties"
        EXPLAINED = "explained", "Credibly explained"
        CIRCUMSTANCES = "circumstances", "Circumstances warrant it"
        AFFILIATES = "affiliates", "Not at arm's length"
        OFF_MARKET = "off_market", "Away from the market"
        CONTINGENT = "contingent", "Linked to another deal"
        WASH_TRADE = "wash_trade", "Suspected wash trade"
        NON_MARKET = "non_market", "Non-market factors"
        DISPUTED = "disputed", "The parties disagree"
        UNVERIFIED = "unverified", "Could not be verified"
        MISTAKEN = "mistaken", "The earlier treatment was mistaken"

    class State(models.TextChoices):
        PROPOSED = "proposed"
        APPROVED = "approved"
        REJECTED = "rejected"

    subject = "decision"
    internal = ("note", "findings", "decision_note")

    deal = models.ForeignKey(Deal, models.PROTECT, related_name="decisions")
    kind = models.CharField(max_length=10, choices=Kind)
    series = fields.code(blank=True)
    flag = models.CharField(max_length=20, blank=True, help_text="The flag that it clears.")
    despite = models.JSONField(default=list, help_text="The reasons despite which it admits the deal.")
    twin = models.ForeignKey(Deal, models.PROTECT, null=True, db_index=False, related_name="+")
    reverses = models.ForeignKey("self", models.PROTECT, null=True, related_name="reversals")
    reason = models.CharField(max_length=20, choices=Reason)
    rationale = models.TextField(help_text="Public.")
    note = models.TextField(blank=True)
    findings = models.JSONField(default=dict, help_text="The editor's secondary tests.")
    state = models.CharField(max_length=10, choices=State, default=State.PROPOSED, db_index=True)
    decided_by = person()
    decided_at = models.DateTimeField(null=True)
    decision_note = models.TextField(blank=True)
    history = versions()


class Exclusion(Versioned):
    """A deal that a person or a test left out of one assessment, for a compliance officer to review."""

    class State(models.TextChoices):
        OPEN = "open"
        UPHELD = "upheld"
        CHALLENGED = "challenged"
        LAPSED = "lapsed", "No longer excluded"

    REVIEWED_REASONS = ("decision", "duplicate", "outlier")
    subject = "exclusion"
    internal = ("review_note", "effect")

    series = fields.code()
    date = models.DateField()
    deal = models.ForeignKey(Deal, models.PROTECT, related_name="exclusions")
    reason = models.CharField(max_length=10, choices=[(reason, reason) for reason in REVIEWED_REASONS])
    decision = models.ForeignKey(Decision, models.PROTECT, null=True, related_name="+")
    twin = models.ForeignKey(Deal, models.PROTECT, null=True, db_index=False, related_name="+")
    # The price less what it would be with the deal. None where either is lacking.
    effect = fields.figure()
    state = models.CharField(max_length=10, choices=State, default=State.OPEN, db_index=True)
    reviewed_by = person()
    reviewed_at = models.DateTimeField(null=True)
    review_note = models.TextField(blank=True)
    proposal = models.ForeignKey(Decision, models.PROTECT, null=True, db_index=False, related_name="+")
    correction = models.ForeignKey(Correction, models.PROTECT, null=True, db_index=False, related_name="+")
    history = versions()

    class Meta:
        indexes = [models.Index(fields=["date", "series"], name="exclusions_by_day")]
