"""An impact study's figures: how often and how far prices would have differed under other rules."""

import datetime as dt
from collections.abc import Sequence
from decimal import Decimal

from msgspec import Struct

from bunkers.engine import numbers


class Compared(Struct, frozen=True):
    """A published price beside its replay. `new` is None where the rules would have given no price."""

    date: dt.date
    period: str
    old: Decimal | None
    new: Decimal | None
    differs: bool


class Impact(Struct, frozen=True):
    """`prices` were replayed over `days`, and `moved` would have had another value, low or high.

    `unpriced` would have needed a judgement or an input that was not there, or would not have been due. The
    differences are new less old, over the prices that have both. `chart` follows each day's first period.
    """

    series: str
    unit: str
    days: int
    prices: int
    moved: int
    unpriced: int
    mean_difference: Decimal | None
    mean_absolute_difference: Decimal | None
    largest_difference: Decimal | None
    chart: tuple[Compared, ...]


def impact(series: str, unit: str, decimals: int, compared: Sequence[Compared]) -> Impact:
    """`compared` is in order of date and period."""
    both = [
        (each, numbers.exact(each.new) - numbers.exact(each.old))
        for each in compared
        if each.new is not None and each.old is not None
    ]
    gaps = [gap for _, gap in both]
    measures = (numbers.mean(gaps), numbers.mean([*map(abs, gaps)]), max(gaps, key=abs)) if gaps else ()
    mean, absolute, largest = [numbers.trimmed(each, decimals + 2) for each in measures] or (None, None, None)
    chart: dict[dt.date, Compared] = {}
    for each in compared:
        chart.setdefault(each.date, each)
    return Impact(
        series=series,
        unit=unit,
        days=len(chart),
        prices=len(compared),
        moved=sum(each.differs for each, _ in both),
        unpriced=len(compared) - len(both),
        mean_difference=mean,
        mean_absolute_difference=absolute,
        largest_difference=largest,
        chart=tuple(chart.values()),
    )
