"""The plain mean of the days that have a price in a week, month or quarter."""

from collections.abc import Iterator
from datetime import date

from bunkers.engine import numbers, periods
from bunkers.engine.cases import Case, Result, Status
from bunkers.engine.methodology import Average
from bunkers.engine.needs import Need


def needs(rules: Average, day: date) -> Iterator[Need]:
    period = _period(rules, day)
    yield Need(rules.of, period.first, min(period.last, day), period="")


def calculate(case: Case, rules: Average) -> list[Result]:
    period = _period(rules, case.date)
    days = [each for each in case.values_of(rules.of) if period.first <= each.date <= period.last]
    prices = [numbers.exact(each.value) for each in days if each.value is not None]
    if not prices:
        why = f"Missing input: {rules.of} has no price in {period.name}."
        return [Result(period=period.name, status=Status.MISSING_INPUT, basis="average", explanation=(why,))]
    value = numbers.rounded(numbers.mean(prices), rules.decimals)
    count = "1 day" if len(prices) == 1 else f"{len(prices)} days"
    return [
        Result(
            period=period.name,
            basis="average",
            value=value,
            sources=tuple(("day", each) for each in days),
            statistics={"days": len(prices)},
            explanation=(
                f"The mean of {rules.of} over the {count} with a price in {period.name} is {value:f}.",
            ),
        )
    ]


def _period(rules: Average, day: date) -> periods.Period:
    period = periods.containing(day, rules.period)
    return period if rules.appears == "last_day" else period.previous
