"""Doubts and decisions about deals. A decision that changes which deals count takes two people."""

from collections.abc import Mapping
from datetime import date, datetime
from typing import Any

from audit.models import User
from audit.models.people import REPORTING, Role
from audit.refusals import Cause, Refusal, one_of, written
from audit.selectors import records
from audit.selectors.people import Actor
from audit.services.log import Journal, writing
from bunkers.engine import cases
from bunkers.engine.corrections import Ruling
from bunkers.engine.screening import DEAL_FLAGS, is_cleared
from bunkers.engine.selection import twin_terms
from bunkers.models import Deal, Decision, Doubt
from bunkers.selectors import catalogue, companies, interests, screening
from bunkers.selectors.inputs import Store, facts
from bunkers.services import drafts

Kind, Reason = Decision.Kind, Decision.Reason
WAIVABLE = ("late", "window", "submitter", "unconfirmed", "quality", "size", "delivery", "outlier")
_REASONS_TO_KEEP = (Reason.VERIFIED, Reason.EXPLAINED, Reason.CIRCUMSTANCES, Reason.MISTAKEN)
REASONS_FOR = {
    kind: tuple(reason for reason in Reason if reason not in _REASONS_TO_KEEP[:-1])
    if kind is Kind.EXCLUDE
    else _REASONS_TO_KEEP
    for kind in Kind
}
"""The reason codes that fit each kind of decision."""
_SUSPICION = ("found", "not_found", "not_checked")
SECONDARY_TESTS = {
    "linkage": _SUSPICION,
    "disagreement": _SUSPICION,
    "wash_trade": _SUSPICION,
    "non_market": _SUSPICION,
    "credibility": ("credible", "doubtful", "not_credible", "not_checked"),
}
"""What an editor finds, with the answers to each. The source's record and the deadline are worked out."""


def record_doubt(*, deal: Deal, flag: str, note: str, actor: Actor, now: datetime) -> Doubt:
    """Raise `challenged` for another participant's doubt, or `unusual` for the reporter's own."""
    actor.require(*REPORTING, to="record a doubt")
    doubt = Doubt(deal=deal, flag=one_of(flag, Doubt.Kind.values, "flag"), note=written(note, "note"))
    with writing(actor, now) as journal:
        journal.add(doubt, "recorded")
        _redraft(deal, actor, now)
    return doubt


def clear_flag(
    *, ruling: Ruling, findings: Mapping[str, str] | None = None, actor: Actor, now: datetime
) -> Decision:
    """Answer a flag and keep the deal. It takes one editor, who had no hand in the deal."""
    editor = actor.require(Role.EDITOR, to="clear a flag")
    with writing(actor, now) as journal:
        decision = checked(ruling, editor)
        deal = decision.deal
        if decision.kind != Kind.CLEAR:
            raise Refusal("Only a clearance takes one person. Propose this decision.", field="kind")
        if Deal.history.filter(id=deal.id, history_user=editor).exists():
            raise Refusal(
                "You entered or amended this deal. Another editor must clear its flag.", Cause.OWN_WORK
            )
        store = Store()
        held = (store.runner.draft(code, day) for code, day in _open_readers(store, decision))
        if not any(
            (flag.deal, flag.code) == (deal.id, ruling.flag) and not is_cleared(draft.case, flag)
            for draft in held
            for flag in draft.flags
        ):
            raise Refusal(f"Deal {deal.id} has no open {ruling.flag} flag.", Cause.CONFLICT, field="flag")
        for name, value in approval(editor, deal, findings, now).items():
            setattr(decision, name, value)
        journal.add(decision, "approved")
        _redraft(deal, actor, now)
    return decision


def propose_decision(*, ruling: Ruling, actor: Actor, now: datetime) -> Decision:
    """Propose to exclude or admit a deal, to part twins, or to reverse a decision."""
    actor.require(*REPORTING, to="propose a decision")
    with writing(actor, now) as journal:
        return propose(journal, ruling)


def propose(journal: Journal, ruling: Ruling) -> Decision:
    """Record a proposal for a caller that has checked its actor's role."""
    decision = checked(ruling, journal.actor.user)
    if decision.kind == Kind.CLEAR:
        raise Refusal("An editor clears a flag without a proposal.", field="kind")
    _open_readers(Store(), decision)
    if waiting := Decision.objects.filter(deal=decision.deal, state=Decision.State.PROPOSED).first():
        raise Refusal(f"Decision {waiting.id} on this deal waits to be approved or rejected.", Cause.CONFLICT)
    return journal.add(decision, "proposed")


def approve_decision(
    *,
    decision: Decision,
    note: str = "",
    findings: Mapping[str, str] | None = None,
    actor: Actor,
    now: datetime,
) -> Decision:
    """Put a proposed decision into effect, and redraft what it touches."""
    editor = actor.require(Role.EDITOR, to="approve a decision")
    with writing(actor, now) as journal:
        _still_proposed(decision)
        if decision.recorded_by_id == editor.id:
            raise Refusal("You proposed this decision. Another editor must approve it.", Cause.OWN_WORK)
        deal = decision.deal
        interests.Bar(editor).check([deal], deal.traded_at.date())
        _open_readers(Store(), decision)
        note = written(note, "note", required=False)
        journal.change(decision, "approved", decision_note=note, **approval(editor, deal, findings, now))
        _redraft(deal, actor, now)
    return decision


