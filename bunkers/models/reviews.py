from django.db import models

from audit.models.records import Record
from bunkers.models import fields


class Review(Record):
    """An editor's review of one series' methodology, with the figures that it rested on."""

    class Conclusion(models.TextChoices):
        KEEP = "keep", "Keep it as it is"
        CHANGE = "change", "Propose a change"
        END = "end", "Propose to end it"

    subject = "review"
    internal = ("figures", "findings")

    series = fields.code(db_index=True)
    methodology = models.BigIntegerField(help_text="The version that was reviewed.")
    first = models.DateField()
    last = models.DateField()
    figures = models.JSONField(help_text="As `bunkers.selectors.reviews.Liquidity` describes them.")
    conclusion = models.CharField(max_length=10, choices=Conclusion)
    findings = models.TextField()
