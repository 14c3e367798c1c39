"""Who may read an escalation, and who may take it on."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta

from django.db.models import Q, QuerySet

from audit.models import Role, User
from audit.refusals import Cause, Refusal
from audit.selectors import people
from bunkers.models import Alert, Deal, Escalation, Evidence, Inquiry, Judgement
from bunkers.selectors import assessments, catalogue, surveillance
from bunkers.selectors.interests import Bar, Involving

STEPS = tuple(Escalation.Step.values)
LONGEST_ALLOWED = timedelta(days=90)


def escalations(
    reader: User, *, state: str = "", owner: int | None = None, overdue_at: datetime | None = None
) -> QuerySet[Escalation]:
    """Newest first, for staff alone. One about an alert is for those who may read the alert."""
    found = Escalation.objects.filter(Q(alert=None) | Q(alert__in=surveillance.alerts(reader).values("id")))
    if state:
        found = found.filter(state=state)
    if owner is not None:
        found = found.filter(owner=owner)
    if overdue_at:
        found = found.filter(state=Escalation.State.OPEN, due_at__lt=overdue_at)
    related = ("deal", "alert", "owner", "recorded_by", "closed_by")
    return found.select_related(*related).order_by("-id") if reader.on_staff else found.none()


def inquiries(reader: User) -> QuerySet[Inquiry]:
    return Inquiry.objects.filter(escalation__in=escalations(reader).values("id")).order_by("id")


def evidence(reader: User) -> QuerySet[Evidence]:
    return Evidence.objects.filter(escalation__in=escalations(reader).values("id")).order_by("id")


def conflict_over_alert(user: User, alert: Alert) -> Refusal | None:
    if alert.person_id == user.id:
        return Refusal("This alert is about your own work. Leave it to a colleague.", Cause.OWN_WORK)
    return Bar(user).against([Deal(buyer=alert.company)], alert.last_day)


def conflict(user: User, escalation: Escalation) -> Refusal | None:
    """Why someone may not be in charge of an escalation: it is their own work, or they have an interest."""
    if escalation.alert:
        return conflict_over_alert(user, escalation.alert)
    deals: Sequence[Involving] = ()
    if deal := escalation.deal:
        deals, day = [deal], deal.traded_at.date()
        own = Deal.history.filter(id=deal.id, history_user=user).exists()
    else:
        assert escalation.date
        series, day = escalation.series, escalation.date
        row = assessments.stored(series, day)
        judgements = Judgement.objects.filter(series=series, date=day).values("id")
        own = Judgement.history.filter(id__in=judgements, history_user=user).exists()
        own = own or bool(row and row.sign_off and row.sign_off.recorded_by_id == user.id)
        if Bar(user).companies and catalogue.current().is_due(series, day):
            deals = assessments.draft(series, day).case.deals
    if own:
        return Refusal(f"You had a part in {escalation.matter}. Leave this to a colleague.", Cause.OWN_WORK)
    return Bar(user).against(deals, day)


def next_owner(escalation: Escalation, steps: Sequence[str]) -> User | None:
    """The least busy person at the first of these steps that has anyone free of conflict.

    Whoever raised it takes it only when nobody else can.
    """
    held = Escalation.objects.filter(state=Escalation.State.OPEN)
    free = [user for user in people.active(*map(Role, steps)) if not conflict(user, escalation)]
    return min(
        free,
        key=lambda user: (
            user.id == escalation.recorded_by_id,
            STEPS.index(user.role),
            held.filter(owner=user).count(),
        ),
        default=None,
    )


def due_time(due_at: datetime, now: datetime) -> datetime:
    """A due time that a person gave, if it is a sensible one."""
    if due_at.tzinfo is None or not now < due_at <= now + LONGEST_ALLOWED:
        raise Refusal(
            f"Give a due time in the next {LONGEST_ALLOWED.days} days, with its zone.", field="due_at"
        )
    return due_at


def in_words(moment: datetime) -> str:
    return f"{moment.astimezone(UTC):%Y-%m-%d %H:%M} UTC"
