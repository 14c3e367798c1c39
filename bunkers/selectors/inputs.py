"""The store as the engine's source of inputs."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db.models import Max, QuerySet

from audit.selectors import log
from audit.selectors.records import batches
from bunkers import models
from bunkers.engine.calendars import day_bounds
from bunkers.engine.cases import Deal, Decision, Fact, Judgement, Value, fact
from bunkers.engine.companies import Register
from bunkers.engine.methodology import Market, market_of
from bunkers.engine.needs import Need
from bunkers.engine.runner import PastDeal, Runner
from bunkers.engine.screening import Doubt
from bunkers.selectors import catalogue, companies, prices
from bunkers.selectors.market import in_market

_FEWEST_TO_READ_AHEAD = 10


def facts(kind: type[Fact], positions: Iterable[int]) -> list[Fact]:
    """Inputs are read from the log, not from the tables, so that what is signed is what a receipt replays."""
    return sorted((fact(kind, entry) for entry in log.read(positions).values()), key=lambda each: each.entry)


class Store:
    """It reads a day's values and states once, so one instance serves one transaction or one page."""

    def __init__(self) -> None:
        self.catalogue = catalogue.current()
        self.runner = Runner(self.catalogue, self)
        self._deals: dict[tuple[Market, datetime], list[Deal]] = {}
        self._values: dict[tuple[bool, date], dict[str, list[Value]]] = {}
        self._states: dict[date, dict[str, str]] = {}
        self._judgements: dict[date, dict[str, list[int]]] = {}
        self._unquestioned: set[int] = set()

    @cached_property
    def register(self) -> Register:
        return companies.register()

    def published(self, series: str, day: date, values: list[Value]) -> None:
        """Take note of a publication made since this store began to read."""
        self._values_on(day, external=False)[series] = values
        self._states_on(day)[series] = models.Assessment.State.PUBLISHED

    def read_ahead(self, day: date, series: Iterable[str]) -> None:
        """Read the day's deals of many series at once, and which of them have no decision and no doubt."""
        rules = (version.rules for code in series if (version := self.catalogue.on(code, day)))
        spans = {(market, *day_bounds(each, day)) for each in rules if (market := market_of(each))}
        if len(spans) < _FEWEST_TO_READ_AHEAD:
            return
        keys = {key for market, _, _ in spans for key in market.keys}
        rows = models.Deal.objects.filter(
            traded_at__gte=min(start for _, start, _ in spans), traded_at__lt=max(end for _, _, end in spans)
        )
        columns = rows.values_list("entry", "location", "grade", "basis")
        markets = {row[0]: row[1:] for row in columns if row[1:] in keys}
        found = defaultdict(list)
        for deal in facts(Deal, markets):
            found[markets[deal.entry]].append(deal)
            self._unquestioned.add(deal.id)
        for model in (models.Decision, models.Doubt):
            self._unquestioned -= set(model.objects.filter(deal__in=rows).values_list("deal", flat=True))
        for market, start, end in spans:
            within = (deal for key in market.keys for deal in found[key] if start <= deal.traded_at < end)
            self._deals[market, start] = sorted(within, key=lambda deal: deal.entry)

    def deals(self, market: Market, start: datetime, end: datetime) -> list[Deal]:
        if (market, start) not in self._deals:
            rows = models.Deal.objects.filter(in_market(market), traded_at__gte=start, traded_at__lt=end)
            self._deals[market, start] = facts(Deal, rows.values_list("entry", flat=True))
        return self._deals[market, start]

    def postings_before(self, market: Market, end: datetime, count: int) -> list[Deal]:
        rows = models.Deal.objects.filter(in_market(market), kind="posted", traded_at__lt=end)
        return facts(Deal, rows.order_by("-traded_at", "-id").values_list("entry", flat=True)[:count])

    def past_deals(self, market: Market, start: datetime, end: datetime) -> list[PastDeal]:
        rows = models.Deal.objects.filter(
            in_market(market), kind="deal", cancelled=False, traded_at__gte=start, traded_at__lt=end
        )
        return [
            PastDeal(traded_at, Decimal(volume or 0), unit, buyer, seller)
            for traded_at, volume, unit, buyer, seller in rows.values_list(*PastDeal._fields)
        ]

    def decisions(self, deals: Collection[int]) -> list[Decision]:
        positions = []
        for batch in batches([id for id in deals if id not in self._unquestioned]):
            rows = models.Decision.objects.filter(deal__in=batch).values_list("entry", "state")
            positions += [entry for entry, state in rows if state == models.Decision.State.APPROVED]
        return facts(Decision, positions)

    def doubts(self, deals: Collection[int]) -> list[Doubt]:
        return [
            Doubt(*row)
            for batch in batches([id for id in deals if id not in self._unquestioned])
            for row in models.Doubt.objects.filter(deal__in=batch).values_list("id", "deal", "flag")
        ]

    def judgements(self, series: str, day: date) -> list[Judgement]:
        if day not in self._judgements:
            self._judgements[day] = defaultdict(list)
            for code, entry in models.Judgement.objects.filter(date=day, withdrawn=False).values_list(
                "series", "entry"
            ):
                self._judgements[day][code].append(entry)
        return facts(Judgement, self._judgements[day][series])

    def analysed(self, series: str, day: date, digest: str) -> frozenset[str]:
        return frozenset(models.Analysis.objects.filter(digest=digest).values_list("flag", flat=True))

    def is_settled(self, series: str, day: date) -> bool:
        """Whether the day was published, imported, or recorded as having no price."""
        state = self._states_on(day).get(series, models.Assessment.State.DRAFT)
        return state != models.Assessment.State.DRAFT or bool(
            self._values_on(day, external=False).get(series)
        )

    def unsettled(self, day: date, series: Collection[str] | None = None) -> list[str]:
        """The series that are due on a day and still to be signed, inputs first."""
        return [code for code in self.catalogue.due(day, series) if not self.is_settled(code, day)]

    def unsigned_days(self, series: str, first: date, last: date) -> list[date]:
        if first == last:
            return [first] if self._states_on(first).get(series) == models.Assessment.State.DRAFT else []
        drafts = models.Assessment.objects.filter(state=models.Assessment.State.DRAFT, series=series)
        return list(drafts.filter(date__range=(first, last)).values_list("date", flat=True))

    def values(self, need: Need) -> list[Value]:
        external = self.catalogue.is_external(need.series, need.last)
        if need.first == need.last:
            found = self._values_on(need.first, external=external).get(need.series, [])
            return [each for each in found if need.period in (None, each.period)]
        rows = _rows(external).filter(series=need.series, date__range=(need.first, need.last))
        if need.period is not None:
            rows = rows.filter(period=need.period)
        if need.latest:
            last = rows.aggregate(last=Max("date"))["last"]
            return _as_values(rows.filter(date=last), external) if last else []
        return _as_values(rows, external)

    def _values_on(self, day: date, *, external: bool) -> dict[str, list[Value]]:
        if (external, day) not in self._values:
            found = self._values[external, day] = defaultdict(list)
            for value in _as_values(_rows(external).filter(date=day), external):
                found[value.series].append(value)
        return self._values[external, day]

    def _states_on(self, day: date) -> dict[str, str]:
        if day not in self._states:
            self._states[day] = dict(
                models.Assessment.objects.filter(date=day).values_list("series", "state")
            )
        return self._states[day]


