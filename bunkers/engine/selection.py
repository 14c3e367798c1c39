"""Which deals count: eligibility, then decisions, then duplicates, then outliers."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from statistics import median
from typing import NamedTuple

from msgspec.structs import replace

from bunkers.engine import numbers, periods
from bunkers.engine.cases import Case, Deal, Decision, Links, Use, Value
from bunkers.engine.companies import Register
from bunkers.engine.eligibility import Terms
from bunkers.engine.methodology import Assessed, Methodology, Posted, Thresholds, Traded, Vwa

FEWEST_FOR_OUTLIERS = 3


@dataclass(slots=True)
class Candidate:
    """A deal on its way through the steps. Price and volume are on the series' basis and in its unit."""

    deal: Deal
    price: Fraction | None
    volume: Fraction
    reasons: list[str]
    decision: Decision | None = None
    base: Value | None = None
    notes: list[str] = field(default_factory=list)

    def leave_out(self, reason: str) -> None:
        if not (self.decision and reason in self.decision.despite):
            self.reasons.append(reason)

    def use(self, included: bool) -> Use:
        return Use(self.deal, included, tuple(self.reasons), self.decision)


class Selection(list[Candidate]):
    """One period's deals, bids and offers, in the order received."""

    def left(self, kind: str = "deal") -> list[Candidate]:
        return [each for each in self if each.deal.kind == kind and not each.reasons]

    def prices(self, kind: str = "deal") -> list[Fraction]:
        return [each.price for each in self.left(kind) if each.price is not None]

    def weighted_average(self) -> Fraction:
        deals = self.left()
        worth = numbers.total(each.price * each.volume for each in deals if each.price is not None)
        return worth / numbers.total(each.volume for each in deals)

    def best_quotes(self) -> tuple[Candidate | None, Candidate | None]:
        """The highest eligible bid and the lowest eligible offer."""
        bids, offers = (
            [each for each in self.left(kind) if each.price is not None] for kind in ("bid", "offer")
        )
        return (
            max(bids, key=lambda each: each.price or 0, default=None),
            min(offers, key=lambda each: each.price or 0, default=None),
        )

    def uses(self, included: Iterable[Candidate]) -> tuple[Use, ...]:
        ids = {each.deal.id for each in included}
        return tuple(each.use(each.deal.id in ids) for each in self)

    @property
    def lacking(self) -> list[str]:
        """The series whose value an eligible deal is priced against, and which have none."""
        return sorted({each.deal.index for each in self.left() if each.price is None})

    @property
    def sources(self) -> tuple[tuple[str, Value], ...]:
        bases = {each.base.key: each.base for each in self if each.base and not each.reasons}
        return tuple(("index", bases[key]) for key in sorted(bases))


class Spread(NamedTuple):
    """The median of some prices, and their median absolute deviation."""

    median: Fraction
    deviation: Fraction

    @classmethod
    def of(cls, prices: Sequence[Fraction]) -> "Spread":
        middle = median(prices)
        return cls(middle, median(abs(price - middle) for price in prices))

    def is_outlier(self, price: Fraction, limits: Thresholds) -> bool:
        distance = abs(price - self.median)
        return distance > numbers.exact(limits.outlier_deviations) * self.deviation and (
            100 * distance > numbers.exact(limits.outlier_percent) * abs(self.median)
        )


def links(rules: Methodology, deals: Sequence[Deal], register: Register) -> Links:
    """What the sealed names say about these deals, as far as this series' rules ask."""
    if not isinstance(rules, Traded):
        return Links()
    who = register.identity
    groups = defaultdict(list)
    if "duplicate" in rules.tests:
        for deal in deals:
            if deal.kind == "deal" and deal.buyer and deal.seller:
                groups[who(deal.buyer), who(deal.seller), twin_terms(deal)].append(deal.id)
    outsiders = []
    if rules.parties_only or isinstance(rules, Posted):
        for deal in deals:
            insiders = (deal.seller,) if deal.kind == "posted" else (deal.buyer, deal.seller, deal.broker)
            if not deal.source or who(deal.source) not in map(who, insiders):
                outsiders.append(deal.id)
    return Links(
        tuple(sorted(tuple(sorted(ids)) for ids in groups.values() if len(ids) > 1)), tuple(sorted(outsiders))
    )


def twin_terms(deal: Deal) -> tuple[object, ...]:
    """What twins have in common besides their parties."""
    return deal.location, deal.period, deal.index, deal.price, deal.volume, deal.unit, deal.delivery


