"""Another curve that lends its shape: the proxy's of the day, or this market's previous one."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction

from bunkers.engine import numbers, periods
from bunkers.engine.cases import Value
from bunkers.engine.curves import horizon, shaping
from bunkers.engine.curves.quotes import Sources


@dataclass(frozen=True)
class Reference:
    """`levels` has every month of the span, and `stated` the value behind each month that has one.

    `role` names its values among a price's sources, and `label` names it in a sentence.
    """

    role: str
    label: str
    same_unit: bool
    levels: dict[str, Fraction]
    stated: dict[str, Value]

    def sources(self, months: Iterable[str]) -> Sources:
        values = {self.stated[month].period: self.stated[month] for month in months if month in self.stated}
        return tuple((self.role, values[period]) for period in sorted(values, key=periods.order))


def reference(
    role: str, label: str, values: Mapping[str, Value], span: list[str], unit: str
) -> Reference | None:
    """None unless it has a value in the span. Where it has only strips, or nothing, it is filled smoothly."""
    prices = {
        period: numbers.exact(each.value)
        for period, each in values.items()
        if each.value is not None and horizon.starts_in(period, span)
    }
    if not prices:
        return None
    blocks = shaping.blocks(prices)
    stated = {month: values[block.period] for block in blocks for month in block.months}
    if all(month in prices for month in span):
        levels = {month: prices[month] for month in span}
    else:
        levels = shaping.smooth(sorted({*span, *stated}), blocks)
    same_unit = all(each.unit in ("", unit) for each in stated.values())
    return Reference(role, label, same_unit, levels, stated)
