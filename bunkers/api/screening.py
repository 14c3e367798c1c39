"""Flags, doubts and decisions, and what an editor weighs before deciding."""

import datetime as dt
from decimal import Decimal
from operator import itemgetter, methodcaller
from typing import Any

from strawberry import ID

from audit.models.people import REPORTING, STAFF, Role
from audit.selectors.records import get
from bunkers import models
from bunkers.api.kit.callers import Caller
from bunkers.api.kit.fields import about, choices, given, output, related, stated
from bunkers.api.kit.roots import DEAR, Roots, where
from bunkers.api.kit.scalars import Json, position
from bunkers.api.market import Deal
from bunkers.api.people import Person, author
from bunkers.engine.corrections import Ruling
from bunkers.engine.screening import DEAL_FLAGS
from bunkers.selectors import companies
from bunkers.selectors import screening as reading
from bunkers.services import screening as service

roots = Roots()
Kind = models.Decision.Kind


@output
class Flag:
    """What a screening test suspected. It stays on record when it is answered."""

    id: ID = about("Its id.")
    series: str = about("The series whose draft raised it.")
    date: dt.date = about("The assessment date.")
    deal: Deal | None = related("The deal. Null for a flag on the whole assessment.", "deal")
    code: str = about(f"`key_source`, `abnormal_move`, {choices(DEAL_FLAGS)}.")
    message: str = about("The suspicion, in words.")
    evidence: Json = about("Its figures, by name.")
    recorded_at: dt.datetime = about("When it was raised.")


@output
class Doubt:
    """A reporter's record of a doubt about a deal."""

    id: ID = about("Its id.")
    flag: str = about("`challenged` for another participant's doubt, `unusual` for the reporter's own.")
    note: str = about("The doubt.")
    recorded_at: dt.datetime = about("When it was recorded.")
    recorded_by: Person | None = author()


def _count(description: str, name: str) -> Any:
    return about(description, methodcaller("get", name, 0))


@output
class TrackRecord:
    """A source's reports of the last year."""

    reports: int = _count("How many it made.", "reports")
    amended: int = _count("How many were amended.", "amended")
    cancelled: int = _count("How many it withdrew.", "cancelled")
    late: int = _count("How many arrived after the cut-off.", "late")
    excluded: int = _count("How many were excluded by decision.", "excluded")
    inquiries: int = _count("How many questions were put to it.", "inquiries")
    unanswered: int = _count("How many of those it has not answered.", "unanswered")
    minutes_to_answer: int = _count(
        "Its median time to answer. 0 if it has answered none.", "minutes_to_answer"
    )


_TESTS = {
    test: f"{question}: {choices(service.SECONDARY_TESTS[test])}."
    for test, question in {
        "linkage": "A link to another deal",
        "disagreement": "Disagreement between the parties",
        "wash_trade": "Signs of a wash trade",
        "non_market": "Non-market factors",
        "credibility": "The source's explanation",
    }.items()
}


@output
class Findings:
    """The editor's secondary tests."""

    linkage: str = about(_TESTS["linkage"], itemgetter("linkage"))
    disagreement: str = about(_TESTS["disagreement"], itemgetter("disagreement"))
    wash_trade: str = about(_TESTS["wash_trade"], itemgetter("wash_trade"))
    non_market: str = about(_TESTS["non_market"], itemgetter("non_market"))
    credibility: str = about(_TESTS["credibility"], itemgetter("credibility"))
    track_record: TrackRecord = about("The source's record at the time.", itemgetter("track_record"))
    minutes_to_cutoff: int | None = about(
        "How long before the cut-off the deal arrived. Negative if late.",
        methodcaller("get", "minutes_to_cutoff"),
    )


