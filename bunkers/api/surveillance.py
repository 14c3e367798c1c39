"""Alerts on patterns across days."""

import datetime as dt

from strawberry import ID

from audit.models import User
from audit.models.people import STAFF
from audit.selectors.records import get
from bunkers import models
from bunkers.api.kit.callers import Caller
from bunkers.api.kit.fields import about, choices, output, related
from bunkers.api.kit.roots import Roots, where
from bunkers.api.kit.scalars import Json
from bunkers.api.people import Person
from bunkers.engine.surveillance import PATTERNS
from bunkers.selectors import surveillance as reading
from bunkers.selectors.surveillance import OVERSEERS
from bunkers.services import surveillance as service

roots = Roots()


@output
class Alert:
    """One episode of a pattern that a single day hides."""

    id: ID = about("Its id.")
    pattern: str = about(f"{choices(PATTERNS)}.")
    state: str = about(f"{choices(models.Alert.State)}.")
    series: str | None = about("The series' code.", blank=True)
    period: str | None = about("The forward period.", blank=True)
    company: str | None = about("The company that it is about.", blank=True)
    person: Person | None = related("The member of staff whom it is about.", "person")
    first_day: dt.date = about("The episode's first day.")
    last_day: dt.date = about("Its last day so far.")
    message: str = about("The pattern, in words.")
    evidence: Json = about("Its figures, by name.")
    owner: Person | None = related("Who must look into it.", "owner")
    due_at: dt.datetime = about("By when.")
    outcome: str | None = about("What they found.", blank=True)
    closed_by: Person | None = related("Who closed it.", "closed_by")
    closed_at: dt.datetime | None = about("When.")


@roots.listing(Alert, STAFF)
def alerts(caller: Caller, state: str | None = None, pattern: str | None = None, series: str = "") -> object:
    """Newest first. One about a member of staff is shown only to the others in compliance and management.

    pattern: Only those of this pattern.
    """
    return where(reading.alerts(caller.user, series=series), state=state, pattern=pattern)


@roots.query(Alert, STAFF)
def alert(caller: Caller, id: ID) -> models.Alert:
    """One alert."""
    return get(reading.alerts(caller.user), id)


@roots.mutation(list[Alert], OVERSEERS)
def run_surveillance(caller: Caller, date: dt.date) -> object:
    """Look for patterns now, as the schedule does each night. The result is the new alerts.

    date: The last day to look at.
    """
    raised = service.surveil(day=date, **caller.acting)
    return list(reading.alerts(caller.user).filter(id__in=[each.id for each in raised]))


@roots.mutation(Alert, OVERSEERS)
def assign_alert(caller: Caller, id: ID, owner: ID, due_at: dt.datetime | None = None) -> object:
    """Give an alert to another owner.

    owner: Their id.
    due_at: A new due time.
    """
    return service.assign_alert(
        alert=alert(caller, id), owner=get(User, owner), due_at=due_at, **caller.acting
    )


@roots.mutation(Alert, OVERSEERS)
def close_alert(caller: Caller, id: ID, outcome: str) -> object:
    """Close an alert.

    outcome: What was found, in writing.
    """
    return service.close_alert(alert=alert(caller, id), outcome=outcome, **caller.acting)
