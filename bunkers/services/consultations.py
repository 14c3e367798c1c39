"""The path of a methodology change: proposal, approval, announcement, comments, decision and effect."""

from collections.abc import Mapping, Sequence
from datetime import UTC, date, datetime, timedelta
from typing import Any

import msgspec

from audit.models import Role, User
from audit.refusals import LONGEST_NAME, Cause, Refusal, written
from audit.selectors import people, records
from audit.selectors.people import Actor
from audit.services import mail
from audit.services.log import Journal, writing
from bunkers.catalogue import consultations as proposals
from bunkers.catalogue.catalogue import Catalogue, Term
from bunkers.catalogue.consultations import Change
from bunkers.engine.methodology import to_data
from bunkers.models import Comment, Consultation, Notice
from bunkers.selectors import catalogue, consultations, impact
from bunkers.selectors.companies import fit_for_clients, names_of
from bunkers.services import notices
from bunkers.services.catalogue import add_terms, add_versions
from bunkers.services.drafts import ask_for_redraft

State = Consultation.State
USUAL_PERIOD = timedelta(days=28)
SHORTEST_PERIOD = timedelta(days=14)
LONGEST_PERIOD = timedelta(days=366)
STUDY_DAYS = 60
MOST_STUDY_DAYS = 400
LONGEST_TOML = 500_000


def preview_change(
    *, toml: str, series: str = "", study_days: int = STUDY_DAYS, actor: Actor, now: datetime
) -> Consultation:
    """A proposal that is checked and studied but not stored, for `changes` and `impact` to read.

    `bunkers.catalogue.consultations.read` describes `toml` and `series`.
    """
    actor.require(Role.EDITOR, to="propose a methodology change")
    book = catalogue.current()
    toml = written(toml, "toml", longest=LONGEST_TOML)
    changes, terms = proposals.read(book, toml, series)
    versions = [each.proposed for each in changes]
    last = max(now.date(), *(each.applies_from or date.min for each in book))
    proposals.check(book, versions, last + date.resolution)
    stated = [_stated(book, each) for each in changes]
    derived = (book.versions[code][-1] for each in stated for code in each["derived"])
    return Consultation(
        toml=toml,
        changes=stated,
        terms=[[term.kind, term.code, term.name, list(term.aliases)] for term in terms],
        reports=sorted(
            {code for each in changes for code in each.reports}.union(
                *(each.rules.reports for each in derived)
            )
        ),
        impact=_studied(changes, study_days),
    )


def propose_change(
    *,
    title: str,
    rationale: str,
    toml: str,
    series: str = "",
    material: bool = True,
    urgency: str = "",
    study_days: int = STUDY_DAYS,
    actor: Actor,
    now: datetime,
) -> Consultation:
    """Put a change, with its impact study, before the managers. `urgency` says why comments cannot wait."""
    proposal = preview_change(toml=toml, series=series, study_days=study_days, actor=actor, now=now)
    proposal.title = fit_for_clients(" ".join(written(title, "title", longest=LONGEST_NAME).split()), "title")
    proposal.rationale = fit_for_clients(rationale, "rationale")
    proposal.urgency = urgency.strip() and fit_for_clients(urgency, "urgency")
    proposal.material = material
    if not material and any(each["kind"] == "end" for each in proposal.changes):
        raise Refusal("Ending a series is material. Clients must be consulted.", field="material")
    with writing(actor, now) as journal:
        _check_fresh(proposal)
        journal.add(proposal, "proposed")
        subject = f"Proposal {proposal.id} waits for approval: {proposal.title}"
        mail.tell(people.active(Role.MANAGER), subject=subject, body=_described(proposal), now=now)
    return proposal


def study_impact(
    *, consultation: Consultation, study_days: int = STUDY_DAYS, actor: Actor, now: datetime
) -> Consultation:
    """Replay a proposal again, up to the last published day. Once clients have seen a study, it stays."""
    actor.require(Role.EDITOR, Role.MANAGER, to="study the impact of a change")
    _check_fresh(consultation)
    book = catalogue.current()
    changes = [proposals.against(book, each) for each in consultations.proposed_versions(consultation)]
    studied = _studied(changes, study_days)
    with writing(actor, now) as journal:
        _reread(consultation, State.PROPOSED, State.APPROVED, to="studied again", now=now)
        return journal.change(consultation, "studied", impact=studied)


def approve_change(
    *, consultation: Consultation, implementation_date: date | None = None, actor: Actor, now: datetime
) -> Consultation:
    """Let a proposal be announced. One that is not material is adopted, by default from the earliest date."""
    manager = _manager(actor, consultation, to="approve a methodology change")
    with writing(actor, now) as journal:
        _reread(consultation, State.PROPOSED, to="approved", now=now)
        _check_fresh(consultation)
        if consultation.material and implementation_date:
            raise Refusal(
                "A material change gets its date from the decision, after the comments.",
                field="implementation_date",
            )
        journal.change(consultation, "approved", state=State.APPROVED, approved_by=manager, approved_at=now)
        if not consultation.material:
            start = implementation_date or consultations.earliest_implementation(consultation, now=now)
            _adopt(journal, consultation, start, "It is not material, so there was no consultation.")
        else:
            body = "Announce it to open the period for comments."
            mail.tell(
                [consultation.recorded_by], subject=f"Approved: {consultation.title}", body=body, now=now
            )
    return consultation


