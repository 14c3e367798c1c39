"""Replaying proposed rules over published days. Nothing is stored, and no draft is taken as an input."""

from collections.abc import Sequence
from datetime import date

from msgspec.structs import replace

from bunkers.catalogue.catalogue import Catalogue
from bunkers.catalogue.consultations import Change
from bunkers.engine import assessments, numbers, periods, selection
from bunkers.engine.cases import Case, Status, Value
from bunkers.engine.consultations import Compared, Impact, impact
from bunkers.engine.methodology import Curve, External, Version, market_of
from bunkers.engine.needs import Need
from bunkers.engine.runner import Runner
from bunkers.models import Assessment
from bunkers.selectors import prices
from bunkers.selectors.assessments import signed_case
from bunkers.selectors.inputs import Store

_PRICED = (Status.READY, Status.NEEDS_REVIEW)


def study(changes: Sequence[Change], days: int) -> list[Impact]:
    """For each series that changes, its last `days` published days beside their replays.

    A series that starts has no past to compare. It is replayed only for those in the proposal that read it.
    """
    signed = {each.series: _sign_offs(each.series, days) for each in changes if each.kind == "change"}
    proposed = {each.series: each.proposed for each in changes if each.kind != "end"}
    past = _Past(proposed)
    wanted = past.catalogue.upstream(signed) & proposed.keys()
    every_day = {day for found in signed.values() for day in found}
    studies = []
    for code in sorted(wanted, key=past.catalogue.rank.__getitem__):
        for day in sorted(signed.get(code, every_day)):
            past.replay(proposed[code], day, signed.get(code, {}).get(day))
        if signed.get(code):
            rules = proposed[code].rules
            studies.append(impact(code, rules.unit, rules.decimals, _compared(code, signed[code], past)))
    return studies


def _sign_offs(series: str, days: int) -> dict[date, int]:
    published = Assessment.objects.filter(series=series, sign_off__withdrawn=False).order_by("-date")
    return dict(published.values_list("date", "sign_off")[:days])


def _compared(series: str, days: dict[date, int], past: "_Past") -> list[Compared]:
    published = prices.rows(prices.standing().filter(series=series, date__in=days, value__isnull=False))
    compared = []
    for price in sorted(published, key=lambda each: (each.date, periods.order(each.period))):
        old = [
            numbers.parse(each, "price") if each else None for each in (price.value, price.low, price.high)
        ]
        replayed = {each.period: each for each in past.replayed[series][price.date]}.get(price.period)
        new = [replayed.value, replayed.low, replayed.high] if replayed else [None]
        compared.append(Compared(price.date, price.period, old[0], new[0], old != new))
    return compared


class _Past(Store):
    """The store as if the proposed versions had always applied."""

    def __init__(self, proposed: dict[str, Version]) -> None:
        super().__init__()
        kept = (each for each in self.catalogue if each.series not in proposed)
        self.catalogue = Catalogue([*kept, *proposed.values()], closures=self.catalogue.calendars.closures)
        self.runner = Runner(self.catalogue, self)
        self.replayed: dict[str, dict[date, list[Value]]] = {}

    def is_settled(self, series: str, day: date) -> bool:
        return True

    def unsigned_days(self, series: str, first: date, last: date) -> list[date]:
        return []

    def values(self, need: Need) -> list[Value]:
        replayed = self.replayed.get(need.series)
        if not replayed or self.catalogue.is_external(need.series, need.last):
            return super().values(need)
        published = super().values(need._replace(latest=False))
        return [each for each in published if each.date not in replayed] + [
            each
            for day, values in replayed.items()
            if need.first <= day <= need.last
            for each in values
            if need.period in (None, each.period)
        ]

    def replay(self, version: Version, day: date, sign_off: int | None) -> None:
        values = []
        if self.catalogue.is_due(version.series, day):
            values = self._priced(version, day, signed_case(sign_off) if sign_off else None)
        self.replayed.setdefault(version.series, {})[day] = values

    def _priced(self, version: Version, day: date, signed: Case | None) -> list[Value]:
        needs = list(assessments.needs(version, day))
        case = self._case(version, day, signed, needs)
        if signed and case.judgements and not isinstance(version.rules, Curve | External):
            # A judgement that filled a gap stands only where the proposed rules leave that gap too.
            unaided = self.runner.completed(replace(case, judgements=()), needs).results
            filled = {each.period for each in assessments.assess(signed) if each.judged == "filled"}
            needless = filled & {each.period for each in unaided if each.status in _PRICED}
            case = replace(case, judgements=tuple(j for j in case.judgements if j.period not in needless))
        draft = self.runner.completed(case, needs)
        priced = {each.period for each in draft.results if each.status in _PRICED}
        return [each for each in draft.values if each.period in priced]

    def _case(self, version: Version, day: date, signed: Case | None, needs: list[Need]) -> Case:
        """The inputs that were signed, as far as the proposed rules read the same ones."""
        rules = version.rules
        reading = (market_of(rules), rules.timezone, rules.method == "posted")
        if signed is None or reading != (
            market_of(signed.rules), signed.rules.timezone, signed.rules.method == "posted",
        ):  # fmt: skip
            return self.runner.market_inputs(version, day)
        same_needs = needs == list(assessments.needs(signed.version, day))
        return replace(
            signed,
            version=version,
            links=selection.links(rules, signed.deals, self.register),
            values=tuple(each for each in signed.values if same_needs and each.series not in self.replayed),
        )
