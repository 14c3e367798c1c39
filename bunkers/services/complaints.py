"""A complaint, from its receipt to the outcome of an appeal. Its dates are in UTC."""

from collections.abc import Iterable
from datetime import date, datetime, timedelta

from audit.models import Role, User
from audit.refusals import LONGEST_NAME, Cause, Refusal, one_of, written
from audit.selectors import people, records
from audit.selectors.people import Actor
from audit.services import mail
from audit.services.log import writing
from bunkers.engine import periods
from bunkers.models import Assessment, Complaint
from bunkers.selectors import complaints, prices
from bunkers.selectors.companies import fit_for_clients, names_of
from bunkers.selectors.complaints import HANDLING, INVESTIGATING, Matter

State = Complaint.State
WEEKDAYS_TO_ACKNOWLEDGE = 2
TIME_TO_ANSWER = timedelta(days=30)
MONTHS_TO_APPEAL = 6


def make_complaint(
    *,
    series: str,
    day: date | None = None,
    text: str,
    complainant: User | None = None,
    received_on: date | None = None,
    actor: Actor,
    now: datetime,
) -> Complaint:
    """Complain about a day's price, or with no day, about a methodology.

    Compliance records one that came by other means, with its `complainant` and the day it was received.
    """
    if complainant is None and received_on is None:
        complainant = actor.require(Role.CLIENT, to="complain in its own name")
    else:
        actor.require(*HANDLING, to="record a complaint for a client")
    if complainant is None or complainant.role != Role.CLIENT:
        raise Refusal("Name the client who complains.", field="complainant")
    received_on = received_on or now.date()
    if not now.date() - timedelta(days=365) <= received_on <= now.date():
        raise Refusal("Give the day within the past year on which it was received.", field="received_on")
    published = prices.prices(complainant, series=[series], first=day, last=day)
    unpriced = Assessment.objects.filter(series=series, state=Assessment.State.NO_PRICE)
    if day and not (published.exists() or unpriced.filter(date=day).exists()):
        raise Refusal(f"{series} has no published price for {day}.", Cause.NOT_FOUND, field="date")
    weekdays = [
        each for each in periods.days(received_on, received_on + timedelta(weeks=1))[1:] if each.weekday() < 5
    ]
    [month] = periods.containing(received_on, "month").onwards(1, MONTHS_TO_APPEAL)
    complaint = Complaint(
        complainant=complainant,
        series=series,
        date=day,
        text=written(text, "text"),
        received_on=received_on,
        acknowledge_by=weekdays[WEEKDAYS_TO_ACKNOWLEDGE - 1],
        answer_by=received_on + TIME_TO_ANSWER,
        appeal_by=month.first.replace(day=min(received_on.day, month.last.day)),
    )
    with writing(actor, now) as journal:
        journal.add(complaint, "received")
        due = f"Acknowledge it by {complaint.acknowledge_by}, and answer it by {complaint.answer_by}."
        _tell(people.active(Role.COMPLIANCE), complaint, "is new", due, now)
    return complaint


def acknowledge_complaint(*, complaint: Complaint, actor: Actor, now: datetime) -> Complaint:
    """Tell the complainant when to expect the answer."""
    actor.require(*HANDLING, to="acknowledge a complaint")
    with writing(actor, now) as journal:
        _reread(complaint, State.RECEIVED, to="acknowledged")
        promise = (
            f"Someone who had no part in the matter will investigate, and answer by {complaint.answer_by}."
        )
        _tell([complaint.complainant], complaint, "has been received", promise, now)
        return journal.change(complaint, "acknowledged", state=State.ACKNOWLEDGED, acknowledged_at=now)


def assign_complaint(*, complaint: Complaint, investigator: User, actor: Actor, now: datetime) -> Complaint:
    """Give the investigation to someone with no part and no declared interest in the matter."""
    actor.require(*HANDLING, to="choose an investigator")
    if not (investigator.is_active and investigator.role in INVESTIGATING):
        raise Refusal(
            "An investigator is a compliance officer, a manager or an editor.", field="investigator"
        )
    with writing(actor, now) as journal:
        _reread(complaint, State.RECEIVED, State.ACKNOWLEDGED, to="assigned")
        if refusal := Matter(complaint).against(investigator):
            raise refusal
        _tell([investigator], complaint, "is yours to investigate", f"Answer by {complaint.answer_by}.", now)
        return journal.change(complaint, "assigned", investigator=investigator)