class StoreAtPublication(Store):
    """For a correction: only the values that were on record before a log position, as they now stand.

    The series in `named` are those that a fix brings in, and they are read in full.
    """

    def __init__(self, before: int, named: Collection[str]) -> None:
        super().__init__()
        self.before, self.named = before, named

    def is_settled(self, series: str, day: date) -> bool:
        return series not in self.named or super().is_settled(series, day)

    def unsigned_days(self, series: str, first: date, last: date) -> list[date]:
        return super().unsigned_days(series, first, last) if series in self.named else []

    def values(self, need: Need) -> list[Value]:
        if need.series in self.named:
            return super().values(need)
        model = models.Value if self.catalogue.is_external(need.series, need.last) else models.Price
        rows = model.objects.filter(
            series=need.series, date__range=(need.first, need.last), id__lt=self.before
        )
        known = set(rows.values_list("series", "date", "period"))
        return [each for each in super().values(need._replace(latest=False)) if each.key in known]


def _rows(external: bool) -> QuerySet[Any]:
    return models.Value.objects.filter(value__isnull=False) if external else prices.standing()


def _as_values(rows: QuerySet[Any], external: bool) -> list[Value]:
    columns = rows.values_list(
        "entry" if external else "id", "series", "date", "period", "unit", "value", "low", "high"
    )
    return [
        Value(
            entry=entry,
            series=series,
            date=day,
            period=period,
            unit=unit,
            value=value and Decimal(value),
            low=low and Decimal(low),
            high=high and Decimal(high),
        )
        for entry, series, day, period, unit, value, low, high in columns
    ]
