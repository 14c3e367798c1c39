"""Drafts a series and, first, whatever it rests on. Where the inputs are kept is the source's business."""

from collections.abc import Collection, Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple, Protocol

from msgspec.structs import replace

from bunkers.engine import assessments, calendars, selection
from bunkers.engine.cases import Case, Deal, Decision, Judgement, Result, Status, Value
from bunkers.engine.companies import Register
from bunkers.engine.drafts import Draft
from bunkers.engine.eligibility import in_unit
from bunkers.engine.methodology import Assessed, Market, Posted, Traded, Version, market_of
from bunkers.engine.methods import formula
from bunkers.engine.methods.posted import EARLIER_POSTINGS
from bunkers.engine.needs import Need
from bunkers.engine.screening import Doubt, Past, screen


class Book(Protocol):
    """What a runner asks of a catalogue."""

    calendars: calendars.Calendars

    def on(self, code: str, day: date) -> Version | None: ...
    def is_due(self, code: str, day: date) -> bool: ...
    def is_external(self, code: str, day: date) -> bool: ...


class PastDeal(NamedTuple):
    traded_at: datetime
    volume: Decimal
    unit: str
    buyer: str
    seller: str


class Source(Protocol):
    """Where a runner finds its inputs. Times run from `start` up to, but without, `end`."""

    @property
    def register(self) -> Register: ...
    def deals(self, market: Market, start: datetime, end: datetime) -> Sequence[Deal]: ...
    def postings_before(self, market: Market, end: datetime, count: int) -> Sequence[Deal]: ...
    def past_deals(self, market: Market, start: datetime, end: datetime) -> Sequence[PastDeal]: ...
    def decisions(self, deals: Collection[int]) -> Sequence[Decision]: ...
    def doubts(self, deals: Collection[int]) -> Sequence[Doubt]: ...
    def judgements(self, series: str, day: date) -> Sequence[Judgement]: ...
    def analysed(self, series: str, day: date, digest: str) -> frozenset[str]: ...
    def is_settled(self, series: str, day: date) -> bool: ...
    def unsigned_days(self, series: str, first: date, last: date) -> Sequence[date]: ...
    def values(self, need: Need) -> Sequence[Value]:
        """The external values, or the published prices, in a need's range."""


