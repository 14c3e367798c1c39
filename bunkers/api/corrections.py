"""Corrections, with their preview."""

import datetime as dt
from decimal import Decimal
from operator import methodcaller
from typing import Any

from strawberry import ID

from audit.models.people import REPORTING, STAFF, Role
from audit.selectors.records import get
from bunkers import models
from bunkers.api.kit.callers import Caller
from bunkers.api.kit.fields import about, choices, given, output, related, stated
from bunkers.api.kit.roots import Roots, where
from bunkers.api.kit.scalars import Json, position
from bunkers.api.market import FieldChange, changes_of
from bunkers.api.people import Person, author
from bunkers.api.screening import DecisionInput, ruling_of
from bunkers.api.values import FigureInput
from bunkers.engine import corrections as engine
from bunkers.engine import numbers
from bunkers.services import corrections as service

roots = Roots()


@output
class PublishedFigures:
    """A price's published numbers. They are null where it has none."""

    value: Decimal | None = about("The price, or the midpoint of a range.", methodcaller("get", "value"))
    low: Decimal | None = about("The low of a range.", methodcaller("get", "low"))
    high: Decimal | None = about("The high of a range.", methodcaller("get", "high"))
    volume: Decimal | None = about("The volume.", methodcaller("get", "volume"))


@output
class Move:
    """One price that a correction reaches."""

    series: str = about("The series' code.")
    date: dt.date = about("The assessment date.")
    period: str | None = about("The period.", blank=True)
    revision: int = about("The revision before the correction, or 0 if there was none.")
    old: PublishedFigures = about("Before.")
    new: PublishedFigures = about("After.")
    moves: bool = about("Whether it gets a new revision. If not, it is reaffirmed.")


@output
class Correction:
    """Fixes to published days, with every price that they reach."""

    id: ID = about("Its id.")
    state: str = about(f"{choices(models.Correction.State)}. A worker publishes one that is approved.")
    ground: str = about(f"{choices(models.Correction.Ground)}.")
    rationale: str = about("What was wrong, in public.")
    fixes: Json = about("The fixes, as the log holds them.")
    preview: list[Move] = about(
        "Every price that it reaches, old figures beside new.",
        lambda row: engine.moves_from(row.preview),
        length=20,
    )
    digest: str = about("Of the preview: what to give to `approveCorrection`.")
    recorded_at: dt.datetime = about("When it was proposed.")
    recorded_by: Person | None = author("Who proposed it.")
    decided_at: dt.datetime | None = about("When it was approved or rejected.")
    decided_by: Person | None = related("Who approved or rejected it.", "decided_by")
    decision_note: str | None = about("Their sealed note, or why it could not be published.", blank=True)


@given
class DealFix:
    """Changes to a deal on which a published price rests."""

    deal: ID = about("The deal's id.")
    changes: list[FieldChange] = about("The fields that were wrong. `cancelled` may be among them.")


@given
class JudgementFix(FigureInput):
    """A judgement to give, change or withdraw. What is left out stays as it was."""

    basis: str | None = about("What it rests on.", default=None)
    rationale: str | None = about("Why, in public.", default=None)
    withdrawn: bool = about("Withdraw it.", default=False)


@given
class RationaleFix:
    """New wording for a decision's public rationale."""

    decision: ID = about("The decision's id.")
    rationale: str = about("The right wording.")


@given
class Erratum:
    """A mistyped methodology, to be mended for every day that was signed under it."""

    series: str = about("The series' code.")
    date: dt.date = about("A day on which the version is in force.")
    keys: str = about("The right keys, as TOML: `parameters = { factor = 3.151 }`.")


@given
class SeriesDays:
    """Some published days of a series."""

    series: str = about("The series' code.")
    date: dt.date = about("The first day.")
    to: dt.date | None = about("The last day, if there are several.", default=None)


@given
class Fixes:
    """All that one correction mends. Give at least one."""

    deals: list[DealFix] | None = about("Deals that were recorded wrongly.", default=None)
    added_deals: list[ID] | None = about(
        "Deals received before publication but recorded after it.", default=None
    )
    values: list[FigureInput] | None = about(
        "External values. One with no figure is cancelled.", default=None
    )
    judgements: list[JudgementFix] | None = about("Judgements.", default=None)
    decisions: list[DecisionInput] | None = about("Decisions that should have been taken.", default=None)
    rationales: list[RationaleFix] | None = about("Public rationales of decisions.", default=None)
    errata: list[Erratum] | None = about("Mistyped methodologies.", default=None)
    recalculations: list[SeriesDays] | None = about(
        "Days to work out again with the present engine. This also reinstates a withdrawn day.", default=None
    )
    withdrawals: list[SeriesDays] | None = about("Days whose prices are to be withdrawn.", default=None)


def _as_text(figure: FigureInput) -> dict[str, Any]:
    return {
        name: numbers.text(value) if isinstance(value, Decimal) else value
        for name, value in stated(figure).items()
    }


def _listed(fixes: Fixes) -> list[engine.Fix]:
    return [
        *(
            engine.DealFix(deal=position(each.deal, "deal"), changes=changes_of(each.changes))
            for each in fixes.deals or ()
        ),
        *(engine.AddedDeal(deal=position(each, "added_deals")) for each in fixes.added_deals or ()),
        *(engine.ValueFix(**_as_text(each)) for each in fixes.values or ()),
        *(engine.JudgementFix(**_as_text(each)) for each in fixes.judgements or ()),
        *map(ruling_of, fixes.decisions or ()),
        *(
            engine.Rewording(decision=position(each.decision, "decision"), rationale=each.rationale)
            for each in fixes.rationales or ()
        ),
        *(engine.Erratum(**stated(each)) for each in fixes.errata or ()),
        *(engine.Recalculation(**stated(each)) for each in fixes.recalculations or ()),
        *(engine.Withdrawal(**stated(each)) for each in fixes.withdrawals or ()),
    ]


@roots.listing(Correction, STAFF)
def corrections(caller: Caller, state: str | None = None) -> object:
    """Corrections, newest first. Clients learn of them from `notices` and `priceChanges`."""
    return where(models.Correction.objects.order_by("-id"), state=state)


@roots.query(Correction, STAFF)
def correction(caller: Caller, id: ID) -> models.Correction:
    """One correction."""
    return get(models.Correction, id)


@roots.mutation(Correction, REPORTING)
def propose_correction(caller: Caller, ground: str, rationale: str, fixes: Fixes) -> object:
    """Record a correction with its preview. No price moves until another editor approves it.

    ground: `clerical`, `calculation` or `methodology`. New information is never a ground.
    fixes: What was wrong.
    """
    return service.propose_correction(
        ground=ground, rationale=rationale, fixes=_listed(fixes), **caller.acting
    )


@roots.mutation(Correction, [Role.EDITOR])
def approve_correction(caller: Caller, id: ID, digest: str, note: str = "") -> object:
    """Approve another's correction. A worker then publishes all its revisions and one notice, or none.

    digest: That of the preview that you saw. If it has changed, the new one is stored and you are refused.
    """
    return service.approve_correction(
        correction=correction(caller, id), digest=digest, note=note, **caller.acting
    )


@roots.mutation(Correction, REPORTING)
def reject_correction(caller: Caller, id: ID, note: str) -> object:
    """As an editor, turn a correction down, or as its proposer, take it back."""
    return service.reject_correction(correction=correction(caller, id), note=note, **caller.acting)
