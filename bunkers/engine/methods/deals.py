"""Prices from the day's deals: the volume-weighted average, and the low and high."""

from collections import Counter
from datetime import date
from fractions import Fraction

from msgspec.structs import replace

from bunkers.engine import numbers, periods
from bunkers.engine.cases import Case, Result, Status
from bunkers.engine.eligibility import REASONS
from bunkers.engine.methodology import LowHigh, Vwa
from bunkers.engine.methods import formula
from bunkers.engine.selection import Candidate, Selection, select

COUNTED_IN_VOLUME = {"size", "delivery", "outlier"}
"""A deal that is left out for these reasons alone was still traded, and once."""


def calculate(case: Case, rules: Vwa | LowHigh) -> list[Result]:
    selections = select(case, assessed_periods(rules, case.date))
    return [_assessed(case, rules, period, selection) for period, selection in selections.items()]


def assessed_periods(rules: Vwa | LowHigh, day: date) -> list[str]:
    """A roll on a day with no publication shows on the next working day, so no calendar is needed."""
    forward = rules.periods
    if forward is None:
        return [""]
    month = periods.containing(day, "month")
    month = month.next if day.day >= forward.roll_day else month
    front = month.onwards(1, forward.ahead)[0]
    found = [
        *periods.containing(day, "half_month").onwards(forward.half_months, forward.ahead),
        *front.onwards(forward.months),
        *periods.containing(front.previous.first, "quarter").onwards(forward.quarters, 1),
    ]
    return [period.name for period in found]


def _assessed(case: Case, rules: Vwa | LowHigh, period: str, selection: Selection) -> Result:
    deals = selection.left()
    lines = [note for each in selection if not each.reasons for note in each.notes] + _left_out(selection)
    counted = [
        each for each in selection if each.deal.kind == "deal" and set(each.reasons) <= COUNTED_IN_VOLUME
    ]
    volume = (
        numbers.trimmed(numbers.total(each.volume for each in counted)) if isinstance(rules, Vwa) else None
    )
    blank = Result(
        period=period, basis="deals", volume=volume, uses=selection.uses(deals), sources=selection.sources
    )

    def priced(ends: list[Fraction]) -> Result:
        value, low, high = formula.value_and_range([numbers.rounded(end, rules.decimals) for end in ends])
        return replace(blank, value=value, low=low, high=high)

    def told(result: Result, status: Status, *more: str) -> Result:
        return replace(result, status=status, explanation=(*lines, *more))

    if selection.lacking:
        return told(blank, Status.MISSING_INPUT, f"Missing input: {', '.join(selection.lacking)}.")
    if len(deals) >= rules.min_deals:
        if isinstance(rules, Vwa):
            result = priced([selection.weighted_average()])
            weight = numbers.trimmed(numbers.total(each.volume for each in deals))
            how = f"The volume-weighted average of {_counted(deals)}, {weight:,f} {rules.volume_unit} in all"
            return told(result, Status.READY, f"{how}, is {result.value:f}.")
        result = priced([min(selection.prices()), max(selection.prices())])
        return told(
            result,
            Status.READY,
            f"The low and high of {_counted(deals)} are {result.low:f} and {result.high:f}.",
        )

    lines.append(
        f"The method needs {_counted(range(rules.min_deals))}, and the day has {len(deals) or 'none'}."
    )
    if rules.fallback:
        stated = formula.fall_back(case, rules.fallback, period)
        if stated.value is not None:
            result = replace(stated, volume=volume, uses=selection.uses(()))
            return told(result, Status.READY, "The methodology's fallback applies.", *stated.explanation)
        lines.append(f"The fallback cannot be worked out. {stated.explanation[0]}")
    bid, offer = selection.best_quotes()
    if not (bid and offer and bid.price is not None and offer.price is not None):
        return told(blank, Status.NEEDS_JUDGEMENT)
    result = priced([(bid.price + offer.price) / 2] if isinstance(rules, Vwa) else [bid.price, offer.price])
    return told(
        replace(result, basis="bids_offers", uses=selection.uses([bid, offer])),
        Status.NEEDS_JUDGEMENT,
        f"The highest bid is {numbers.trimmed(bid.price, 6):f} and the lowest offer "
        f"{numbers.trimmed(offer.price, 6):f}, which suggests {result.value:f}.",
    )


def _counted(deals: list[Candidate] | range) -> str:
    return "1 deal" if len(deals) == 1 else f"{len(deals)} deals"


def _left_out(selection: Selection) -> list[str]:
    counts = Counter(reason for each in selection for reason in each.reasons)
    return [
        f"Left out ({counts[reason]}): {meaning}." for reason, meaning in REASONS.items() if counts[reason]
    ]