class Runner:
    def __init__(self, book: Book, source: Source) -> None:
        self.book = book
        self.source = source
        self._drafts: dict[tuple[str, date], Draft] = {}
        self._begun: set[tuple[str, date]] = set()

    def forget(self, series: str, day: date) -> None:
        """Drop a draft whose inputs have since been published."""
        self._drafts.pop((series, day), None)

    def draft(self, series: str, day: date) -> Draft:
        """The draft of a series that has a version in force on the day."""
        key = series, day
        if key not in self._drafts:
            self._begun.add(key)
            try:
                self._drafts[key] = self._drafted(series, day)
            finally:
                self._begun.remove(key)
        return self._drafts[key]

    def market_inputs(self, version: Version, day: date) -> Case:
        """A case with the day's deals, decisions and judgements, and no values yet."""
        rules = version.rules
        deals: Sequence[Deal] = ()
        if market := market_of(rules):
            start, end = calendars.day_bounds(rules, day)
            deals = self.source.deals(market, start, end)
            if isinstance(rules, Posted):
                deals = [*self.source.postings_before(market, start, EARLIER_POSTINGS), *deals]
        decisions = self.source.decisions([deal.id for deal in deals]) if deals else ()
        return Case(
            version=version,
            date=day,
            early_close=self.book.calendars.early_close(rules, day),
            deals=tuple(deals),
            links=selection.links(rules, deals, self.source.register),
            decisions=tuple(each for each in decisions if each.series in ("", version.series)),
            judgements=tuple(self.source.judgements(version.series, day)),
        )

    def completed(self, case: Case, needs: Iterable[Need] = ()) -> Draft:
        """Add the values that are needed and that the case has none of, and calculate. It is not screened."""
        rules, day = case.rules, case.date
        waits: set[tuple[str, date]] = set()

        def supplied(case: Case, needs: Iterable[Need]) -> Case:
            held = {each.series for each in case.values}
            found = {
                each.key: each
                for need in needs
                if need.series not in held
                for each in self._values(need, day, waits)
            }
            return replace(
                case, values=tuple(sorted((*case.values, *found.values()), key=lambda each: each.key))
            )

        case = supplied(case, [*needs, *(Need(index, day, day) for index in self._indexes(case))])
        results = assessments.assess(case)
        # A fallback's inputs are taken only when it is wanted, so that no other day waits for them.
        if isinstance(rules, Assessed) and rules.fallback and any(map(_lacks_deals, results)):
            case = supplied(case, formula.inputs_of(rules.fallback, day))
            results = assessments.assess(case)
        return Draft(case, results, waits_for=sorted(waits))

    def _indexes(self, case: Case) -> list[str]:
        """The series that the deals are priced against. A deal that is left out waits for no sign-off."""
        if isinstance(case.rules, Assessed) and case.rules.differential_to:
            return []
        named = {deal.index for deal in case.deals if deal.index and not deal.cancelled}
        if own := {index for index in named if not self.book.is_external(index, case.date)}:
            uses = (use for result in assessments.assess(case) for use in result.uses)
            named -= own - {use.deal.index for use in uses if not use.reasons}
        return sorted(named)

    def _drafted(self, series: str, day: date) -> Draft:
        version = self.book.on(series, day)
        assert version, f"{series} has no version on {day}"
        draft = self.completed(self.market_inputs(version, day), assessments.needs(version, day))
        case = draft.case
        doubts = self.source.doubts([deal.id for deal in case.deals]) if case.deals else ()
        draft.flags = screen(case, draft.results, self.source.register, self._past(case), doubts)
        if any(flag.deal is None for flag in draft.flags):
            draft.analysed = self.source.analysed(series, day, draft.digest)
        return draft

    def _values(self, need: Need, today: date, waits: set[tuple[str, date]]) -> list[Value]:
        values = list(self.source.values(need))
        if need.waits and not self.book.is_external(need.series, today):
            unsigned = set(self.source.unsigned_days(need.series, need.first, need.last))
            if need.last == today and not self.source.is_settled(need.series, today):
                unsigned.add(today)
            days = sorted(day for day in unsigned if self.book.is_due(need.series, day))
            if need.latest:
                days = [day for day in days[-1:] if all(each.date < day for each in values)]
                values = [] if days else values
            # A deal can name as its index a series that rests on this one. It then finds no value.
            for day in (day for day in days if (need.series, day) not in self._begun):
                waits.add((need.series, day))
                values += (
                    each for each in self.draft(need.series, day).values if need.period in (None, each.period)
                )
        last = max((each.date for each in values), default=None)
        return [each for each in values if each.date == last or not need.latest]

    def _past(self, case: Case) -> Past:
        rules = case.rules
        if not (case.deals and isinstance(rules, Traded) and rules.market):
            return Past()
        if {"large_volume", "unusual"}.isdisjoint(rules.tests):
            return Past()
        limits = rules.thresholds

        def start(days_back: int) -> datetime:
            return calendars.day_bounds(
                rules, self.book.calendars.days_before(rules.calendar, case.date, days_back)
            )[0]

        recent, seen = start(limits.large_volume_days), start(limits.unusual_days)
        deals = self.source.past_deals(rules.market, min(recent, seen, start(limits.history_days)), start(0))
        zone = rules.zone
        if len({deal.traded_at.astimezone(zone).date() for deal in deals}) < limits.history_days:
            return Past()
        names = {
            name for deal in deals if deal.traded_at >= seen for name in (deal.buyer, deal.seller) if name
        }
        return Past(
            [in_unit(deal.volume, deal.unit, rules) for deal in deals if deal.traded_at >= recent],
            frozenset(map(self.source.register.identity, names)),
        )


def _lacks_deals(result: Result) -> bool:
    return result.status is Status.NEEDS_JUDGEMENT or result.basis == "fallback"