def answer_complaint(
    *, complaint: Complaint, finding: str, outcome: str, actor: Actor, now: datetime
) -> Complaint:
    """The investigator's written outcome, which goes to the complainant. It changes no price."""
    user = actor.require(*INVESTIGATING, to="answer a complaint")
    with writing(actor, now) as journal:
        _reread(complaint, State.ACKNOWLEDGED, to="answered")
        if complaint.investigator_id != user.id:
            raise Refusal("Only its investigator can answer a complaint.", Cause.FORBIDDEN)
        if refusal := Matter(complaint).against(user):
            raise refusal
        journal.change(
            complaint,
            "answered",
            state=State.ANSWERED,
            finding=one_of(finding, Complaint.Finding, "finding"),
            outcome=_for_complainant(complaint, outcome),
            answered_at=now,
        )
        body = f"{complaint.outcome}\n\nYou can appeal to an outside party until {complaint.appeal_by}."
        _tell([complaint.complainant], complaint, f"is {finding.replace('_', ' ')}", body, now)
    return complaint


def appeal_complaint(*, complaint: Complaint, grounds: str, actor: Actor, now: datetime) -> Complaint:
    """Appeal against the outcome, or against an overdue answer, within six months of the complaint."""
    client = actor.require(Role.CLIENT, to="appeal")
    with writing(actor, now) as journal:
        records.get(complaints.complaints(client), complaint.id)
        unanswered = (State.RECEIVED, State.ACKNOWLEDGED) if now.date() > complaint.answer_by else ()
        _reread(complaint, State.ANSWERED, *unanswered, to="appealed")
        if now.date() > complaint.appeal_by:
            raise Refusal(
                f"The time to appeal ended on {complaint.appeal_by}, six months after the complaint.",
                Cause.CONFLICT,
            )
        _tell(people.active(*HANDLING), complaint, "is appealed", "Refer it to an outside party.", now)
        appeal = written(grounds, "grounds")
        return journal.change(complaint, "appealed", state=State.APPEALED, appeal=appeal, appealed_at=now)


def refer_appeal(*, complaint: Complaint, outside_party: str, actor: Actor, now: datetime) -> Complaint:
    """Record who, outside the agency, hears the appeal."""
    actor.require(*HANDLING, to="refer an appeal")
    party = written(outside_party, "outside_party", longest=LONGEST_NAME)
    with writing(actor, now) as journal:
        _reread(complaint, State.APPEALED, to="referred")
        _tell([complaint.complainant], complaint, "has been referred", f"{party} will hear your appeal.", now)
        return journal.change(complaint, "referred", outside_party=party)


def close_appeal(
    *, complaint: Complaint, finding: str, outcome: str, actor: Actor, now: datetime
) -> Complaint:
    """Record what the outside party found, and tell the complainant."""
    actor.require(*HANDLING, to="record the outcome of an appeal")
    with writing(actor, now) as journal:
        _reread(complaint, State.APPEALED, to="closed")
        if not complaint.outside_party:
            raise Refusal("Refer the appeal to an outside party first.", Cause.BLOCKED)
        journal.change(
            complaint,
            "closed",
            state=State.CLOSED,
            appeal_finding=one_of(finding, Complaint.Finding, "finding"),
            appeal_outcome=_for_complainant(complaint, outcome),
            closed_at=now,
        )
        news = f"is {finding.replace('_', ' ')} on appeal"
        _tell([complaint.complainant], complaint, news, complaint.appeal_outcome, now)
    return complaint


def _reread(complaint: Complaint, *states: State, to: str) -> None:
    complaint.refresh_from_db()
    if complaint.state not in states:
        first = " Acknowledge it first." if (complaint.state, to) == (State.RECEIVED, "answered") else ""
        raise Refusal(
            f"Complaint {complaint.id} is {complaint.state}, so it cannot be {to}.{first}", Cause.CONFLICT
        )


def _for_complainant(complaint: Complaint, outcome: str) -> str:
    return fit_for_clients(outcome, "outcome", shown=names_of(complaint.complainant.organisation))


def _tell(users: Iterable[User], complaint: Complaint, news: str, body: str, now: datetime) -> None:
    mail.tell(
        users, subject=f"Complaint {complaint.id} {news}", body=f"About {complaint.about}.\n\n{body}", now=now
    )
