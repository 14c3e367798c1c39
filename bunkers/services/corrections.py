"""Corrections: proposed with a preview, approved by another editor, and published whole or not at all."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

import msgspec
from django.db import transaction

from audit.models.people import REPORTING, Role
from audit.proofs.canonical import digest as digest_of
from audit.refusals import Cause, Refusal, written
from audit.selectors import people
from audit.selectors.people import Actor
from audit.services import jobs, mail
from audit.services.log import Journal, writing
from bunkers.engine.corrections import Fix
from bunkers.models import Correction, Deal, Notice
from bunkers.selectors import catalogue, companies
from bunkers.services import drafts, notices
from bunkers.services.revisions import Cascade

State = Correction.State


def propose_correction(
    *, ground: str, rationale: str, fixes: Sequence[Fix], actor: Actor, now: datetime
) -> Correction:
    """Record a correction with its preview. No price moves until it is approved. The rationale is public."""
    actor.require(*REPORTING, to="propose a correction")
    with writing(actor, now) as journal:
        return propose(journal, ground=ground, rationale=rationale, fixes=fixes)


def propose(journal: Journal, *, ground: str, rationale: str, fixes: Sequence[Fix]) -> Correction:
    """Record a proposal for a caller that has checked its actor's role."""
    if ground not in Correction.Ground.values:
        message = (
            f"The grounds for a correction are {', '.join(Correction.Ground.values)}. "
            "New information is never one."
        )
        raise Refusal(message, field="ground")
    if not fixes:
        raise Refusal("Say what is to be fixed.", field="fixes")
    correction = Correction(
        ground=str(ground), rationale=companies.fit_for_clients(rationale, "rationale"), fixes=_as_data(fixes)
    )
    with transaction.atomic():
        columns = _preview(Cascade(journal, journal.add(correction, "proposed")).run())
        # A fix may put a company on record for the first time.
        companies.fit_for_clients(rationale, "rationale")
        transaction.set_rollback(True)
    correction.preview, correction.digest = columns["preview"], columns["digest"]
    return journal.add(correction, "proposed")


def approve_correction(
    *, correction: Correction, digest: str | None, note: str = "", actor: Actor, now: datetime
) -> Correction:
    """Approve the preview with this digest, or at the shell the stored one. A job then publishes it.

    If anything has changed since, the new preview is stored and the approval is refused.
    """
    editor = actor.require(Role.EDITOR, to="approve a correction")
    if not digest and actor.via != "shell":
        raise Refusal("Give the digest of the preview that you saw.", field="digest")
    with writing(actor, now) as journal:
        _require(correction, State.PROPOSED)
        if correction.recorded_by_id == editor.id:
            raise Refusal("You proposed this correction. Another editor must approve it.", Cause.OWN_WORK)
        seen = digest or correction.digest
        with transaction.atomic():
            cascade = Cascade(journal, correction).run()
            columns = _preview(cascade)
            transaction.set_rollback(True)
        if own := Deal.history.filter(id__in=cascade.fixer.added_deals, history_user=editor).first():
            raise Refusal(
                f"It adds deal {own.id}, which you entered or amended. Another editor must approve it.",
                Cause.OWN_WORK,
            )
        if columns["digest"] == seen:
            decided = {
                "decided_by": editor,
                "decided_at": now,
                "decision_note": written(note, "note", required=False),
            }
            journal.change(correction, "approved", state=State.APPROVED, **decided, **columns)
            jobs.ask("publish_correction", id=correction.id, now=now)
            return correction
        if columns["digest"] != correction.digest:
            journal.change(correction, "previewed", **columns)
    raise Refusal(
        "Something has changed since this preview. Look at the new one, and approve again.", Cause.STALE
    )


def reject_correction(*, correction: Correction, note: str, actor: Actor, now: datetime) -> Correction:
    """An editor turns a proposal down, or its proposer takes it back."""
    user = actor.require(*REPORTING, to="reject a correction")
    with writing(actor, now) as journal:
        _require(correction, State.PROPOSED)
        if correction.recorded_by_id != user.id:
            actor.require(Role.EDITOR, to="reject another's proposal")
        decided = {"decided_by": user, "decided_at": now, "decision_note": written(note, "note")}
        return journal.change(correction, "rejected", state=State.REJECTED, **decided)


