"""The compliance review of exclusions."""

from datetime import datetime

from audit.models import Role
from audit.refusals import Cause, Refusal, written
from audit.selectors import people
from audit.selectors.people import Actor
from audit.services import mail
from audit.services.log import Journal, writing
from bunkers.engine.corrections import Ruling
from bunkers.models import Correction, Deal, Decision, Exclusion
from bunkers.selectors import assessments, interests
from bunkers.services import corrections, screening

CHALLENGE_RATIONALE = "Compliance review found that the deal should not have been left out."


def uphold_exclusion(*, exclusion: Exclusion, note: str, actor: Actor, now: datetime) -> Exclusion:
    with writing(actor, now) as journal:
        _check_reviewable(exclusion, actor)
        return _reviewed(journal, exclusion, Exclusion.State.UPHELD, note)


def challenge_exclusion(*, exclusion: Exclusion, note: str, actor: Actor, now: datetime) -> Exclusion:
    """Propose to undo an exclusion: as a decision, or after publication as a correction.

    An editor decides.
    """
    with writing(actor, now) as journal:
        _check_reviewable(exclusion, actor)
        undoing, row = _undoing(exclusion), assessments.stored(exclusion.series, exclusion.date)
        if row and row.sign_off:
            ground = Correction.Ground.METHODOLOGY
            exclusion.correction = corrections.propose(
                journal, ground=ground, rationale=CHALLENGE_RATIONALE, fixes=[undoing]
            )
        else:
            exclusion.proposal = screening.propose(journal, undoing)
        body = (
            f"A proposal to undo it waits for an editor: deal {exclusion.deal_id}, "
            f"{exclusion.series} of {exclusion.date}."
        )
        mail.tell(
            people.active(Role.EDITOR), subject="Compliance has challenged an exclusion", body=body, now=now
        )
        return _reviewed(journal, exclusion, Exclusion.State.CHALLENGED, note)


def _check_reviewable(exclusion: Exclusion, actor: Actor) -> None:
    officer = actor.require(Role.COMPLIANCE, to="review an exclusion")
    exclusion.refresh_from_db()
    if exclusion.state != Exclusion.State.OPEN:
        raise Refusal(f"Exclusion {exclusion.id} is {exclusion.state} already.", Cause.CONFLICT)
    decision = exclusion.decision
    decided = decision and officer.id in (decision.recorded_by_id, decision.decided_by_id)
    if decided or Deal.history.filter(id=exclusion.deal_id, history_user=officer).exists():
        raise Refusal(
            "You had a part in this deal or its exclusion. A colleague must review it.", Cause.OWN_WORK
        )
    interests.Bar(officer).check([exclusion.deal], exclusion.date)


def _undoing(exclusion: Exclusion) -> Ruling:
    why = {"reason": Decision.Reason.MISTAKEN.value, "rationale": CHALLENGE_RATIONALE}
    if decision := exclusion.decision:
        return Ruling(deal=decision.deal_id, kind="reverse", reverses=decision.id, **why)  # type: ignore[arg-type]
    if exclusion.reason == "duplicate":
        return Ruling(deal=exclusion.deal_id, kind="separate", twin=exclusion.twin_id, **why)  # type: ignore[arg-type]
    return Ruling(deal=exclusion.deal_id, kind="admit", series=exclusion.series, despite=("outlier",), **why)  # type: ignore[arg-type]


def _reviewed(journal: Journal, exclusion: Exclusion, state: Exclusion.State, note: str) -> Exclusion:
    review = {
        "reviewed_by": journal.actor.user,
        "reviewed_at": journal.now,
        "review_note": written(note, "note"),
    }
    return journal.change(exclusion, state.value, state=state, **review)