@given
class FindingsInput:
    """The editor's secondary tests. One that is left out is recorded as not checked."""

    linkage: str | None = about(_TESTS["linkage"], default=None)
    disagreement: str | None = about(_TESTS["disagreement"], default=None)
    wash_trade: str | None = about(_TESTS["wash_trade"], default=None)
    non_market: str | None = about(_TESTS["non_market"], default=None)
    credibility: str | None = about(_TESTS["credibility"], default=None)


@output
class Decision:
    """A person's ruling on a deal. `decisionEffect` says what a proposed one would do."""

    id: ID = about("Its id.")
    deal: Deal = related("The deal.", "deal")
    kind: str = about(f"{choices(Kind)}.")
    state: str = about(f"{choices(models.Decision.State)}.")
    series: str | None = about("The one series that it holds for. Null for all.", blank=True)
    flag: str | None = about("The flag that it clears.", blank=True)
    despite: list[str] = about("The reasons despite which it admits the deal.")
    twin: ID | None = about("The deal that it parts this one from.", "twin_id")
    reverses: ID | None = about("The decision that it reverses.", "reverses_id")
    reason: str = about(f"{choices(models.Decision.Reason)}.")
    rationale: str = about("Why, in public.")
    note: str | None = about("The proposer's sealed note.", blank=True)
    findings: Findings | None = about("What the editor found.", blank=True)
    recorded_at: dt.datetime = about("When it was proposed.")
    recorded_by: Person | None = author("Who proposed it.")
    decided_at: dt.datetime | None = about("When it was approved or rejected.")
    decided_by: Person | None = related("Who approved or rejected it.", "decided_by")
    decision_note: str | None = about("Their sealed note.", blank=True)


@output
class Figures:
    """What the engine makes of a price. They are null where it can make none."""

    basis: str = about("What made it.")
    value: Decimal | None = about("The price, or the midpoint of a range.")
    low: Decimal | None = about("The low of a range.")
    high: Decimal | None = about("The high of a range.")
    volume: Decimal | None = about("The volume to publish.")


@output
class DealEffect:
    """What one deal does to one price."""

    series: str = about("The series' code.")
    date: dt.date = about("The assessment date.")
    period: str | None = about("The period.", blank=True)
    standing: Figures = about("The price as it stands.")
    with_deal: Figures = about("With the deal counted, whatever is against it.")
    without_deal: Figures = about("Without the deal.")


@output
class DecisionEffect:
    """What approving a decision would do to one price."""

    series: str = about("The series' code.")
    date: dt.date = about("The assessment date.")
    period: str | None = about("The period.", blank=True)
    before: Figures = about("The price as it stands.")
    after: Figures = about("The price once it is approved.")


@given
class DecisionInput:
    """A ruling on a deal."""

    deal: ID = about("The deal's id.")
    kind: str = about(f"{choices(Kind)}. Before publication, a flag is cleared with `clearFlag`.")
    reason: str = about(
        f"To exclude: {choices(service.REASONS_FOR[Kind.EXCLUDE])}. "
        f"Otherwise {choices(service.REASONS_FOR[Kind.ADMIT])}."
    )
    rationale: str = about("Why, in public. It must not name a company that clients may not see.")
    series: str | None = about("The one series that it is to hold for. By default, all.", default=None)
    flag: str | None = about("To clear: the flag.", default=None)
    despite: list[str] | None = about(f"To admit: any of {choices(service.WAIVABLE)}.", default=None)
    twin: ID | None = about("To separate: the other deal.", default=None)
    reverses: ID | None = about("To reverse: the earlier decision.", default=None)
    note: str | None = about("A sealed note.", default=None)


def ruling_of(decision: DecisionInput) -> Ruling:
    fields = stated(decision, "despite")
    fields |= {name: position(fields[name], name) for name in fields.keys() & {"deal", "twin", "reverses"}}
    return Ruling(**fields, despite=tuple(decision.despite or ()))