def publish_correction(*, id: int, now: datetime) -> Correction:
    """Publish an approved correction's revisions and its notice, in its approver's name.

    If it is no longer what was approved, nothing is published and it is proposed again.
    """
    with writing(people.SCHEDULE, now) as system:
        correction = Correction.objects.get(id=id)
        if correction.state != State.APPROVED:
            return correction
        journal = Journal(Actor(correction.decided_by, "schedule"), now)
        columns: dict[str, Any] = {}
        try:
            journal.actor.require(Role.EDITOR, to="sign a correction")
            with transaction.atomic():
                cascade = Cascade(journal, correction).run()
                columns = _preview(cascade)
                if columns["digest"] != correction.digest:
                    raise Refusal("Something changed between approval and publication.", Cause.STALE)
                _announce(journal, cascade)
                return journal.change(correction, "published", state=State.PUBLISHED)
        except Refusal as refusal:
            told = filter(None, (correction.decided_by, correction.recorded_by))
            mail.tell(
                told, subject=f"Correction {id} was not published", body="Look at its preview again.", now=now
            )
            undecided = {
                "state": State.PROPOSED,
                "decided_by": None,
                "decided_at": None,
                "decision_note": str(refusal),
            }
            return system.change(correction, "previewed", **undecided, **columns)


def _preview(cascade: Cascade) -> dict[str, Any]:
    moves = _as_data(cascade.moves)
    return {"preview": moves, "digest": digest_of([moves, cascade.replaced])}


def _announce(journal: Journal, cascade: Cascade) -> None:
    """The notice holds no figure, because its readers' entitlements differ.

    Each reads the revisions it may.
    """
    correction, book = cascade.correction, catalogue.current()
    series = {move.series for move in cascade.moves}
    moved = sum(move.moves for move in cascade.moves)
    days = sorted({move.date for move in cascade.moves})
    when = "" if not days else f" of {days[0]}" if len(days) == 1 else f" from {days[0]} to {days[-1]}"
    notices.announce(
        journal,
        kind=Notice.Kind.CORRECTION,
        title=f"Correction {correction.id} to prices{when}",
        text=f"{correction.get_ground_display()}: {correction.rationale}\n\n"
        f"Prices revised or withdrawn: {moved}. Reaffirmed unchanged: {len(cascade.moves) - moved}.",
        reports=(
            report for code in series for version in book.versions[code] for report in version.rules.reports
        ),
        about=correction.id,
    )
    if added := sorted(set(cascade.fixer.added_deals)):
        body = (
            f"It takes in deals that were not among the inputs at publication: {', '.join(map(str, added))}."
        )
        mail.tell(
            people.active(Role.COMPLIANCE),
            subject=f"Correction {correction.id} adds a deal",
            body=body,
            now=journal.now,
        )
    # A fixed input may also feed a draft that no published price leads to.
    drafts.ask_for_redraft(book.versions, min(days, default=journal.now.date()), now=journal.now)


def _require(correction: Correction, state: State) -> None:
    correction.refresh_from_db()
    if correction.state != state:
        raise Refusal(f"Correction {correction.id} is {correction.state} already.", Cause.CONFLICT)


def _as_data(structs: Sequence[msgspec.Struct]) -> Any:
    """As the log will hold them, with every text fit to be kept."""

    def checked(value: Any) -> Any:
        if isinstance(value, dict):
            return {_key(key): checked(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [checked(item) for item in value]
        return written(value, "fixes", required=False) if isinstance(value, str) else value

    return checked(msgspec.to_builtins(list(structs)))


def _key(name: str) -> str:
    if not (name.isascii() and name.isidentifier()):
        raise Refusal(f'There is no field "{name[:40]}".', field="changes")
    return name
