"""Escalations, with their inquiries and evidence."""

import datetime as dt

from strawberry import ID

from audit.models import User
from audit.models.people import STAFF, Role
from audit.selectors.records import get
from audit.services import files
from bunkers import models
from bunkers.api import surveillance
from bunkers.api.kit.callers import Caller
from bunkers.api.kit.fields import about, choices, output, related
from bunkers.api.kit.roots import DEAR, Roots, where
from bunkers.api.kit.scalars import position
from bunkers.api.market import Deal
from bunkers.api.people import Person, author, someone
from bunkers.selectors import escalations as reading
from bunkers.services import escalations as service

roots = Roots()
IN_CHARGE = tuple(map(Role, reading.STEPS))


@output
class Inquiry:
    """A question put to someone inside a source's company."""

    id: ID = about("Its id.")
    company: str = about("The company.")
    contact: str = about("Who was asked, and their post.")
    question: str = about("The question.")
    asked_at: dt.datetime = about("When it was put.")
    answer: str | None = about("What they said.", blank=True)
    answered_at: dt.datetime | None = about("When.")
    recorded_by: Person | None = author()


@output
class Evidence:
    """A file attached to an escalation. `evidenceFile` gives its bytes."""

    id: ID = about("Its id.")
    name: str = about("The file's name.")
    digest: str = about("Its SHA-256.")
    size: int = about("Its size in bytes.")
    note: str | None = about("What it shows.", blank=True)
    recorded_at: dt.datetime = about("When it was attached.")
    recorded_by: Person | None = author("Who attached it.")


@output
class Escalation:
    """A concern about a deal, an alert, or the assessment of a series and date."""

    id: ID = about("Its id.")
    state: str = about(f"{choices(models.Escalation.State)}.")
    deal: Deal | None = related("The deal that it is about.", "deal")
    alert: surveillance.Alert | None = related("The alert that it is about.", "alert")
    series: str | None = about("The series that it is about.", blank=True)
    date: dt.date | None = about("And the day.")
    concern: str = about("The concern.")
    step: str = about(f"The role that has it: {choices(reading.STEPS)}.")
    owner: Person = related("Who has it.", "owner")
    due_at: dt.datetime = about("After this it climbs a step by itself.")
    inquiries: list[Inquiry] = related("The questions put, oldest first.", "inquiries")
    evidence: list[Evidence] = related("The files attached, oldest first.", "evidence")
    outcome: str | None = about("The written outcome.", blank=True)
    closed_by: Person | None = related("Who closed it.", "closed_by")
    closed_at: dt.datetime | None = about("When.")
    recorded_at: dt.datetime = about("When it was raised.")
    recorded_by: Person | None = author("Who raised it.")


@roots.listing(Escalation, STAFF)
def escalations(
    caller: Caller, state: str | None = None, owner: ID | None = None, overdue: bool = False
) -> object:
    """Escalations, newest first.

    owner: Only those of the owner with this id.
    overdue: Only those that are open and past their due time.
    """
    found = reading.escalations(
        caller.user,
        owner=None if owner is None else position(owner, "owner"),
        overdue_at=caller.now if overdue else None,
    )
    return where(found, state=state)


@roots.query(Escalation, STAFF)
def escalation(caller: Caller, id: ID) -> models.Escalation:
    """One escalation. `history` has its steps."""
    return get(reading.escalations(caller.user), id)


@roots.query(bytes, STAFF, cost=50 * DEAR)
def evidence_file(caller: Caller, id: ID) -> bytes:
    """An attached file, checked against its digest.

    id: The id of the evidence.
    """
    return files.kept(get(reading.evidence(caller.user), id).digest)


@roots.mutation(Escalation, STAFF)
def escalate(
    caller: Caller,
    concern: str,
    deal: ID | None = None,
    alert: ID | None = None,
    series: str = "",
    date: dt.date | None = None,
    owner: ID | None = None,
    due_at: dt.datetime | None = None,
) -> object:
    """Raise a concern about one of: a deal, an alert, or a series and date.

    concern: The concern.
    deal: The deal's id.
    alert: The alert's id.
    owner: Who is to have it. By default, the least busy person at the step above you.
    due_at: By when. By default, the time that the step allows.
    """
    return service.escalate(
        concern=concern,
        deal=None if deal is None else get(models.Deal, deal),
        alert=None if alert is None else surveillance.alert(caller, alert),
        series=series,
        day=date,
        owner=someone(owner),
        due_at=due_at,
        **caller.acting,
    )


@roots.mutation(Escalation, IN_CHARGE)
def climb_escalation(
    caller: Caller, id: ID, note: str, owner: ID | None = None, due_at: dt.datetime | None = None
) -> object:
    """Pass an escalation to a later step.

    note: Why.
    owner: Who is to have it. By default, the least busy person at the next step.
    due_at: By when. By default, the time that the step allows.
    """
    found = escalation(caller, id)
    return service.climb_escalation(
        escalation=found, note=note, owner=someone(owner), due_at=due_at, **caller.acting
    )


@roots.mutation(Escalation, IN_CHARGE)
def assign_escalation(caller: Caller, id: ID, owner: ID, due_at: dt.datetime | None = None) -> object:
    """Give an escalation another owner at its step, or another due time.

    owner: The owner's id.
    due_at: A new due time.
    """
    found = escalation(caller, id)
    return service.assign_escalation(escalation=found, owner=get(User, owner), due_at=due_at, **caller.acting)


@roots.mutation(Escalation, IN_CHARGE)
def close_escalation(caller: Caller, id: ID, outcome: str) -> object:
    """Close an escalation.

    outcome: What was found, in writing.
    """
    return service.close_escalation(escalation=escalation(caller, id), outcome=outcome, **caller.acting)


@roots.mutation(Inquiry, STAFF)
def record_inquiry(
    caller: Caller,
    id: ID,
    contact: str,
    question: str,
    company: str = "",
    asked_at: dt.datetime | None = None,
) -> object:
    """Record a question put to someone inside a company.

    id: The escalation's id.
    contact: Who was asked, and their post.
    question: The question.
    company: The company. For a deal, its source by default.
    asked_at: When. By default, now.
    """
    found = escalation(caller, id)
    return service.record_inquiry(
        escalation=found,
        contact=contact,
        question=question,
        company=company,
        asked_at=asked_at,
        **caller.acting,
    )


@roots.mutation(Inquiry, STAFF)
def answer_inquiry(caller: Caller, id: ID, answer: str, answered_at: dt.datetime | None = None) -> object:
    """Record the company's answer to an inquiry.

    answer: What they said.
    answered_at: When. By default, now.
    """
    inquiry = get(reading.inquiries(caller.user), id)
    return service.answer_inquiry(inquiry=inquiry, answer=answer, answered_at=answered_at, **caller.acting)


@roots.mutation(Evidence, STAFF)
def attach_evidence(caller: Caller, id: ID, name: str, data: bytes, note: str = "") -> object:
    """Keep a file with an escalation, under its digest.

    id: The escalation's id.
    name: The file's name.
    data: The file.
    note: What it shows.
    """
    return service.attach_evidence(
        escalation=escalation(caller, id), name=name, data=data, note=note, **caller.acting
    )