@roots.listing(Flag, STAFF)
def flags(
    caller: Caller,
    series: str | None = None,
    from_: dt.date | None = None,
    to: dt.date | None = None,
    code: str | None = None,
) -> object:
    """Every flag that was raised, newest first. A draft says which of its flags are still open.

    code: Only those of this test.
    """
    return where(models.Flag.objects.order_by("-id"), series=series, date__gte=from_, date__lte=to, code=code)


@roots.listing(Decision, STAFF)
def decisions(caller: Caller, state: str | None = None, kind: str | None = None) -> object:
    """Decisions on deals, newest first.

    kind: Only those of this kind.
    """
    return where(models.Decision.objects.order_by("-id"), state=state, kind=kind)


@roots.query(Decision, STAFF)
def decision(caller: Caller, id: ID) -> models.Decision:
    """One decision."""
    return get(models.Decision, id)


@roots.query(list[DecisionEffect], STAFF, cost=DEAR)
def decision_effect(caller: Caller, id: ID) -> object:
    """Each price that a proposed decision reaches, before and after. Empty once it is decided.

    id: The decision's id.
    """
    found = decision(caller, id)
    return reading.outcomes(found) if found.state == found.State.PROPOSED else []


@roots.query(list[DealEffect], STAFF, cost=DEAR)
def deal_effect(caller: Caller, id: ID) -> object:
    """Each price that reads a deal, with and without it.

    id: The deal's id.
    """
    return reading.effects(get(models.Deal, id))


@roots.query(TrackRecord, STAFF, cost=DEAR)
def track_record(caller: Caller, source: str) -> object:
    """A source's record, worked out from the data.

    source: The company, by any of its names.
    """
    return reading.track_record(companies.named(source).name, now=caller.now)._asdict()


@roots.mutation(Doubt, REPORTING)
def record_doubt(caller: Caller, deal: ID, flag: str, note: str) -> object:
    """Record a doubt about a deal, which raises a flag.

    deal: The deal's id.
    flag: `challenged` for another participant's doubt, or `unusual` for your own.
    """
    return service.record_doubt(deal=get(models.Deal, deal), flag=flag, note=note, **caller.acting)


@roots.mutation(Decision, [Role.EDITOR])
def clear_flag(
    caller: Caller,
    deal: ID,
    flag: str,
    reason: str,
    rationale: str,
    series: str = "",
    note: str = "",
    findings: FindingsInput | None = None,
) -> object:
    """Answer a flag and keep the deal. It takes one editor, who had no hand in the deal.

    deal: The deal's id.
    flag: The flag's code.
    reason: `verified`, `explained`, `circumstances` or `mistaken`.
    series: The one series that it is to hold for. By default, all.
    findings: Your secondary tests.
    """
    why: dict[str, Any] = {"reason": reason, "rationale": rationale, "note": note}
    ruling = Ruling(deal=position(deal, "deal"), kind=Kind.CLEAR.value, flag=flag, series=series, **why)
    return service.clear_flag(ruling=ruling, findings=stated(findings) if findings else None, **caller.acting)


@roots.mutation(Decision, REPORTING)
def propose_decision(caller: Caller, decision: DecisionInput) -> object:
    """Propose to exclude or admit a deal, to part twins, or to reverse a decision.

    decision: The ruling.
    """
    return service.propose_decision(ruling=ruling_of(decision), **caller.acting)


@roots.mutation(Decision, [Role.EDITOR])
def approve_decision(caller: Caller, id: ID, note: str = "", findings: FindingsInput | None = None) -> object:
    """Put another's proposal into effect, and redraft what it touches.

    findings: Your secondary tests.
    """
    found = stated(findings) if findings else None
    return service.approve_decision(decision=decision(caller, id), note=note, findings=found, **caller.acting)


@roots.mutation(Decision, REPORTING)
def reject_decision(caller: Caller, id: ID, note: str) -> object:
    """As an editor, turn a proposal down, or as its proposer, take it back."""
    return service.reject_decision(decision=decision(caller, id), note=note, **caller.acting)