def in_force(decisions: Collection[Decision]) -> list[Decision]:
    """The decisions that no later one has reversed, oldest first."""
    reversed_ids: set[int | None] = set()
    standing = []
    for each in sorted(decisions, key=lambda each: each.entry, reverse=True):
        if each.id in reversed_ids:
            continue
        if each.kind == "reverse":
            reversed_ids.add(each.reverses)
        else:
            standing.append(each)
    return standing[::-1]


def select(case: Case, assessed: Sequence[str] = ("",)) -> dict[str, Selection]:
    """Each assessed period's candidates, with every reason that applies.

    A deal for any other period is listed under the first, so that none goes unmentioned.
    """
    found = {period: Selection() for period in assessed}
    rules = case.rules
    if not case.deals or not isinstance(rules, Traded):
        return found
    terms = Terms(case, rules)
    decisions = in_force(case.decisions)
    separate = {frozenset((each.deal, each.twin)) for each in decisions if each.kind == "separate"}
    twins = {
        one: [other for other in group if other != one and frozenset((one, other)) not in separate]
        for group in case.links.twins
        for one in group
    }
    rulings = _rulings(decisions, twins)
    for deal in sorted(case.deals, key=lambda each: (each.received_at, each.id)):
        candidate = Candidate(deal, None, terms.volume(deal) or Fraction(), [], rulings.get(deal.id))
        _put_on_basis(candidate, case, rules)
        for reason in terms.unmet(deal):
            candidate.leave_out(reason)
        if deal.period not in found:
            candidate.reasons.append("period")
        if candidate.decision and candidate.decision.kind == "exclude":
            candidate.reasons.append("decision")
        found.get(deal.period, found[assessed[0]]).append(candidate)
    for selection in found.values():
        _leave_out_duplicates(selection, twins)
        if isinstance(rules, Vwa) and "outlier" in rules.tests:
            for candidate in outliers(selection.left(), rules.thresholds)[1]:
                candidate.leave_out("outlier")
    return found


def outliers(candidates: Sequence[Candidate], limits: Thresholds) -> tuple[Spread | None, list[Candidate]]:
    prices = [each.price for each in candidates if each.price is not None]
    if len(prices) < FEWEST_FOR_OUTLIERS:
        return None, []
    spread = Spread.of(prices)
    return spread, [
        each for each in candidates if each.price is not None and spread.is_outlier(each.price, limits)
    ]


def _rulings(decisions: Iterable[Decision], twins: dict[int, list[int]]) -> dict[int, Decision]:
    """The last exclusion or admission of each deal. An exclusion takes the deal's twins with it.

    Admissions add up: a late deal that was admitted, and then proves an outlier, can be admitted again.
    """
    rulings: dict[int, Decision] = {}
    for decision in decisions:
        earlier = rulings.get(decision.deal)
        if earlier and earlier.kind == decision.kind == "admit":
            decision = replace(decision, despite=tuple(dict.fromkeys(earlier.despite + decision.despite)))
        if decision.kind == "exclude":
            rulings |= dict.fromkeys(twins.get(decision.deal, ()), decision)
        if decision.kind in ("exclude", "admit"):
            rulings[decision.deal] = decision
    return rulings


def _leave_out_duplicates(selection: Selection, twins: dict[int, list[int]]) -> None:
    kept: set[int] = set()
    for candidate in selection:
        if candidate.deal.id in twins and set(candidate.reasons) <= {"size", "delivery"}:
            if kept.isdisjoint(twins[candidate.deal.id]):
                kept.add(candidate.deal.id)
            else:
                candidate.leave_out("duplicate")


def _put_on_basis(candidate: Candidate, case: Case, rules: Traded) -> None:
    """Make the price outright and scale it to the standard density. It stays None without its index."""
    deal = candidate.deal
    price = numbers.exact(deal.price)
    if isinstance(rules, Assessed) and rules.differential_to:
        candidate.price = price
        return
    if deal.index:
        quoted = [each for each in case.values_of(deal.index) if each.date == case.date]
        same_period = [each for each in quoted if each.period == deal.period]
        base = min(same_period or quoted, key=lambda each: periods.order(each.period), default=None)
        if base is None or base.value is None:
            return
        candidate.base = base
        price += numbers.exact(base.value)
        candidate.notes.append(
            f"Deal {deal.id} is {deal.price:+f} on {deal.index} at {base.value:f}: "
            f"{numbers.trimmed(price, 6):f}."
        )
    density = deal.quality.get("density")
    if rules.standard_density and density and density != rules.standard_density:
        price *= numbers.exact(density) / numbers.exact(rules.standard_density)
        candidate.notes.append(
            f"Deal {deal.id} states a density of {density:f}, and is scaled to the standard "
            f"{rules.standard_density:f}: {numbers.trimmed(price, 6):f}."
        )
    candidate.price = price
