"""A forward curve."""

from collections.abc import Iterator
from datetime import date

from bunkers.engine.cases import Case, Result, Status
from bunkers.engine.methodology import Curve
from bunkers.engine.needs import Need


def needs(series: str, rules: Curve, day: date) -> Iterator[Need]:
    yield from (Need(code, day, day) for code in (rules.assessment, rules.quotes, *rules.proxies) if code)


def calculate(case: Case, rules: Curve) -> list[Result]:
    return [Result(status=Status.MISSING_INPUT, basis="curve", explanation=("Missing input: quotes.",))]
