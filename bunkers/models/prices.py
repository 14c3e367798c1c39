from django.db import models

from audit.models.records import Record
from bunkers.models import fields
from bunkers.models.corrections import Correction
from bunkers.models.uploads import Upload


class SignOff(Record):
    """An editor's signature on an assessment: all that it rests on, by log position, and how it was worked.

    A correction adds another. `bunkers.engine.signoffs` writes and reads these fields.
    """

    subject = "sign_off"
    internal = ("flags",)

    series = fields.code()
    date = models.DateField()
    digest = models.CharField(max_length=64)
    unbound = models.BooleanField(default=False, help_text="Signed at the shell with no digest given.")
    signed_early = models.TextField(blank=True, help_text="Why it was signed before the cut-off.")
    correction = models.ForeignKey(Correction, models.PROTECT, null=True, related_name="sign_offs")
    withdrawn = models.BooleanField(default=False, help_text="The correction withdrew the day on purpose.")
    reaffirms = fields.positions()
    engine = models.IntegerField()
    early_close = models.TimeField(null=True)
    methodology = models.BigIntegerField()
    values = fields.positions()
    deals = fields.positions()
    decisions = fields.positions()
    judgements = fields.positions()
    links = models.JSONField(default=dict)
    flags = models.JSONField(default=list, help_text="Every flag that stood, as its code and deal.")
    workings = models.JSONField(default=list)

    class Meta:
        verbose_name = "sign-off"
        indexes = [models.Index(fields=["date", "series"], name="sign_offs_by_day")]


class Price(Record):
    """One revision of a published price. Its id is its place in the change feed."""

    WITHDRAWN = "withdrawn"
    IMPORTED = "imported"
    subject = "price"

    series = fields.code()
    date = models.DateField()
    period = fields.period()
    basis = models.CharField(max_length=20)
    value = fields.figure()
    low = fields.figure()
    high = fields.figure()
    volume = fields.figure()
    unit = models.CharField(max_length=40)
    revision = models.IntegerField(default=1)
    supersedes = models.BigIntegerField(null=True, help_text="The revision before.")
    sign_off = models.ForeignKey(SignOff, models.PROTECT, null=True, db_index=False, related_name="prices")
    upload = models.ForeignKey(Upload, models.PROTECT, null=True, db_index=False, related_name="+")

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["series", "date", "period", "revision"], name="one_of_each_revision"
            ),
            models.CheckConstraint(
                condition=models.Q(sign_off__isnull=False) | models.Q(upload__isnull=False),
                name="signed_or_imported",
            ),
        ]
        indexes = [
            models.Index(fields=["date", "series", "period"], name="prices_by_day"),
            models.Index(
                fields=["supersedes"], condition=models.Q(supersedes__isnull=False), name="superseded_prices"
            ),
        ]
