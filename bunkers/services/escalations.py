"""A concern climbs from editor to compliance to manager until someone closes it in writing."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta

from audit.models import Role, User
from audit.models.people import STAFF
from audit.refusals import LONGEST_NAME, Cause, Refusal, written
from audit.selectors.people import SCHEDULE, Actor
from audit.selectors.records import get
from audit.services import files, mail
from audit.services.log import Journal, writing
from bunkers.models import Alert, Deal, Escalation, Evidence, Inquiry
from bunkers.selectors import assessments, companies, escalations, surveillance
from bunkers.selectors.escalations import STEPS
from bunkers.selectors.interests import Bar

TIME_ALLOWED = {"editor": timedelta(days=1), "compliance": timedelta(days=3), "manager": timedelta(days=5)}
MOST_EVIDENCE_BYTES = 20 * 2**20


def escalate(
    *,
    concern: str,
    deal: Deal | None = None,
    alert: Alert | None = None,
    series: str = "",
    day: date | None = None,
    owner: User | None = None,
    due_at: datetime | None = None,
    actor: Actor,
    now: datetime,
) -> Escalation:
    """Raise a concern about one of: a deal, an alert, or a series and day.

    Unless an owner is named, it goes to the least busy person at the step above whoever raises it.
    """
    user = actor.require(*STAFF, to="escalate")
    if [deal, alert, series or None].count(None) != 2 or bool(series) != bool(day):
        raise Refusal("Escalate one thing: a deal, an alert, or a series with its date.")
    with writing(actor, now) as journal:
        if day:
            assessments.check_due(series, day)
        if alert and get(surveillance.alerts(user), alert.id).state != Alert.State.OPEN:
            raise Refusal(f"Alert {alert.id} is closed already.", Cause.CONFLICT)
        escalation = Escalation(
            deal=deal,
            alert=alert,
            series=series,
            date=day,
            concern=written(concern, "concern"),
            recorded_by=user,
        )
        # Alerts are in the hands of compliance from the start.
        steps = STEPS[1:] if alert else STEPS
        above = [
            step for step in steps if user.role not in STEPS or STEPS.index(step) > STEPS.index(user.role)
        ]
        _place(escalation, owner, steps if owner else above or steps[-1:], due_at, now)
        journal.add(escalation, "raised")
        _tell_owner(escalation, now)
        return escalation


def climb_escalation(
    *,
    escalation: Escalation,
    note: str,
    owner: User | None = None,
    due_at: datetime | None = None,
    actor: Actor,
    now: datetime,
) -> Escalation:
    """Pass it to a later step, and say why."""
    with writing(actor, now) as journal:
        _check_in_charge(escalation, actor, to="pass on")
        if not (later := STEPS[STEPS.index(escalation.step) + 1 :]):
            raise Refusal(
                "It is with a manager, which is the last step. Close it in writing.", Cause.CONFLICT
            )
        _place(escalation, owner, later, due_at, now)
        return _moved(journal, escalation, "climbed", written(note, "note"))


def assign_escalation(
    *, escalation: Escalation, owner: User, due_at: datetime | None = None, actor: Actor, now: datetime
) -> Escalation:
    """Give it to another owner at its step, or another due time."""
    with writing(actor, now) as journal:
        _check_in_charge(escalation, actor, to="assign")
        standing = escalation.due_at
        _place(escalation, owner, [escalation.step], due_at, now)
        escalation.due_at = due_at or standing
        return _moved(journal, escalation, "assigned")


def climb_overdue(*, now: datetime) -> list[Escalation]:
    """Move each overdue escalation up a step.

    One that can go no higher is chased each day.
    """
    overdue = Escalation.objects.filter(state=Escalation.State.OPEN, due_at__lt=now).order_by("id")
    if not overdue.exists():
        return []
    with writing(SCHEDULE, now) as journal:
        found = list(overdue)
        for escalation in found:
            why = f"It was due by {escalations.in_words(escalation.due_at)}."
            if owner := escalations.next_owner(escalation, STEPS[STEPS.index(escalation.step) + 1 :]):
                _place(escalation, owner, STEPS, None, now)
                _moved(journal, escalation, "climbed", why)
            else:
                if not escalation.owner.is_active:
                    escalation.owner = (
                        escalations.next_owner(escalation, [escalation.step]) or escalation.owner
                    )
                escalation.due_at = now + timedelta(days=1)
                _moved(journal, escalation, "chased", why)
        return found


def close_escalation(*, escalation: Escalation, outcome: str, actor: Actor, now: datetime) -> Escalation:
    with writing(actor, now) as journal:
        user = _check_in_charge(escalation, actor, to="close")
        if user.id == escalation.recorded_by_id != escalation.owner_id:
            raise Refusal("You raised this escalation. Its owner closes it.", Cause.OWN_WORK)
        closing = {"outcome": written(outcome, "outcome"), "closed_by": user, "closed_at": now}
        journal.change(escalation, "closed", state=Escalation.State.CLOSED, **closing)
        mail.tell(
            {escalation.recorded_by or user, escalation.owner} - {user},
            subject=f"Escalation {escalation.id} is closed",
            body=f"The escalation about {escalation.matter} has its written outcome.",
            now=now,
        )
        return escalation


def record_inquiry(
    *,
    escalation: Escalation,
    contact: str,
    question: str,
    company: str = "",
    asked_at: datetime | None = None,
    actor: Actor,
    now: datetime,
) -> Inquiry:
    """Record a question put to someone in a company, which for a deal is by default its source."""
    with writing(actor, now) as journal:
        user = _check_open(escalation, actor, to="record an inquiry")
        asked = companies.named(company or (escalation.deal.source if escalation.deal else "")).name
        Bar(user).check([Deal(source=asked)], now.date())
        inquiry = Inquiry(
            escalation=escalation,
            company=asked,
            contact=written(contact, "contact", longest=LONGEST_NAME),
            question=written(question, "question"),
            asked_at=_stated(asked_at, escalation.recorded_at - escalations.LONGEST_ALLOWED, now, "asked_at"),
        )
        return journal.add(inquiry, "asked")


def answer_inquiry(
    *, inquiry: Inquiry, answer: str, answered_at: datetime | None = None, actor: Actor, now: datetime
) -> Inquiry:
    """Record what the company said. An answer that comes after the escalation was closed is kept too."""
    user = actor.require(*STAFF, to="record an answer")
    with writing(actor, now) as journal:
        get(escalations.inquiries(user), inquiry.id)
        inquiry.refresh_from_db()
        Bar(user).check([Deal(source=inquiry.company)], now.date())
        if inquiry.answered_at:
            raise Refusal(f"Inquiry {inquiry.id} has its answer. Record another inquiry.", Cause.CONFLICT)
        answered_at = _stated(answered_at, inquiry.asked_at, now, "answered_at")
        return journal.change(inquiry, "answered", answer=written(answer, "answer"), answered_at=answered_at)


def attach_evidence(
    *, escalation: Escalation, name: str, data: bytes, note: str = "", actor: Actor, now: datetime
) -> Evidence:
    """Keep a file with an escalation. `audit.services.files.kept(evidence.digest)` gives it back."""
    with writing(actor, now) as journal:
        _check_open(escalation, actor, to="attach evidence")
        if not 0 < len(data) <= MOST_EVIDENCE_BYTES:
            message = f"Attach a file that is not empty and has at most {MOST_EVIDENCE_BYTES // 2**20} MB."
            raise Refusal(message, field="file")
        name = " ".join(
            written(name.replace("\\", "/").rpartition("/")[2], "name", longest=LONGEST_NAME).split()
        )
        note = written(note, "note", required=False)
        evidence = Evidence(
            escalation=escalation, name=name, note=note, size=len(data), digest=files.keep(data)
        )
        return journal.add(evidence, "attached")


def _place(
    escalation: Escalation, owner: User | None, steps: Sequence[str], due_at: datetime | None, now: datetime
) -> None:
    """Set the owner, who is at one of these steps, with the step and the due time."""
    roles = " or ".join(steps)
    if owner is None:
        if (owner := escalations.next_owner(escalation, steps)) is None:
            message = f"Nobody with the role {roles} is free to take this. Ask a manager to add someone."
            raise Refusal(message, Cause.BLOCKED)
    else:
        owner.refresh_from_db()
        if not owner.is_active or owner.role not in steps:
            raise Refusal(f"The owner must be active and have the role {roles}.", field="owner")
        if escalations.conflict(owner, escalation):
            raise Refusal(
                f"{owner.username} has a part or an interest in this. Choose another.", field="owner"
            )
        if owner.id == escalation.recorded_by_id and escalations.next_owner(escalation, steps) != owner:
            raise Refusal("Whoever raised an escalation cannot own it. Choose another.", field="owner")
    escalation.owner, escalation.step = owner, owner.role
    escalation.due_at = escalations.due_time(due_at, now) if due_at else now + TIME_ALLOWED[owner.role]


def _moved(journal: Journal, escalation: Escalation, verb: str, why: str = "") -> Escalation:
    journal.change(escalation, verb, why)
    _tell_owner(escalation, journal.now)
    return escalation


def _tell_owner(escalation: Escalation, now: datetime) -> None:
    """Mail leaves the store, so it holds nothing sealed."""
    body = f"It is about {escalation.matter}, and is due by {escalations.in_words(escalation.due_at)}."
    mail.tell([escalation.owner], subject=f"Escalation {escalation.id} waits for you", body=body, now=now)


def _check_open(escalation: Escalation, actor: Actor, *, to: str) -> User:
    user = actor.require(*STAFF, to=to)
    get(escalations.escalations(user), escalation.id)
    escalation.refresh_from_db()
    if escalation.state != Escalation.State.OPEN:
        raise Refusal(f"Escalation {escalation.id} is closed already.", Cause.CONFLICT)
    return user


def _check_in_charge(escalation: Escalation, actor: Actor, *, to: str) -> User:
    """Anyone at its step or above can stand in for its owner, unless they have a conflict."""
    _check_open(escalation, actor, to=f"{to} an escalation")
    user = actor.require(*map(Role, STEPS[STEPS.index(escalation.step) :]), to=f"{to} this escalation")
    if refusal := escalations.conflict(user, escalation):
        raise refusal
    return user


def _stated(moment: datetime | None, earliest: datetime, now: datetime, field: str) -> datetime:
    if moment and (moment.tzinfo is None or not earliest <= moment <= now):
        message = f"Give a time between {escalations.in_words(earliest)} and now, with its zone."
        raise Refusal(message, field=field)
    return moment or now
