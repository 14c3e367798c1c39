"""The compliance review of exclusions."""

import datetime as dt
from decimal import Decimal

from strawberry import ID

from audit.models.people import STAFF, Role
from audit.refusals import one_of
from audit.selectors.records import get
from bunkers import models
from bunkers.api.kit.callers import Caller
from bunkers.api.kit.fields import about, choices, output, related
from bunkers.api.kit.roots import Roots, where
from bunkers.api.kit.scalars import position
from bunkers.api.market import Deal
from bunkers.api.people import Person
from bunkers.api.screening import Decision
from bunkers.selectors.exclusions import queue
from bunkers.services import exclusions as service

roots = Roots()
_REASONS = models.Exclusion.REVIEWED_REASONS


@output
class Exclusion:
    """A deal that a person or a test left out of one assessment."""

    id: ID = about("Its id.")
    series: str = about("The series' code.")
    date: dt.date = about("The assessment date.")
    deal: Deal = related("The deal.", "deal")
    reason: str = about(f"{choices(_REASONS)}.")
    decision: Decision | None = related("The decision that excluded it.", "decision")
    twin: Deal | None = related("For a duplicate, the report that stayed.", "twin")
    effect: Decimal | None = about("The price, less what it would be with the deal.")
    state: str = about(f"{choices(models.Exclusion.State)}. It lapses if the deal is no longer left out.")
    recorded_at: dt.datetime = about("When it joined the queue.")
    reviewed_at: dt.datetime | None = about("When it was upheld or challenged.")
    reviewed_by: Person | None = related("By whom.", "reviewed_by")
    review_note: str | None = about("Their sealed note.", blank=True)
    proposal: ID | None = about("The decision that a challenge proposed before publication.", "proposal_id")
    correction: ID | None = about("The correction that a challenge proposed after it.", "correction_id")


@roots.listing(Exclusion, STAFF)
def exclusions(
    caller: Caller,
    state: str | None = None,
    series: str = "",
    location: str = "",
    reason: str = "",
    person: ID | None = None,
    source: str = "",
    older_than_days: int | None = None,
    least_effect: Decimal | None = None,
) -> object:
    """The review queue, oldest first.

    location: Only deals at this location, by code.
    reason: The reason of the exclusion, or of its decision.
    person: The id of someone who proposed or approved it.
    source: Only deals that this company reported.
    older_than_days: Only those queued at least so many days ago.
    least_effect: Only those that move the price by at least this, up or down.
    """
    found = queue(
        series=series,
        location=location,
        reason=reason and one_of(reason, (*_REASONS, *models.Decision.Reason), "reason"),
        person=None if person is None else position(person, "person"),
        source=source,
        older_than_days=older_than_days,
        least_effect=least_effect,
        now=caller.now,
    )
    return where(found, state=state)


@roots.mutation(Exclusion, [Role.COMPLIANCE])
def uphold_exclusion(caller: Caller, id: ID, note: str) -> object:
    """Find that a deal was rightly left out."""
    return service.uphold_exclusion(exclusion=get(models.Exclusion, id), note=note, **caller.acting)


@roots.mutation(Exclusion, [Role.COMPLIANCE])
def challenge_exclusion(caller: Caller, id: ID, note: str) -> object:
    """Propose to undo an exclusion: as a decision, or once published as a correction. An editor decides."""
    return service.challenge_exclusion(exclusion=get(models.Exclusion, id), note=note, **caller.acting)
