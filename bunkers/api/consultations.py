"""Changes to methodology: consultations as clients see them, and the proposals behind them."""

import datetime as dt
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from strawberry import ID

from audit.models.people import READERS, STAFF, Role
from audit.selectors.records import get
from bunkers import models
from bunkers.api.kit.callers import Caller
from bunkers.api.kit.fields import about, by_page, choices, given, output, related
from bunkers.api.kit.roots import DEAR, Roots
from bunkers.api.kit.scalars import position
from bunkers.api.market import by_name
from bunkers.api.people import Person, author
from bunkers.selectors import consultations as reading
from bunkers.services import consultations as service

roots = Roots()
LEADING = (Role.EDITOR, Role.MANAGER)


@output
class Difference:
    """One key of a methodology, before and after."""

    key: str = about("The catalogue's key, with dots between its parts.")
    before: str | None = about("Its value now, as TOML. Null if it is not set.")
    after: str | None = about("Its proposed value. Null if it would not be set.")


@output
class SeriesChange:
    """What a proposal does to one series."""

    series: str = about("The series' code.")
    name: str = about("Its name.")
    kind: str = about("`change`, `start` or `end`.")
    differences: list[Difference] = about("Key by key.")
    derived: list[str] = about("The series that rest on it.")


@output
class Compared:
    """A published price beside its replay under the proposal."""

    date: dt.date = about("The assessment date.")
    period: str | None = about("The period.", blank=True)
    old: Decimal | None = about("As published.")
    new: Decimal | None = about("As replayed. Null where the proposed rules give no price unaided.")
    differs: bool = about("Whether its value, low or high would have differed.")


@output
class Impact:
    """How often and how far a series' past prices would have differed."""

    series: str = about("The series' code.")
    unit: str = about("The unit of the differences.")
    days: int = about("How many days were replayed.")
    prices: int = about("How many prices.")
    moved: int = about("How many would have differed.")
    unpriced: int = about("How many would have lacked a judgement or an input, or not been due.")
    mean_difference: Decimal | None = about("New less old, on average.")
    mean_absolute_difference: Decimal | None = about("The same, whatever its sign.")
    largest_difference: Decimal | None = about("The one furthest from zero.")
    chart: list[Compared] = about("Each day's first period.", length=service.STUDY_DAYS)


@output
class Comment:
    """A client's view of a proposal."""

    id: ID = about("Its id.")
    text: str = about("The comment.")
    confidential: bool = about("Whether it is kept from every other client.")
    response: str | None = about("The agency's response, given with the decision.", blank=True)
    made_at: dt.datetime = about("When it was made.")
    author: str | None = about("Who made it. Null for every other client.")
    own: bool = about("Whether it is yours.")


def _comments(rows: list[Any]) -> Iterable[list[reading.ShownComment]]:
    caller = rows[0].page.caller
    found = reading.comments(caller.user, [row.id for row in rows], now=caller.now)
    return (found[row.id] for row in rows)


def _impact(row: Any) -> object:
    return reading.impact(row.page.caller.user, row)


@output
class ChangePreview:
    """What a change would do."""

    changes: list[SeriesChange] = about(
        "The difference that it makes to each series.", reading.changes, length=3
    )
    impact: list[Impact] = about(
        "The impact study of each series that you are entitled to.", _impact, length=2
    )


@output
class Consultation(ChangePreview):
    """A proposal to change, start or end some series. Clients see it once it is announced."""

    id: ID = about("Its id.")
    title: str = about("Its title.")
    status: str = about(
        f"{choices(models.Consultation.STATUSES)}. It is closed between its deadline and its decision.",
        lambda row: row.status(row.page.caller.now),
    )
    rationale: str = about("Why the change is proposed.")
    material: bool = about("Whether it is material. If not, it takes no comments.")
    urgency: str | None = about("Why the period for comments was shortened.", blank=True)
    reports: list[str] = about("The reports that it concerns.")
    announced_at: dt.datetime | None = about("When subscribers were told.")
    deadline: dt.datetime | None = about("The last moment for a comment.")
    comments: list[Comment] = about(
        "Oldest first. A client sees its own, and after the deadline all that are not confidential.",
        by_page(_comments),
    )
    decided_at: dt.datetime | None = about("When it was decided.")
    decision: str | None = about("Why it was adopted, rejected or withdrawn.", blank=True)
    implementation_date: dt.date | None = about("The first day of the new version.")


@output
class Proposal:
    """The agency's own side of a consultation."""

    consultation: Consultation = about("What clients see of it.", lambda row: row)
    toml: str = about("The change as it was given.")
    recorded_by: Person | None = author("Who proposed it.")
    approved_by: Person | None = related("The manager who approved it.", "approved_by")
    approved_at: dt.datetime | None = about("When.")
    decided_by: Person | None = related("Who decided it.", "decided_by")
    stale_series: list[str] = about(
        "The series that have had another version since.", reading.stale_series, cost=50
    )
    earliest_implementation: dt.date = about(
        "The first day on which it could take effect.",
        lambda row: reading.earliest_implementation(row, now=row.page.caller.now),
        cost=500,
    )


