"""What is known of a curve before any modelling: at most one quote for each period."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from decimal import Decimal

from bunkers.engine import numbers, periods
from bunkers.engine.cases import Case, Use, Value
from bunkers.engine.curves import horizon
from bunkers.engine.methodology import Curve
from bunkers.engine.selection import Candidate, Selection, select

Sources = tuple[tuple[str, Value], ...]


@dataclass(frozen=True)
class Quote:
    """A period's price, at the curve's decimals. `origin` says where it is from, as part of a sentence.

    `crossed` says how its own bid and offer contradict each other, if they do.
    """

    period: str
    value: Decimal
    basis: str
    origin: str
    sources: Sources = ()
    used: tuple[Candidate, ...] = ()
    notes: tuple[str, ...] = ()
    judged: str = "none"
    crossed: str = ""

    def __str__(self) -> str:
        return f"{self.period} at {self.value:f} ({self.origin})"


@dataclass
class Quotes:
    """`lacking` are the series that a deal is priced against and that have no value."""

    selections: dict[str, Selection]
    by_period: dict[str, Quote] = field(default_factory=dict)
    lacking: set[str] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)

    def uses(self, period: str) -> tuple[Use, ...]:
        quote = self.by_period.get(period)
        return self.selections[period].uses(quote.used if quote else ())


def gather(case: Case, rules: Curve) -> Quotes:
    """For each period the first of: a judgement, an assessment, the market, a recorded quote."""
    found = Quotes(select(case, horizon.published(rules, case.date)))
    span = horizon.months(rules, case.date)
    # From the weakest to the strongest, so that each replaces the one before it.
    offered = (
        *_recorded(case, rules, rules.quotes, "quote", found.notes),
        *filter(None, (_traded(rules, period, each) for period, each in found.selections.items())),
        *_recorded(case, rules, rules.assessment, "assessment", found.notes),
        *_judged(case, rules),
    )
    chosen: dict[str, Quote] = {}
    for quote in offered:
        if not horizon.starts_in(quote.period, span):
            if quote.basis == "judgement":
                found.notes.append(f"A judgement for {quote.period or 'no period'} is outside the curve.")
            continue
        if weaker := chosen.get(quote.period):
            judged = "overruled" if quote.basis == "judgement" else "none"
            quote = replace(quote, notes=(*quote.notes, f"It comes before {weaker}."), judged=judged)
        chosen[quote.period] = quote
    found.by_period = {period: chosen[period] for period in sorted(chosen, key=periods.order)}
    for period, selection in found.selections.items():
        if period not in chosen or chosen[period].basis == "quote":
            found.lacking.update(selection.lacking)
    return found


def _recorded(case: Case, rules: Curve, series: str | None, basis: str, notes: list[str]) -> list[Quote]:
    values = horizon.values_on(case, series, case.date)
    if foreign := {each.unit for each in values.values()} - {"", rules.unit}:
        notes.append(f"{series} is left out: it is in {min(foreign)}, and the curve is in {rules.unit}.")
        return []
    return [
        Quote(
            period,
            numbers.rounded(each.value, rules.decimals),
            basis,
            f"the {basis} of {series}",
            sources=((basis, each),),
        )
        for period, each in values.items()
        if each.value is not None
    ]


def _traded(rules: Curve, period: str, selection: Selection) -> Quote | None:
    bid, offer = selection.best_quotes()
    crossed = ""
    if selection.lacking:
        return None
    if used := selection.left():
        price = selection.weighted_average()
        origin = "1 deal" if len(used) == 1 else f"the volume-weighted average of {len(used)} deals"
    elif bid and offer and bid.price is not None and offer.price is not None:
        used, price = [bid, offer], (bid.price + offer.price) / 2
        low, high = (numbers.rounded(each, rules.decimals) for each in (bid.price, offer.price))
        origin = f"midway between the best bid, {low:f}, and the best offer, {high:f}"
        if low > high:
            crossed = (
                f"For {period}, bid {bid.deal.id} at {low:f} is above offer {offer.deal.id} at {high:f}."
            )
    else:
        return None
    return Quote(
        period,
        numbers.rounded(price, rules.decimals),
        "quote",
        origin,
        sources=Selection(used).sources,
        used=tuple(used),
        notes=tuple(note for each in used for note in each.notes),
        crossed=crossed,
    )


def _judged(case: Case, rules: Curve) -> Iterator[Quote]:
    latest = {each.period: each for each in sorted(case.judgements, key=lambda each: each.entry)}
    for period, each in latest.items():
        yield Quote(
            period,
            numbers.rounded(each.value, rules.decimals),
            "judgement",
            "judgement",
            notes=(f"The judgement rests on {each.basis.replace('_', ' ')}: {each.rationale}",),
            judged="filled",
        )
