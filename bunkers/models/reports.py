from django.db import models

from audit.models.records import Record, Versioned, versions
from bunkers.models import fields


class Commentary(Record):
    """An editor's signed account of a report's day. The last revision stands."""

    subject = "commentary"

    report = fields.code()
    date = models.DateField()
    revision = models.IntegerField(default=1)
    text = models.TextField()

    class Meta:
        verbose_name_plural = "commentaries"
        constraints = [models.UniqueConstraint(fields=["report", "date", "revision"], name="one_commentary")]


class Tender(Versioned):
    """A public invitation to buy or sell, which a report lists in full until it is awarded."""

    class Side(models.TextChoices):
        BUY = "buy"
        SELL = "sell"

    class State(models.TextChoices):
        OPEN = "open"
        AWARDED = "awarded"
        CANCELLED = "cancelled"

    subject = "tender"

    report = fields.code(db_index=True)
    issuer = fields.name()
    side = models.CharField(max_length=4, choices=Side)
    product = fields.name()
    quantity = fields.name(blank=True, help_text='As the tender states it, such as "2 x 30,000 t".')
    location = fields.name(blank=True)
    timing = fields.name(blank=True, help_text="When it loads or is delivered.")
    issued_on = models.DateField()
    closes_on = models.DateField(null=True)
    valid_until = models.DateField(null=True, help_text="How long bids and offers must stand.")
    state = models.CharField(max_length=10, choices=State, default=State.OPEN)
    ended_on = models.DateField(null=True)
    history = versions()
