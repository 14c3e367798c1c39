"""Declarations of interests and gifts."""

from datetime import datetime

from audit.models.people import STAFF, Role
from audit.refusals import LONGEST_NAME, Cause, Refusal, one_of, written
from audit.selectors import people
from audit.selectors.people import Actor
from audit.services import mail
from audit.services.log import writing
from bunkers.models import Interest


def declare_interest(*, kind: str, company: str, description: str, actor: Actor, now: datetime) -> Interest:
    user = actor.require(*STAFF, to="declare an interest")
    interest = Interest(
        kind=one_of(kind, Interest.Kind.values, "kind"),
        company=written(company, "company", longest=LONGEST_NAME),
        description=written(description, "description"),
    )
    with writing(actor, now) as journal:
        journal.add(interest, "declared")
        body = f"{user.username} has made declaration {interest.id} ({kind})."
        mail.tell(people.active(Role.COMPLIANCE), subject="An interest was declared", body=body, now=now)
    return interest


def end_interest(*, interest: Interest, reason: str, actor: Actor, now: datetime) -> Interest:
    """Lift the bar. Nobody lifts their own."""
    actor.require(Role.COMPLIANCE, Role.MANAGER, to="end an interest")
    with writing(actor, now) as journal:
        interest.refresh_from_db()
        if interest.recorded_by_id == actor.id:
            raise Refusal("Someone else must end your own interest.", Cause.OWN_WORK)
        if interest.ended:
            raise Refusal("This interest has been ended already.", Cause.CONFLICT)
        return journal.change(interest, "ended", written(reason, "reason"), ended=True)
