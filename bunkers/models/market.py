from typing import Any

from django.db import models

from audit.models.records import Versioned, versions
from bunkers.engine.market import KINDS, MarketKey
from bunkers.models import fields
from bunkers.models.uploads import Upload


def _upload() -> "models.ForeignKey[Any, Any]":
    return models.ForeignKey(
        Upload, models.PROTECT, null=True, db_index=False, db_constraint=False, related_name="+"
    )


class Deal(Versioned):
    """A deal, bid, offer or posted price. `bunkers.engine.market.Submission` describes its fields."""

    subject = "deal"
    parties = ("buyer", "seller")
    internal = ("source", "ref", "broker", "linked", "notes", "upload", "row")

    kind = models.CharField(max_length=10, choices=[(kind, kind) for kind in KINDS])
    traded_at = models.DateTimeField()
    received_at = models.DateTimeField()
    location = fields.code()
    grade = fields.code()
    basis = fields.code()
    period = fields.period()
    price = models.CharField(max_length=40)
    index = fields.code(blank=True)
    volume = fields.figure()
    unit = models.CharField(max_length=3)
    delivery_start = models.DateField(null=True)
    delivery_end = models.DateField(null=True)
    quality = models.JSONField(default=dict)
    confidential = models.BooleanField(default=False)
    confirmed = models.BooleanField(default=False)
    cancelled = models.BooleanField(default=False)
    buyer = fields.name(blank=True)
    seller = fields.name(blank=True)
    broker = fields.name(blank=True)
    source = fields.name()
    ref = fields.name()
    linked = models.BooleanField(default=False)
    notes = models.TextField(blank=True)
    upload = _upload()
    row = models.IntegerField(null=True)
    history = versions()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["ref", "source"], name="one_deal_for_each_ref")]
        indexes = [
            models.Index(fields=["location", "grade", "basis", "traded_at"], name="deals_by_market"),
            models.Index(fields=["traded_at"], name="deals_by_time"),
        ]

    @property
    def market(self) -> MarketKey:
        return self.location, self.grade, self.basis


class Value(Versioned):
    """A value of an external series. One that was cancelled has no figures."""

    subject = "value"
    internal = ("upload", "row")

    series = fields.code()
    date = models.DateField(db_index=True)
    period = fields.period()
    value = fields.figure()
    low = fields.figure()
    high = fields.figure()
    unit = models.CharField(max_length=40)
    upload = _upload()
    row = models.IntegerField(null=True)
    history = versions(no_db_index=["date"])

    class Meta:
        constraints = [models.UniqueConstraint(fields=["series", "date", "period"], name="one_value_a_day")]
