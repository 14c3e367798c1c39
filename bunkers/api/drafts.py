"""An assessment worked out in full: its results, inputs, flags, digest, and what stops its sign-off."""

import datetime as dt
from collections import defaultdict
from decimal import Decimal
from functools import cached_property
from operator import itemgetter
from typing import NamedTuple

from strawberry import ID

from audit.models.people import REPORTING, STAFF, Role
from audit.selectors.records import batches
from bunkers import models
from bunkers.api.catalogue import Methodology
from bunkers.api.kit.callers import Caller
from bunkers.api.kit.fields import about, choices, output, together
from bunkers.api.kit.roots import DEAR, Error, Roots, as_error
from bunkers.api.kit.scalars import Json
from bunkers.api.market import Deal
from bunkers.api.provenance import Statistics
from bunkers.api.screening import Figures
from bunkers.engine import cases, drafts
from bunkers.engine.cases import Status
from bunkers.selectors import assessments
from bunkers.services.drafts import assess_day

roots = Roots()


class Working:
    """A draft, for one caller."""

    def __init__(self, draft: drafts.Draft, caller: Caller) -> None:
        self.draft = draft
        self.caller = caller

    @cached_property
    def stored(self) -> models.Assessment | None:
        return assessments.stored(self.draft.series, self.draft.case.date)

    @property
    def state(self) -> str:
        return self.stored.state if self.stored else models.Assessment.State.DRAFT

    @cached_property
    def flags(self) -> list["_Raised"]:
        holding = set(map(id, self.draft.open_flags if self.state == models.Assessment.State.DRAFT else ()))
        return [_Raised(flag, id(flag) in holding) for flag in self.draft.flags]

    @cached_property
    def flags_by_deal(self) -> dict[int | None, list["_Raised"]]:
        found = defaultdict(list)
        for raised in self.flags:
            found[raised.flag.deal].append(raised)
        return found

    @cached_property
    def deals(self) -> dict[int, models.Deal]:
        """As the draft read them, by entry."""
        found = {
            version.pk: version.instance
            for batch in batches([deal.entry for deal in self.draft.case.deals])
            for version in models.Deal.history.filter(pk__in=batch)
        }
        together(found.values(), self.caller)
        return found

    @property
    def obstacles(self) -> list[Error] | None:
        if self.caller.user.role != Role.EDITOR or self.state != models.Assessment.State.DRAFT:
            return None
        signatory = assessments.Signatory(self.caller.user, self.caller.now)
        return list(map(as_error, signatory.obstacles(self.draft)))


class _Raised(NamedTuple):
    flag: cases.Flag
    open: bool


class _Period(NamedTuple):
    working: Working
    result: cases.Result


class _Used(NamedTuple):
    working: Working
    use: cases.Use


@output
class DraftFlag:
    """A suspicion about a deal, or about the whole assessment."""

    code: str = about("The test that raised it.", "flag.code")
    open: bool = about("Whether it holds up sign-off.")
    deal: ID | None = about("The deal's id.", "flag.deal")
    period: str | None = about("The period.", "flag.period", blank=True)
    message: str = about("The suspicion, in words.", "flag.message")
    evidence: Json = about("Its figures, by name.", "flag.evidence")


@output
class DraftInput:
    """What became of one deal, bid or offer."""

    deal: Deal = about("The version that was read.", lambda each: each.working.deals[each.use.deal.entry])
    included: bool = about("Whether the price is made from it.", "use.included")
    reasons: list[str] = about("Every reason against it.", "use.reasons")
    decision: ID | None = about(
        "The decision that excluded or admitted it.", lambda each: each.use.decision and each.use.decision.id
    )
    flags: list[DraftFlag] = about(
        "Its flags.", lambda each: each.working.flags_by_deal[each.use.deal.id], length=2
    )


@output
class DraftValue:
    """An external value, a published price or another draft that was used."""

    name: str = about("What the explanation calls it.", itemgetter(0))
    series: str = about("Its series' code.", lambda pair: pair[1].series)
    date: dt.date = about("Its date.", lambda pair: pair[1].date)
    period: str | None = about("Its period.", lambda pair: pair[1].period, blank=True)
    value: Decimal | None = about("Its value.", lambda pair: pair[1].value)
    unit: str = about("Its unit.", lambda pair: pair[1].unit)
    unsigned: bool = about("Whether it is a draft itself.", lambda pair: not pair[1].entry)


@output
class DraftResult:
    """One period's price, and how it came about."""

    period: str | None = about("The period.", "result.period", blank=True)
    status: str = about(f"{choices(Status)}.", lambda each: each.working.draft.status_of(each.result).value)
    figures: Figures = about("What would be published.", "result")
    inputs: list[DraftInput] = about(
        "The day's deals, bids and offers.",
        lambda each: [_Used(each.working, use) for use in each.result.uses],
        length=20,
    )
    input_values: list[DraftValue] = about("The values that it took.", "result.sources")
    statistics: Statistics = about("The figures of its inputs.", "result.statistics")
    explanation: list[str] = about("The calculation, in plain words.", "result.explanation")


@output
class Draft:
    """An assessment as it would be signed now, or if it is published, as it was signed."""

    series: str = about("The series' code.", "draft.series")
    date: dt.date = about("The assessment date.", "draft.case.date")
    state: str = about(f"{choices(models.Assessment.State)}.", cost=20)
    status: str = about(f"That of its least ready period: {choices(Status)}.", "draft.status.value")
    digest: str = about("What to give to `signOff`.", "draft.digest")
    methodology: Methodology = about("The version that applies.", "draft.case.version")
    results: list[DraftResult] = about(
        "One for each period.",
        lambda each: [_Period(each, result) for result in each.draft.results],
        length=2,
    )
    flags: list[DraftFlag] = about("Every flag that stands, open or answered.", cost=20)
    problems: list[str] = about("Why it is not ready, in words.", "draft.problems")
    obstacles: list[Error] | None = about(
        "All that stops you from signing it now. Null unless you are an editor and it is a draft.", cost=200
    )


@roots.query(Draft, STAFF, cost=DEAR)
def draft(caller: Caller, series: str, date: dt.date) -> object:
    """Work out one assessment. Nothing is stored."""
    return Working(assessments.draft(series, date), caller)


@roots.mutation(list[Draft], REPORTING)
def assess(caller: Caller, date: dt.date, series: list[str] | None = None) -> object:
    """Draft now what is due on a day and is not settled, inputs first. The schedule does this by itself.

    series: The series, by code, with the unsigned inputs that they wait for. By default, all.
    """
    return [Working(each, caller) for each in assess_day(day=date, series=series, **caller.acting)]
