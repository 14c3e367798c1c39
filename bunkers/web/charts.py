"""Charts as SVG. Positions are worked out in fractions, and rounded to a tenth of a unit."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import count, groupby
from math import ceil, floor
from typing import NamedTuple

from django.template.loader import render_to_string

from bunkers.engine import numbers
from bunkers.engine.numbers import Exact
from bunkers.web.display import day, figure

# The plot's edges, in a view box of 880 by 300.
LEFT, RIGHT, TOP, BOTTOM = 64, 844, 26, 272
MOST_TICKS = 6
MOST_LABELS = 8
MOST_DOTS = 70


@dataclass(frozen=True)
class Scale:
    """Maps figures from `low` to `high` onto positions from `start` to `end`."""

    low: Exact
    high: Exact
    start: int
    end: int

    def __call__(self, value: Exact) -> Decimal:
        span = Fraction(self.high) - Fraction(self.low)
        share = (Fraction(value) - Fraction(self.low)) / span if span else Fraction(1, 2)
        return numbers.trimmed(self.start + share * (self.end - self.start), 1)


class Axis(NamedTuple):
    """A scale, with the position and text of each tick. `parts/axes.html` draws one as `x` and one as `y`."""

    scale: Scale
    ticks: list[tuple[Decimal, str]]


class Line(NamedTuple):
    """Points are at dates, or at names such as periods. One with no figure leaves a gap."""

    name: str
    points: Sequence[tuple[date | str, Decimal | str | None]]


def round_figures(low: Exact, high: Exact) -> list[Decimal]:
    """Evenly spaced multiples of 1, 2 or 5 that take in a range."""
    margin = 0 if low != high else abs(Fraction(low)) / 100 or 1
    least, most = Fraction(low) - margin, Fraction(high) + margin
    steps = (Decimal(digit).scaleb(power) for power in count(-8) for digit in (1, 2, 5))
    step = next(each for each in steps if Fraction(each) * MOST_TICKS >= most - least)
    return [step * each for each in range(floor(least / Fraction(step)), ceil(most / Fraction(step)) + 1)]


def figure_axis(values: Collection[Exact]) -> Axis:
    """The upright axis for these figures."""
    exact = [Fraction(value) for value in values]
    ticks = round_figures(min(exact), max(exact))
    scale = Scale(ticks[0], ticks[-1], BOTTOM, TOP)
    return Axis(scale, [(scale(tick), figure(tick)) for tick in ticks])


def line_chart(lines: Sequence[Line], *, title: str, unit: str = "") -> str:
    """Up to four lines, told apart by dash as well as colour. Empty if there is nothing to draw."""
    values = [Decimal(value) for line in lines for _, value in line.points if value is not None]
    if not values:
        return ""
    places = _places([at for line in lines for at, _ in line.points])
    across, y = Scale(min(places.values()), max(places.values()), LEFT + 12, RIGHT), figure_axis(values)
    ticks: list[tuple[Decimal, str]] = []
    for at in sorted(places, key=places.__getitem__):
        if not ticks or (across(places[at]) - ticks[-1][0]) * MOST_LABELS >= RIGHT - LEFT:
            ticks.append((across(places[at]), _label(at)))
    drawn = []
    for line in lines:
        runs = [
            [
                (across(places[at]), y.scale(Decimal(value or 0)), f"{_label(at)}: {figure(value)}")
                for at, value in run
            ]
            for present, run in groupby(line.points, key=lambda point: point[1] is not None)
            if present
        ]
        dots = [dot for run in runs if len(run) == 1 or len(line.points) <= MOST_DOTS for dot in run]
        path = "".join("M" + "L".join(f"{left} {top}" for left, top, _ in run) for run in runs)
        drawn.append({"name": line.name, "path": path, "dots": dots})
    context = {"title": title, "unit": unit, "x": Axis(across, ticks), "y": y, "lines": drawn}
    return render_to_string("parts/line_chart.html", context)


def _places(ats: Sequence[date | str]) -> dict[date | str, int]:
    return {
        at: at.toordinal() if isinstance(at, date) else rank for rank, at in enumerate(dict.fromkeys(ats))
    }


def _label(at: date | str) -> str:
    return day(at) if isinstance(at, date) else at
