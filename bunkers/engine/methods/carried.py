"""Another publication's price, signed and published as it was recorded."""

from collections.abc import Iterator
from datetime import date, timedelta

from bunkers.engine import periods
from bunkers.engine.cases import Case, Result, Status
from bunkers.engine.methodology import External
from bunkers.engine.methods.formula import as_published
from bunkers.engine.needs import Need

_DAYS_VALID = {"daily": 0, "week_start": 6, "week_end": 6, "month_start": 31, "month_end": 31}


def needs(series: str, rules: External, day: date) -> Iterator[Need]:
    """A weekly or monthly price may have been recorded on any day since the one before."""
    yield Need(series, day - timedelta(days=_DAYS_VALID[rules.published]), day, latest=True)


def calculate(case: Case, rules: External) -> list[Result]:
    results = []
    for each in sorted(case.values_of(case.version.series), key=lambda each: periods.order(each.period)):
        value, low, high = as_published(each, rules.decimals)
        results.append(
            Result(
                period=each.period,
                basis="carried",
                value=value,
                low=low,
                high=high,
                sources=(("value", each),),
                explanation=(f"Carried from another publication, as recorded for {each.date}.",),
            )
        )
    why = f"Missing input: no value of {case.version.series} is recorded for this day."
    return results or [Result(status=Status.MISSING_INPUT, basis="carried", explanation=(why,))]
