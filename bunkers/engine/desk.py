"""Inputs held in memory, for the engine on files alone and for simulations."""

from bisect import bisect_left, bisect_right, insort
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date, datetime
from itertools import count
from operator import attrgetter
from typing import Protocol

import msgspec

from bunkers.engine import periods
from bunkers.engine.cases import Deal, Decision, Judgement, Value
from bunkers.engine.companies import Register
from bunkers.engine.drafts import Draft
from bunkers.engine.market import MarketKey, Observation, Submission
from bunkers.engine.methodology import Market, Version
from bunkers.engine.needs import Need
from bunkers.engine.runner import Book, PastDeal, Runner
from bunkers.engine.screening import Doubt

_traded_at = attrgetter("traded_at")
_date = attrgetter("date")


class Shelf(Book, Protocol):
    """What a desk asks of a catalogue."""

    def due(self, day: date, codes: Collection[str] | None = None) -> list[str]: ...
    def describing(self, code: str, day: date) -> Version: ...
    def upstream(self, codes: Iterable[str]) -> set[str]: ...


class Desk:
    """A source with no store.

    Nobody decides or judges here, and each calculated price counts as published.
    """

    def __init__(
        self,
        catalogue: Shelf,
        deals: Iterable[Submission] = (),
        values: Iterable[Observation] = (),
        register: Register | None = None,
    ) -> None:
        """A deal with no time of receipt counts as received when it was traded."""
        self.catalogue = catalogue
        self.register = register or Register()
        self._deals: dict[MarketKey, list[Deal]] = defaultdict(list)
        self._values: dict[str, list[Value]] = defaultdict(list)
        self._settled: set[tuple[str, date]] = set()
        for number, given in zip(count(1), deals):
            terms = {
                key: value
                for key, value in msgspec.structs.asdict(given).items()
                if key in Deal.__struct_fields__
            }
            terms["received_at"] = given.received_at or given.traded_at
            insort(self._deals[given.market], Deal(id=number, entry=number, **terms), key=_traded_at)
        for each in values:
            unit = catalogue.describing(each.series, each.date).rules.unit
            value = Value(
                series=each.series,
                date=each.date,
                period=each.period,
                value=each.figure,
                low=each.low,
                high=each.high,
                unit=unit,
            )
            insort(self._values[each.series], value, key=_date)
            if not catalogue.is_external(each.series, each.date):
                self._settled.add((each.series, each.date))

    def calculate(self, first: date, last: date, series: Collection[str] | None = None) -> Iterator[Draft]:
        """Every draft that is due, day by day and inputs first."""
        wanted = None if series is None else self.catalogue.upstream(series)
        for day in periods.days(first, last):
            runner = Runner(self.catalogue, self)
            for code in self.catalogue.due(day, wanted):
                draft = runner.draft(code, day)
                if not self.catalogue.is_external(code, day) and (code, day) not in self._settled:
                    for value in draft.values:
                        insort(self._values[code], value, key=_date)
                    self._settled.add((code, day))
                if series is None or code in series:
                    yield draft

    def deals(self, market: Market, start: datetime, end: datetime) -> list[Deal]:
        found = []
        for deals in (self._deals.get(key, []) for key in market.keys):
            found += deals[
                bisect_left(deals, start, key=_traded_at) : bisect_left(deals, end, key=_traded_at)
            ]
        return found

    def postings_before(self, market: Market, end: datetime, count: int) -> list[Deal]:
        postings = (deal for key in market.keys for deal in self._deals.get(key, ()) if deal.kind == "posted")
        return sorted((deal for deal in postings if deal.traded_at < end), key=_traded_at)[-count:]

    def past_deals(self, market: Market, start: datetime, end: datetime) -> list[PastDeal]:
        return [
            PastDeal(deal.traded_at, deal.volume, deal.unit, deal.buyer, deal.seller)
            for deal in self.deals(market, start, end)
            if deal.kind == "deal" and deal.volume
        ]

    def values(self, need: Need) -> list[Value]:
        values = self._values.get(need.series, [])
        dated = values[
            bisect_left(values, need.first, key=_date) : bisect_right(values, need.last, key=_date)
        ]
        return [each for each in dated if need.period in (None, each.period)]

    def is_settled(self, series: str, day: date) -> bool:
        return (series, day) in self._settled

    def decisions(self, deals: Collection[int]) -> Sequence[Decision]:
        return ()

    def doubts(self, deals: Collection[int]) -> Sequence[Doubt]:
        return ()

    def judgements(self, series: str, day: date) -> Sequence[Judgement]:
        return ()

    def analysed(self, series: str, day: date, digest: str) -> frozenset[str]:
        return frozenset()

    def unsigned_days(self, series: str, first: date, last: date) -> Sequence[date]:
        return ()
