"""Complaints, from receipt to appeal. A client reads its own, so people appear here by id alone."""

import datetime as dt

from strawberry import ID

from audit.models import User
from audit.models.people import READERS, Role
from audit.selectors.records import get
from bunkers import models
from bunkers.api.kit.callers import Caller
from bunkers.api.kit.fields import about, choices, output
from bunkers.api.kit.roots import DEAR, Roots, where
from bunkers.api.people import Person, someone
from bunkers.selectors import complaints as reading
from bunkers.selectors.complaints import HANDLING, INVESTIGATING
from bunkers.services import complaints as service

roots = Roots()
_FINDINGS = choices(models.Complaint.Finding)


@output
class Complaint:
    """A client's complaint about a day's price, or about a series' methodology."""

    id: ID = about("Its id.")
    state: str = about(f"{choices(models.Complaint.State)}.")
    complainant: ID = about("The client's stable id.", "complainant_id")
    series: str = about("The series' code.")
    date: dt.date | None = about("The day of the price. Null if it is about the methodology.")
    text: str = about("The complaint.")
    received_on: dt.date = about("When it was received.")
    acknowledge_by: dt.date = about("When it is to be acknowledged by.")
    answer_by: dt.date = about("When it is to be answered by.")
    appeal_by: dt.date = about("The last day for an appeal.")
    acknowledged_at: dt.datetime | None = about("When it was acknowledged.")
    investigator: ID | None = about("The stable id of who investigates it.", "investigator_id")
    finding: str | None = about(f"{_FINDINGS}.", blank=True)
    outcome: str | None = about("The written outcome.", blank=True)
    answered_at: dt.datetime | None = about("When it was answered.")
    appeal: str | None = about("The grounds of the appeal.", blank=True)
    appealed_at: dt.datetime | None = about("When it was appealed.")
    outside_party: str | None = about("Who hears the appeal.", blank=True)
    appeal_finding: str | None = about("What they found, in the words of `finding`.", blank=True)
    appeal_outcome: str | None = about("Their written outcome.", blank=True)
    closed_at: dt.datetime | None = about("When the appeal was decided.")


@roots.listing(Complaint, READERS)
def complaints(caller: Caller, state: str | None = None, overdue: bool = False) -> object:
    """Newest first. A client sees its own, compliance and managers all, and others those they investigate.

    overdue: Only those that should have been acknowledged or answered by now.
    """
    user = caller.user
    return where(
        reading.overdue(user, today=caller.now.date()) if overdue else reading.complaints(user), state=state
    )


@roots.query(Complaint, READERS)
def complaint(caller: Caller, id: ID) -> models.Complaint:
    """One complaint."""
    return get(reading.complaints(caller.user), id)


@roots.query(list[Person], HANDLING, cost=DEAR)
def investigators(caller: Caller, id: ID) -> object:
    """The staff who had no part and have no interest in the matter of a complaint.

    id: The complaint's id.
    """
    return reading.investigators(complaint(caller, id))


@roots.mutation(Complaint, [Role.CLIENT])
def make_complaint(caller: Caller, series: str, text: str, date: dt.date | None = None) -> object:
    """Complain about a price or a methodology.

    text: The complaint.
    date: The day of the price. Leave it out to complain about the methodology.
    """
    return service.make_complaint(series=series, day=date, text=text, **caller.acting)


@roots.mutation(Complaint, HANDLING)
def record_complaint(
    caller: Caller,
    complainant: ID,
    series: str,
    text: str,
    date: dt.date | None = None,
    received_on: dt.date | None = None,
) -> object:
    """Record a complaint that came by other means.

    complainant: The client's id.
    text: The complaint.
    date: The day of the price. Leave it out if it is about the methodology.
    received_on: When it came. By default, today.
    """
    return service.make_complaint(
        series=series,
        day=date,
        text=text,
        complainant=someone(complainant),
        received_on=received_on,
        **caller.acting,
    )


@roots.mutation(Complaint, HANDLING)
def acknowledge_complaint(caller: Caller, id: ID) -> object:
    """Tell the complainant when to expect the answer."""
    return service.acknowledge_complaint(complaint=complaint(caller, id), **caller.acting)


@roots.mutation(Complaint, HANDLING)
def assign_complaint(caller: Caller, id: ID, investigator: ID) -> object:
    """Give the investigation to someone who had no part in the matter.

    investigator: The id of one of its `investigators`.
    """
    chosen = get(User, investigator)
    return service.assign_complaint(complaint=complaint(caller, id), investigator=chosen, **caller.acting)


@roots.mutation(Complaint, INVESTIGATING)
def answer_complaint(caller: Caller, id: ID, finding: str, outcome: str) -> object:
    """As its investigator, answer a complaint. This changes no price.

    finding: `upheld`, `partly_upheld` or `not_upheld`.
    outcome: The written outcome, which goes to the complainant.
    """
    return service.answer_complaint(
        complaint=complaint(caller, id), finding=finding, outcome=outcome, **caller.acting
    )


@roots.mutation(Complaint, [Role.CLIENT])
def appeal_complaint(caller: Caller, id: ID, grounds: str) -> object:
    """Appeal to an outside party against the outcome, or against an answer that is overdue.

    grounds: Why.
    """
    return service.appeal_complaint(complaint=complaint(caller, id), grounds=grounds, **caller.acting)


@roots.mutation(Complaint, HANDLING)
def refer_appeal(caller: Caller, id: ID, outside_party: str) -> object:
    """Record who hears an appeal.

    outside_party: Their name.
    """
    return service.refer_appeal(complaint=complaint(caller, id), outside_party=outside_party, **caller.acting)


@roots.mutation(Complaint, HANDLING)
def close_appeal(caller: Caller, id: ID, finding: str, outcome: str) -> object:
    """Record what the outside party found, and tell the complainant.

    finding: `upheld`, `partly_upheld` or `not_upheld`.
    outcome: Their written outcome.
    """
    return service.close_appeal(
        complaint=complaint(caller, id), finding=finding, outcome=outcome, **caller.acting
    )
