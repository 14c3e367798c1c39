"""The engine: one pure function from a case to its results. Every caller uses this one."""

from collections.abc import Iterator, Sequence
from datetime import date
from fractions import Fraction
from typing import Any

from msgspec.structs import replace

from audit.refusals import Refusal
from bunkers.engine import numbers, periods
from bunkers.engine.cases import ENGINE, Case, Decision, Judgement, Result, Status
from bunkers.engine.eligibility import REASONS
from bunkers.engine.methodology import Assessed, Average, Curve, External, Formula, Posted, Version
from bunkers.engine.methods import average, carried, curve, deals, formula, posted
from bunkers.engine.needs import Need
from bunkers.engine.selection import select

JUDGEMENT_BASES = {
    "deals": "deals",
    "bids_offers": "bids and offers",
    "grade_spread": "a spread to another grade",
    "location_spread": "a spread to another place",
    "timing_spread": "a spread to another timing",
    "carried_forward": "the last price, carried forward",
    "market_conditions": "market conditions",
}
_KINDS_BEHIND = {"deals": ("deal",), "bids_offers": ("bid", "offer")}


def needs(version: Version, day: date) -> Iterator[Need]:
    """The values that a method always asks for."""
    match rules := version.rules:
        case Formula():
            yield from formula.needs(rules, day)
        case Average():
            yield from average.needs(rules, day)
        case External():
            yield from carried.needs(version.series, rules, day)
        case Curve():
            yield from curve.needs(version.series, rules, day)


def fallback_needs(version: Version, day: date) -> Iterator[Need]:
    """The values that it asks for only on a day with too few deals."""
    if isinstance(version.rules, Assessed) and version.rules.fallback:
        yield from formula.inputs_of(version.rules.fallback, day)


def assess(case: Case) -> tuple[Result, ...]:
    """Each period's price, with its explanation and statistics."""
    if case.engine > ENGINE:
        raise Refusal(f"This price was made by engine {case.engine}. Upgrade Ullage to recalculate it.")
    match rules := case.rules:
        case Formula():
            results = _judged(case, formula.calculate(case, rules))
        case Average():
            results = _judged(case, average.calculate(case, rules))
        case External():
            results = _judged(case, carried.calculate(case, rules))
        case Posted():
            results = _judged(case, posted.calculate(case, rules))
        case Curve():
            # A curve takes a judgement as a quote, so that its strips stay the means of their months.
            results = curve.calculate(case, rules)
        case _:
            results = _judged(case, deals.calculate(case, rules))
    return _with_statistics(case, results)


def supposing(case: Case, deal: int, *, included: bool) -> tuple[Result, ...]:
    """The results if one deal were admitted whatever is against it, or were excluded."""
    last = max((each.entry for each in case.decisions), default=0) + 1
    kind, despite = ("admit", tuple(REASONS)) if included else ("exclude", ())
    ruling = Decision(id=-1, entry=last, kind=kind, deal=deal, despite=despite)
    return assess(replace(case, decisions=(*case.decisions, ruling)))


def _judged(case: Case, results: list[Result]) -> list[Result]:
    found = {result.period: result for result in results}
    for judgement in case.judgements:
        if (
            judgement.period
            and "" in found
            and found[""].value is None
            and isinstance(case.rules, Formula | External)
        ):
            # With no inputs, these methods cannot tell that they have periods.
            del found[""]
        calculated = found.get(judgement.period, Result(period=judgement.period, basis="judgement"))
        found[judgement.period] = _by_judgement(case, calculated, judgement)
    return [found[period] for period in sorted(found, key=periods.order)]


def _by_judgement(case: Case, calculated: Result, judgement: Judgement) -> Result:
    value, low, high = formula.as_published(judgement, case.rules.decimals)
    overruled = calculated.status is Status.READY and calculated.value is not None
    verb = f"overrules the calculated {calculated.value:f} with" if overruled else "gives"
    kinds = _KINDS_BEHIND.get(judgement.basis, ())
    return replace(
        calculated,
        status=Status.READY,
        basis="judgement",
        value=value,
        low=low,
        high=high,
        judged="overruled" if overruled else "filled",
        uses=tuple(
            replace(use, included=not use.reasons and use.deal.kind in kinds) for use in calculated.uses
        ),
        explanation=(
            *calculated.explanation,
            f"Judgement {verb} {value:f}, "
            f"on the basis of {JUDGEMENT_BASES.get(judgement.basis, judgement.basis)}: "
            f"{judgement.rationale}",
        ),
    )


def _with_statistics(case: Case, results: Sequence[Result]) -> tuple[Result, ...]:
    """What the EU Benchmarks Regulation, Annex II, paragraph 7, wants published with each price."""
    selections = select(case, [result.period for result in results])
    candidates = {each.deal.id: each for selection in selections.values() for each in selection}
    finished = []
    for result in results:
        used = [candidates[use.deal.id] for use in result.uses if use.included]
        dealt = [each for each in used if each.deal.kind == "deal" and each.price is not None]
        quotes = sum(each.deal.kind in ("bid", "offer") for each in used)
        other = len(used) - len(dealt) - quotes + len(result.sources) + (result.judged != "none")
        counts = {"deals": len(dealt), "bids_offers": quotes, "other": other}
        statistics: dict[str, Any] = {"deals": len(dealt), "judgement": result.judged, **result.statistics}
        for name, count in counts.items():
            statistics[f"share_{name}"] = numbers.text(
                numbers.trimmed(Fraction(100 * count, sum(counts.values()) or 1), 1)
            )
        if dealt:
            prices = [each.price for each in dealt if each.price is not None]
            volumes = [each.volume for each in dealt]
            statistics["volume_total"] = numbers.text(numbers.trimmed(numbers.total(volumes)))
            for name, measure in (("low", min), ("high", max), ("mean", numbers.mean)):
                statistics[f"price_{name}"] = numbers.text(
                    numbers.rounded(measure(prices), case.rules.decimals)
                )
                statistics[f"volume_{name}"] = numbers.text(numbers.trimmed(measure(volumes)))
        finished.append(replace(result, statistics=statistics))
    return tuple(finished)
