from django.db import models

from audit.models.records import Versioned, versions
from bunkers.models import fields


class Interest(Versioned):
    """What a member of staff has declared.

    Until it is ended, any but a gift bars them from the company's deals.
    """

    class Kind(models.TextChoices):
        HOLDING = "holding"
        EMPLOYMENT = "employment"
        FAMILY = "family"
        OTHER = "other"
        GIFT = "gift"

    subject = "interest"
    internal = ("company", "description")

    kind = models.CharField(max_length=10, choices=Kind)
    company = fields.name()
    description = models.TextField()
    ended = models.BooleanField(default=False)
    history = versions()
