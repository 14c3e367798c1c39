"""The nightly look across days, and what becomes of its alerts."""

from datetime import date, datetime, timedelta

from audit.models import User
from audit.refusals import Cause, Refusal, written
from audit.selectors import people
from audit.selectors.people import SCHEDULE, Actor
from audit.services import jobs, mail
from audit.services.log import Journal, writing
from bunkers.engine.surveillance import Finding
from bunkers.models import Alert, Escalation
from bunkers.selectors import companies, escalations, surveillance
from bunkers.selectors.surveillance import OVERSEERS

TIME_ALLOWED = timedelta(days=7)


def surveil(*, day: date | str, now: datetime, actor: Actor = SCHEDULE) -> list[Alert]:
    """Look for patterns in the days up to `day`, and return the new alerts. A job gives the day as text.

    An open alert grows with its episode. After one is closed, only wholly new evidence raises
    another.
    """
    actor.require_unless_system(*OVERSEERS, to="run surveillance")
    found = surveillance.findings(date.fromisoformat(day) if isinstance(day, str) else day)
    raised = []
    with writing(actor, now) as journal:
        for finding in found:
            alert = surveillance.episode(finding)
            if alert is None:
                raised.append(_raise(journal, finding))
            elif alert.state == Alert.State.OPEN and finding.last_day > alert.last_day:
                latest = {"message": finding.message, "evidence": finding.evidence}
                journal.change(alert, "continued", last_day=finding.last_day, **latest)
    return raised


def assign_alert(
    *, alert: Alert, owner: User, due_at: datetime | None = None, actor: Actor, now: datetime
) -> Alert:
    with writing(actor, now) as journal:
        _check_open(alert, actor, to="assign an alert")
        owner.refresh_from_db()
        if not owner.is_active or owner.role not in OVERSEERS:
            raise Refusal("An alert's owner is an active compliance officer or manager.", field="owner")
        if escalations.conflict_over_alert(owner, alert):
            raise Refusal(
                f"{owner.username} has a part or an interest in this. Choose another.", field="owner"
            )
        due_at = escalations.due_time(due_at, now) if due_at else alert.due_at
        journal.change(alert, "assigned", owner=owner, due_at=due_at)
        _tell_owner(alert, now)
        return alert


def close_alert(*, alert: Alert, outcome: str, actor: Actor, now: datetime) -> Alert:
    with writing(actor, now) as journal:
        _check_open(alert, actor, to="close an alert")
        if waiting := alert.escalations.filter(state=Escalation.State.OPEN).first():
            raise Refusal(f"Escalation {waiting.id} about this alert is open. Close it first.", Cause.BLOCKED)
        closing = {"outcome": written(outcome, "outcome"), "closed_by": actor.user, "closed_at": now}
        return journal.change(alert, "closed", state=Alert.State.CLOSED, **closing)


def _raise(journal: Journal, finding: Finding) -> Alert:
    terms = finding._asdict() | {"company": finding.company and companies.named(finding.company).name}
    alert = Alert(person_id=terms.pop("person"), due_at=journal.now + TIME_ALLOWED, **terms)
    for role in OVERSEERS:
        free = [user for user in people.active(role) if not escalations.conflict_over_alert(user, alert)]
        if alert.owner is None and free:
            held = Alert.objects.filter(state=Alert.State.OPEN)
            alert.owner = min(free, key=lambda user: held.filter(owner=user).count())
    journal.add(alert, "raised")
    _tell_owner(alert, journal.now)
    return alert


def _check_open(alert: Alert, actor: Actor, *, to: str) -> None:
    user = actor.require(*OVERSEERS, to=to)
    alert.refresh_from_db()
    if refusal := escalations.conflict_over_alert(user, alert):
        raise refusal
    if alert.state != Alert.State.OPEN:
        raise Refusal(f"Alert {alert.id} is closed already.", Cause.CONFLICT)


def _tell_owner(alert: Alert, now: datetime) -> None:
    where = f" in {alert.series}" if alert.series else ""
    body = f"{alert.message}\nIts written outcome is due by {escalations.in_words(alert.due_at)}."
    mail.tell(filter(None, [alert.owner]), subject=f"Alert {alert.id}{where} is yours", body=body, now=now)


HANDLER = jobs.Handler(surveil, lease=timedelta(minutes=30))