def reject_decision(*, decision: Decision, note: str, actor: Actor, now: datetime) -> Decision:
    """An editor turns a proposal down, or its proposer takes it back."""
    user = actor.require(*REPORTING, to="reject a decision")
    with writing(actor, now) as journal:
        _still_proposed(decision)
        if decision.recorded_by_id != user.id:
            actor.require(Role.EDITOR, to="reject another's proposal")
            interests.Bar(user).check([decision.deal], decision.deal.traded_at.date())
        outcome = {"state": Decision.State.REJECTED, "decided_by": user, "decided_at": now}
        return journal.change(decision, "rejected", decision_note=written(note, "note"), **outcome)


def checked(ruling: Ruling, author: User | None) -> Decision:
    """The decision that a ruling asks for, not yet stored. Raises its first fault."""
    deal, kind = records.get(Deal, ruling.deal), Kind(one_of(ruling.kind, Kind.values, "kind"))
    if author:
        interests.Bar(author).check([deal], deal.traded_at.date())
    decision = Decision(
        deal=deal,
        kind=kind.value,
        series=ruling.series,
        reason=one_of(ruling.reason, REASONS_FOR[kind], "reason"),
        rationale=public_rationale(ruling.rationale, deal),
        note=written(ruling.note, "note", required=False),
    )
    if kind is Kind.CLEAR:
        decision.flag = one_of(ruling.flag, DEAL_FLAGS, "flag")
    elif kind is Kind.ADMIT:
        if not ruling.despite:
            raise Refusal(f"Say what the deal is admitted despite: {', '.join(WAIVABLE)}.", field="despite")
        decision.despite = sorted({one_of(reason, WAIVABLE, "despite") for reason in ruling.despite})
    elif kind is Kind.SEPARATE:
        decision.twin = twin = records.get(Deal, ruling.twin or "(none given)")
        if (
            twin == deal
            or len({twin_terms(each) for each in facts(cases.Deal, [deal.entry, twin.entry])}) > 1
        ):
            raise Refusal(f"Deal {twin.id} is no twin of deal {deal.id}.", field="twin")
    elif kind is Kind.REVERSE:
        standing = deal.decisions.filter(state=Decision.State.APPROVED).exclude(kind=Kind.REVERSE)
        decision.reverses = earlier = records.get(standing, ruling.reverses or "(none given)")
        if earlier.reversals.filter(state=Decision.State.APPROVED).exists():
            raise Refusal(f"Decision {earlier.id} is reversed already.", Cause.CONFLICT, field="reverses")
        decision.series = earlier.series
    if decision.series and decision.series not in (code for code, _ in screening.readers(deal)):
        raise Refusal(f"{decision.series[:100]} does not read this deal.", field="series")
    return decision


def public_rationale(text: str, deal: Deal) -> str:
    named = catalogue.current().names_counterparties(deal.market) and not deal.confidential
    return companies.fit_for_clients(text, "rationale", shown=(deal.buyer, deal.seller) if named else ())


def approval(editor: User, deal: Deal, findings: Mapping[str, str] | None, now: datetime) -> dict[str, Any]:
    """The columns that an editor's approval sets, with the secondary tests."""
    for test, answer in (findings or {}).items():
        one_of(answer, SECONDARY_TESTS[one_of(test, SECONDARY_TESTS, "findings")], test)
    found = {
        **dict.fromkeys(SECONDARY_TESTS, "not_checked"),
        **(findings or {}),
        "track_record": screening.track_record(deal.source, now=now)._asdict(),
        "minutes_to_cutoff": screening.minutes_to_cutoff(deal),
    }
    return {"state": Decision.State.APPROVED, "decided_by": editor, "decided_at": now, "findings": found}


def _still_proposed(decision: Decision) -> None:
    decision.refresh_from_db()
    if decision.state != Decision.State.PROPOSED:
        raise Refusal(f"Decision {decision.id} is {decision.state} already.", Cause.CONFLICT)


def _open_readers(store: Store, decision: Decision) -> list[tuple[str, date]]:
    """The unsettled assessments that a decision would reach. It is refused if there are none."""
    reached = [
        (code, day)
        for code, day in screening.readers(decision.deal)
        if decision.series in ("", code) and not store.is_settled(code, day)
    ]
    if not reached and decision.deal.kind != "posted":
        raise Refusal(
            "No open assessment reads this deal. If its price is published, propose a correction.",
            Cause.CONFLICT,
        )
    return reached


def _redraft(deal: Deal, actor: Actor, now: datetime) -> None:
    for code, day in screening.readers(deal):
        drafts.assess_day(day=day, series=[code], actor=actor, now=now)
        drafts.redraft(series=[code], first=day, now=now)