@given
class ChangeInput:
    """A change to the catalogue."""

    toml: str = about(
        "A table `[series.CODE]` for each series, with the keys that change, or `ended = true`."
    )
    series: str = about("With a series' code here, `toml` is the keys of that one alone.", default="")
    study_days: int = about("How many published days to replay.", default=service.STUDY_DAYS)


@given
class ResponseInput:
    """The agency's response to one comment."""

    comment: ID = about("The comment's id.")
    text: str = about("The response. It is as public as the comment.")


@roots.listing(Consultation, READERS)
def consultations(caller: Caller, status: str | None = None) -> object:
    """The consultations on your reports, newest first.

    status: Only those with this status.
    """
    found = reading.consultations(caller.user)
    return found if status is None else reading.with_status(found, status, now=caller.now)


@roots.query(Consultation, READERS)
def consultation(caller: Caller, id: ID) -> models.Consultation:
    """One consultation."""
    return get(reading.consultations(caller.user), id)


@roots.query(Proposal, STAFF)
def proposal(caller: Caller, id: ID) -> object:
    """Who is behind a consultation, and what stands in its way.

    id: The consultation's id.
    """
    return consultation(caller, id)


@roots.query(str, STAFF)
def series_toml(caller: Caller, series: str) -> str:
    """The rules of a series' last version, to edit into a proposal."""
    return reading.series_toml(series)


@roots.query(ChangePreview, [Role.EDITOR], cost=20 * DEAR)
def preview_change(caller: Caller, change: ChangeInput) -> object:
    """Check and study a change. Nothing is stored.

    change: The change.
    """
    return service.preview_change(**vars(change), **caller.acting)


@roots.mutation(Consultation, [Role.EDITOR])
def propose_change(
    caller: Caller, title: str, rationale: str, change: ChangeInput, material: bool = True, urgency: str = ""
) -> object:
    """Put a change of methodology, with its impact study, before the managers.

    title: Its public title.
    change: The change.
    material: Whether it needs a consultation. If not, a manager's approval adopts it.
    urgency: Why the period for comments must be short.
    """
    why: dict[str, Any] = {"title": title, "rationale": rationale, "urgency": urgency}
    return service.propose_change(**why | vars(change) | caller.acting, material=material)


@roots.mutation(Consultation, LEADING)
def study_impact(caller: Caller, id: ID, study_days: int = service.STUDY_DAYS) -> object:
    """Replay a proposal again, up to the last published day. Once clients have seen a study, it stays.

    study_days: How many published days to replay.
    """
    return service.study_impact(consultation=consultation(caller, id), study_days=study_days, **caller.acting)


@roots.mutation(Consultation, [Role.MANAGER])
def approve_change(caller: Caller, id: ID, implementation_date: dt.date | None = None) -> object:
    """Let a proposal be announced, or adopt one that is not material.

    implementation_date: For one that is not material. By default, the earliest.
    """
    found = consultation(caller, id)
    return service.approve_change(
        consultation=found, implementation_date=implementation_date, **caller.acting
    )


@roots.mutation(Consultation, [Role.MANAGER])
def reject_change(caller: Caller, id: ID, reason: str) -> object:
    """Turn down a proposal that clients have not seen."""
    return service.reject_change(consultation=consultation(caller, id), reason=reason, **caller.acting)


@roots.mutation(Consultation, LEADING)
def announce_change(caller: Caller, id: ID, deadline: dt.datetime | None = None) -> object:
    """Tell the subscribers of an approved proposal, and take their comments.

    deadline: The last moment for a comment. By default, in four weeks.
    """
    return service.announce_change(consultation=consultation(caller, id), deadline=deadline, **caller.acting)


@roots.mutation(Comment, [Role.CLIENT])
def add_comment(caller: Caller, id: ID, text: str, confidential: bool = False) -> object:
    """Comment on an open consultation. It is published after the deadline, without your name.

    id: The consultation's id.
    text: The comment.
    confidential: Keep it, and the response to it, from every other client.
    """
    found = consultation(caller, id)
    made = service.add_comment(consultation=found, text=text, confidential=confidential, **caller.acting)
    return next(
        each
        for each in reading.comments(caller.user, [found.id], now=caller.now)[found.id]
        if each.id == made.id
    )


@roots.mutation(Consultation, [Role.MANAGER])
def decide_change(
    caller: Caller,
    id: ID,
    adopt: bool,
    decision: str,
    responses: list[ResponseInput] | None = None,
    implementation_date: dt.date | None = None,
) -> object:
    """After the deadline, adopt a change from a date or turn it down. It then takes effect by itself.

    adopt: Whether to adopt it.
    decision: Why, in public.
    responses: One for each comment.
    implementation_date: The first day of the new version.
    """
    return service.decide_change(
        consultation=consultation(caller, id),
        adopt=adopt,
        decision=decision,
        responses=by_name(
            [(position(each.comment, "responses"), each.text) for each in responses or ()], "responses"
        ),
        implementation_date=implementation_date,
        **caller.acting,
    )


@roots.mutation(Consultation, LEADING)
def withdraw_change(caller: Caller, id: ID, reason: str) -> object:
    """Take back a proposal that is not decided.

    reason: Why. If it was announced, subscribers are told this.
    """
    return service.withdraw_change(consultation=consultation(caller, id), reason=reason, **caller.acting)