def announce_change(
    *, consultation: Consultation, deadline: datetime | None = None, actor: Actor, now: datetime
) -> Consultation:
    """Tell the subscribers, and take their comments until the deadline, by default four weeks on."""
    actor.require(Role.EDITOR, Role.MANAGER, to="announce a consultation")
    deadline = deadline or now + USUAL_PERIOD
    if not (deadline.tzinfo and now < deadline <= now + LONGEST_PERIOD):
        raise Refusal("The deadline is a time within the next year, with its zone.", field="deadline")
    with writing(actor, now) as journal:
        _reread(consultation, State.APPROVED, to="announced", now=now)
        _check_fresh(consultation)
        if deadline < now + SHORTEST_PERIOD and not consultation.urgency:
            raise Refusal(
                f"Clients have at least {SHORTEST_PERIOD.days} days to comment, unless the proposal says "
                "why it is urgent.",
                field="deadline",
            )
        deadline = deadline.astimezone(UTC)
        journal.change(consultation, "announced", state=State.OPEN, announced_at=now, deadline=deadline)
        invitation = (
            f"Comment on consultation {consultation.id}, on its page or through the API, by "
            f"{deadline:%Y-%m-%d %H:%M} UTC. Comments are published after that, unless you ask for "
            "confidentiality."
        )
        _tell_clients(journal, consultation, Notice.Kind.CONSULTATION, "Consultation", invitation)
    return consultation


def add_comment(
    *, consultation: Consultation, text: str, confidential: bool = False, actor: Actor, now: datetime
) -> Comment:
    """A confidential comment, and the response to it, are never shown to another client."""
    client = actor.require(Role.CLIENT, to="comment on a consultation")
    with writing(actor, now) as journal:
        consultation = records.get(consultations.consultations(client), consultation.id)
        if consultation.status(now) == "closed":
            raise Refusal(
                f"Comments closed on {consultation.deadline:%Y-%m-%d at %H:%M} UTC.", Cause.CONFLICT
            )
        _reread(consultation, State.OPEN, to="commented on", now=now)
        comment = Comment(consultation=consultation, text=written(text, "text"), confidential=confidential)
        return journal.add(comment, "made")


def decide_change(
    *,
    consultation: Consultation,
    adopt: bool = True,
    decision: str,
    responses: Mapping[int, str] | None = None,
    implementation_date: date | None = None,
    actor: Actor,
    now: datetime,
) -> Consultation:
    """After the deadline, adopt a change or turn it down. `responses` answers each comment, by id."""
    _manager(actor, consultation, to="decide a consultation")
    with writing(actor, now) as journal:
        _reread(consultation, State.OPEN, to="decided", now=now)
        if consultation.status(now) == State.OPEN:
            until = f"{consultation.deadline:%Y-%m-%d %H:%M} UTC"
            raise Refusal(f"Clients can comment until {until}. Decide after that.", Cause.BLOCKED)
        decision = fit_for_clients(decision, "decision")
        _respond(journal, consultation, responses or {})
        if not adopt:
            _drop(journal, consultation, State.REJECTED, decision)
        elif implementation_date is None:
            raise Refusal("Give the date from which the change applies.", field="implementation_date")
        else:
            _adopt(journal, consultation, implementation_date, decision)
    return consultation


def reject_change(*, consultation: Consultation, reason: str, actor: Actor, now: datetime) -> Consultation:
    """Turn down a proposal that clients have not seen."""
    _manager(actor, consultation, to="reject a methodology change")
    with writing(actor, now) as journal:
        _reread(consultation, State.PROPOSED, State.APPROVED, to="rejected without a decision", now=now)
        _drop(journal, consultation, State.REJECTED, written(reason, "reason"))
        mail.tell([consultation.recorded_by], subject=f"Rejected: {consultation.title}", body=reason, now=now)
    return consultation


def withdraw_change(*, consultation: Consultation, reason: str, actor: Actor, now: datetime) -> Consultation:
    """Take back a proposal that is not decided. If it was announced, subscribers are told why."""
    user = actor.require(Role.EDITOR, Role.MANAGER, to="withdraw a proposal")
    with writing(actor, now) as journal:
        _reread(consultation, *Consultation.PENDING, to="withdrawn", now=now)
        if user.role != Role.MANAGER and user.id != consultation.recorded_by_id:
            raise Refusal("Only its proposer or a manager can withdraw a proposal.", Cause.FORBIDDEN)
        checked = fit_for_clients if consultation.announced_at else written
        _drop(journal, consultation, State.WITHDRAWN, checked(reason, "reason"))
    return consultation


