"""A day's deals along a price axis, with the published price among them."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from math import isqrt

from django.template.loader import render_to_string

from bunkers.selectors.prices import Published
from bunkers.selectors.provenance import Input
from bunkers.web import charts
from bunkers.web.display import figure

LEFT, RIGHT = 110, 850
USED_ROW, LEFT_OUT_ROW = 40, 74
SMALLEST, LARGEST = 4, 12
MOST_MARKS = 600


def spread(price: Published, inputs: Sequence[Input]) -> str:
    """Empty unless there are a few outright prices to compare. A differential is on another scale."""
    shown = [each for each in inputs if each.included or (each.reasons and each.kind == "deal")]
    if price.value is None or not 1 < len(shown) <= MOST_MARKS or any(each.index for each in shown):
        return ""
    figures = [Decimal(price.value), *(Decimal(each.price) for each in shown)]
    ticks = charts.round_figures(min(figures), max(figures))
    across = charts.Scale(ticks[0], ticks[-1], LEFT, RIGHT)
    most = max(Fraction(each.volume or 0) for each in shown) or 1
    marks = [
        {
            "input": each,
            "left": across(Decimal(each.price)),
            "top": USED_ROW if each.included else LEFT_OUT_ROW,
            "radius": max(SMALLEST, isqrt(int(Fraction(each.volume or 0) / most * LARGEST**2))),
        }
        for each in shown
    ]
    context = {
        "price": price,
        "level": across(figures[0]),
        "ticks": [(across(tick), figure(tick)) for tick in ticks],
        "marks": marks,
        "rows": {"Used": USED_ROW, "Left out": LEFT_OUT_ROW},
    }
    return render_to_string("client/spread.html", context)
