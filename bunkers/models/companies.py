from django.db import models

from audit.models.records import Versioned, versions
from bunkers.models import fields


class Company(Versioned):
    """A name under which a company was reported. Deals hold the name itself, which never changes."""

    subject = "company"
    internal = ("name", "key", "alias_of")

    name = fields.name(unique=True)
    key = models.TextField(unique=True, help_text="What its spellings have in common.")
    alias_of = fields.name(blank=True, db_index=True, help_text="The company that it is another name of.")
    history = versions()

    class Meta:
        verbose_name_plural = "companies"


class Ownership(Versioned):
    """A company's place in a group, between two dates that are both optional and inclusive."""

    subject = "ownership"
    internal = ("company", "parent")

    company = fields.name()
    parent = fields.name()
    since = models.DateField(null=True)
    until = models.DateField(null=True)
    history = versions()
