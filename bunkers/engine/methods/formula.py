"""Arithmetic on the rounded prices of other series."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

from bunkers.engine import expressions, numbers, periods
from bunkers.engine.cases import Case, Judgement, Result, Status, Value
from bunkers.engine.methodology import Calculation, Formula, Input
from bunkers.engine.needs import Need

_THURSDAY = 3


def needs(rules: Formula, day: date) -> Iterator[Need]:
    return inputs_of(rules.calculation, day)


def inputs_of(calculation: Calculation, day: date) -> Iterator[Need]:
    return (_need(each, day) for each in calculation.named_inputs.values())


def calculate(case: Case, rules: Formula) -> list[Result]:
    """One result for each period that all inputs with periods have, or a single one."""
    calculation = rules.calculation
    offered = _offered(case, calculation)
    termed = [values for values in offered.values() if values and "" not in values]
    named = sorted({period for values in termed for period in values}, key=periods.order)
    shared = [period for period in named if all(_parts(values, period) for values in termed)]
    return [_worked(case, calculation, offered, period, "formula") for period in shared or [""]]


def fall_back(case: Case, calculation: Calculation, period: str) -> Result:
    return _worked(case, calculation, _offered(case, calculation), period, "fallback")


def _need(wanted: Input, day: date) -> Need:
    if wanted.when == "thursday":
        thursday = day - timedelta(days=(day.weekday() - _THURSDAY) % 7)
        return Need(wanted.series, thursday - timedelta(days=6), thursday, latest=True)
    if wanted.when == "latest":
        return Need(wanted.series, day - timedelta(days=wanted.within_days), day, latest=True)
    return Need(wanted.series, day, day)


def _offered(case: Case, calculation: Calculation) -> dict[str, dict[str, Value]]:
    """Each input's values by period. An input that picks one period offers it as if it had none."""
    inputs = calculation.named_inputs
    offered = {}
    for name, wanted in inputs.items():
        need = _need(wanted, case.date)
        values = [
            each
            for each in case.values
            if each.series == need.series and need.first <= each.date <= need.last
        ]
        day = max((each.date for each in values), default=None)
        offered[name] = {each.period: each for each in values if each.date == day}
    for name, wanted in inputs.items():
        if wanted.period:
            forward = sorted(offered[name].keys() - {""} or offered[name], key=periods.order)
            found = len(forward) >= wanted.period
            offered[name] = {"": offered[name][forward[wanted.period - 1]]} if found else {}
    for name, wanted in inputs.items():
        if wanted.period_of:
            other = offered[wanted.period_of].get("")
            match = other and offered[name].get(other.period)
            offered[name] = {"": match} if match else {}
    return offered


def _parts(values: dict[str, Value], period: str) -> list[Value]:
    """An input's value for a period.

    Futures list only months, so a strip that it lacks is the mean of those.
    """
    if found := values.get(period) or values.get(""):
        return [found]
    months = [month.name for month in periods.named(period).months] if period else []
    return [values[month] for month in months] if values.keys() >= set(months) else []


def _end(value: Value, end: str) -> Decimal:
    """A single value is its own low and high."""
    figure = getattr(value, end)
    return value.value if figure is None else figure  # type: ignore[return-value]


def _described(parts: list[Value], figure: Fraction) -> str:
    first = parts[0]
    if len(parts) > 1:
        return (
            f"{numbers.trimmed(figure, 6):f}, "
            f"the mean of {first.series} from {first.period} to {parts[-1].period}"
        )
    ends = "" if first.low is None else f" ({first.low:f} to {first.high:f})"
    return f"{first.value:f}{ends}, from {first.series} {first.period}".strip()


def _worked(
    case: Case, calculation: Calculation, offered: dict[str, dict[str, Value]], period: str, basis: str
) -> Result:
    def lacking(why: str) -> Result:
        return Result(period=period, status=Status.MISSING_INPUT, basis=basis, explanation=(why,))

    terms = {}
    sources: list[tuple[str, Value]] = []
    missing, lines = [], []
    for name, values in offered.items():
        parts = _parts(values, period)
        if not parts or any(each.value is None for each in parts):
            missing.append(calculation.named_inputs[name].series)
            continue
        for term, end in ((name, "value"), (f"{name}.low", "low"), (f"{name}.high", "high")):
            terms[term] = numbers.mean([numbers.exact(_end(each, end)) for each in parts])
        sources += ((name, each) for each in parts)
        lines.append(f"{name} = {_described(parts, terms[name])} of {parts[0].date}.")
    if missing:
        return lacking(f"Missing input: {', '.join(sorted(set(missing)))}.")
    for name, constant in sorted(calculation.parameters.items()):
        terms |= dict.fromkeys((name, f"{name}.low", f"{name}.high"), numbers.exact(constant))
        lines.append(f"{name} = {constant:f}, by the methodology.")
    try:
        ends = [expressions.parse(formula).evaluate(terms) for formula in calculation.formulas]
    except ZeroDivisionError:
        return lacking("The formula divides by an input that is zero.")
    figures = [numbers.rounded(end, case.rules.decimals) for end in ends]
    lines += (
        f"{formula} = {figure:f}." for formula, figure in zip(calculation.formulas, figures, strict=True)
    )
    value, low_end, high_end = value_and_range(figures)
    return Result(
        period=period,
        basis=basis,
        value=value,
        low=low_end,
        high=high_end,
        sources=tuple(sources),
        explanation=tuple(lines),
    )


def value_and_range(figures: list[Decimal]) -> tuple[Decimal, Decimal | None, Decimal | None]:
    """One rounded figure as a value, or two as a range with its exact midpoint."""
    if len(figures) == 1:
        return figures[0], None, None
    return numbers.midpoint(min(figures), max(figures)), min(figures), max(figures)


def as_published(given: Value | Judgement, decimals: int) -> tuple[Decimal, Decimal | None, Decimal | None]:
    """A figure or range that a person recorded, at a series' decimals."""
    ends = (given.value,) if given.low is None else (given.low, given.high)
    return value_and_range([numbers.rounded(end, decimals) for end in ends if end is not None])
