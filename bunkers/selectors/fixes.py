"""Corrections as staff read them, and the records as they stood when a price was published on them."""

from typing import Any

from django.db.models import QuerySet

from bunkers.engine.amendments import AMENDABLE
from bunkers.models import Correction, Deal, SignOff
from bunkers.selectors import screening


def corrections() -> QuerySet[Correction]:
    """Newest first. Their fixes and previews are sealed, so they are for staff alone."""
    return Correction.objects.select_related("recorded_by", "decided_by").order_by("-id")


def as_it_stood(model: Any, before: int | None, **which: Any) -> Any:
    """A record's last version before a position in the log, or now. None if it had none."""
    versions = model.history.filter(**which).order_by("pk")
    last = (versions if before is None else versions.filter(pk__lt=before)).last()
    return last and last.instance


def published_deal(id: int, *, before: int | None = None) -> Deal | None:
    """The version of a deal on which a price was last signed, or if there is none, its last version.

    A correction mends that version, whatever has been amended since.
    """
    history = Deal.history.filter(id=id).order_by("pk")
    versions = {each.pk: each.instance for each in history if before is None or each.pk < before}
    signed = [
        sign_off
        for series, day in {reader for deal in versions.values() for reader in screening.readers(deal)}
        for sign_off in SignOff.objects.filter(series=series, date=day)
        if before is None or sign_off.id < before
    ]
    held = [(each.id, entry) for each in signed for entry in each.deals if entry in versions]
    return versions[max(held)[1] if held else max(versions)] if versions else None


def deal_fields(deal: Deal) -> dict[str, Any]:
    """What a fix can change, by the names that it uses."""
    return {name: getattr(deal, name) for name in (*AMENDABLE, "cancelled")} | deal.quality