def _stated(book: Catalogue, change: Change) -> dict[str, Any]:
    return {
        "series": change.series,
        "kind": change.kind,
        "base": change.base.entry if change.base else None,
        "published_in": list(change.base.rules.reports) if change.base else [],
        "rules": to_data(change.proposed.rules),
        "differences": [list(each) for each in change.differences],
        "derived": sorted(book.downstream([change.series]) - {change.series}) if change.base else [],
    }


def _studied(changes: Sequence[Change], days: int) -> Any:
    if not 1 <= days <= MOST_STUDY_DAYS:
        raise Refusal(
            f"An impact study takes from 1 to {MOST_STUDY_DAYS} published days.", field="study_days"
        )
    return msgspec.json.decode(msgspec.json.encode(impact.study(changes, days)))


def _manager(actor: Actor, consultation: Consultation, *, to: str) -> User:
    manager = actor.require(Role.MANAGER, to=to)
    if manager.id == consultation.recorded_by_id:
        raise Refusal("You proposed this change. Leave it to another manager.", Cause.OWN_WORK)
    return manager


def _reread(consultation: Consultation, *states: State, to: str, now: datetime) -> None:
    consultation.refresh_from_db()
    if consultation.state not in states:
        status = consultation.status(now).replace("_", " ")
        raise Refusal(f"Consultation {consultation.id} is {status}, so it cannot be {to}.", Cause.CONFLICT)


def _check_fresh(consultation: Consultation) -> None:
    if stale := consultations.stale_series(consultation):
        raise Refusal(
            f"The rules of {', '.join(stale)} have changed since this was proposed. Withdraw it, and propose "
            "the change again.",
            Cause.STALE,
        )


def _respond(journal: Journal, consultation: Consultation, responses: Mapping[int, str]) -> None:
    comments = Comment.objects.filter(consultation=consultation).select_related("recorded_by").in_bulk()
    if stray := sorted(responses.keys() - comments.keys()):
        raise Refusal(f"Consultation {consultation.id} has no comment {stray[0]}.", field="responses")
    if unanswered := [
        f"Comment {id} has none." for id in sorted(comments) if not responses.get(id, "").strip()
    ]:
        raise Refusal("Give a response to each comment.", field="responses", details=unanswered)
    for id, comment in sorted(comments.items()):
        author = comment.recorded_by
        shown = names_of(author.organisation) if comment.confidential else []
        journal.change(comment, "answered", response=fit_for_clients(responses[id], "response", shown=shown))
        subject = f"Our response to your comment: {consultation.title}"
        mail.tell([author], subject=subject, body=comment.response, now=journal.now)


def _adopt(journal: Journal, consultation: Consultation, start: date, decision: str) -> None:
    _check_fresh(consultation)
    earliest = consultations.earliest_implementation(consultation, now=journal.now)
    if start < earliest:
        raise Refusal(
            f"No change reaches back in time. The earliest implementation date is {earliest}.",
            field="implementation_date",
        )
    versions = consultations.proposed_versions(consultation)
    proposals.check(catalogue.current(), versions, start)
    journal.change(
        consultation,
        "decided",
        state=State.DECIDED,
        announced_at=consultation.announced_at or journal.now,
        decided_by=journal.actor.user,
        decided_at=journal.now,
        decision=decision,
        implementation_date=start,
    )
    add_versions(journal, proposals.dated(versions, start), "adopted", authority=consultation.id)
    add_terms(journal, (Term(kind, code, name, tuple(also)) for kind, code, name, also in consultation.terms))
    ask_for_redraft((each.series for each in versions), start, now=journal.now)
    label = "Decision" if consultation.material else "Change that is not material"
    _tell_clients(journal, consultation, Notice.Kind.DECISION, label, f"It applies from {start}. {decision}")


def _drop(journal: Journal, consultation: Consultation, state: State, why: str) -> None:
    by, now = journal.actor.user, journal.now
    journal.change(consultation, state.value, state=state, decided_by=by, decided_at=now, decision=why)
    if consultation.announced_at:
        _tell_clients(journal, consultation, Notice.Kind.DECISION, state.label, f"Nothing changes. {why}")


def _tell_clients(
    journal: Journal, consultation: Consultation, kind: Notice.Kind, label: str, news: str
) -> None:
    notices.announce(
        journal,
        kind=kind,
        title=f"{label}: {consultation.title}",
        text=f"{news}\n\n{_described(consultation)}",
        reports=consultation.reports,
        about=consultation.id,
    )


def _described(consultation: Consultation) -> str:
    lines = [f"The proposal: {consultation.rationale}", ""]
    if consultation.urgency:
        lines += [f"It is urgent: {consultation.urgency}", ""]
    for change in consultations.changes(consultation):
        lines.append(f"{change.kind.capitalize()} {change.name} ({change.series})")
        lines += (f"  {each}" for each in change.differences)
    return "\n".join(lines)
