"""The day's deals, bids and offers by time and price."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from math import isqrt
from typing import Any, NamedTuple

from django.template.loader import render_to_string

from bunkers.engine import cases
from bunkers.engine.cases import Result
from bunkers.engine.drafts import Draft
from bunkers.engine.methodology import Traded
from bunkers.engine.selection import select
from bunkers.web import charts
from bunkers.web.display import figure

HOUR = timedelta(hours=1)
SMALLEST, LARGEST = 4, 11
MOST_MARKS = 600


class Input(NamedTuple):
    """A deal, bid or offer as an assessment took it. Price and volume are on the series' own basis."""

    use: cases.Use
    price: Fraction | None
    volume: Fraction
    flags: list[tuple[cases.Flag, bool]]
    """Each with whether it holds up sign-off."""

    @property
    def state(self) -> str:
        if self.use.reasons:
            return "excluded"
        if any(is_open for _, is_open in self.flags):
            return "flagged"
        return "used" if self.use.included else "not_used"

    @property
    def shape(self) -> str:
        kind = self.use.deal.kind
        return kind if kind in ("bid", "offer") else self.state


def inputs(draft: Draft, result: Result, *, settled: bool) -> list[Input]:
    """In the order of trade. Once the day is settled, no flag holds anything up."""
    selections = select(draft.case, [each.period for each in draft.results])
    candidates = {each.deal.id: each for selection in selections.values() for each in selection}
    open_flags = set() if settled else {(flag.deal, flag.code) for flag in draft.open_flags}
    flags: dict[int | None, list[tuple[cases.Flag, bool]]] = {}
    for flag in draft.flags:
        flags.setdefault(flag.deal, []).append((flag, (flag.deal, flag.code) in open_flags))
    return [
        Input(use, candidates[use.deal.id].price, candidates[use.deal.id].volume, flags.get(use.deal.id, []))
        for use in sorted(result.uses, key=lambda use: use.deal.traded_at)
    ]


def plot(draft: Draft, result: Result, taken: Sequence[Input], cutoff: datetime | None) -> str:
    """Empty where the day has nothing to draw."""
    rules = draft.case.rules
    today = (
        each for each in taken if each.use.deal.traded_at.astimezone(rules.zone).date() == draft.case.date
    )
    priced = [(each, each.price) for each in today if each.price is not None][:MOST_MARKS]
    if not priced or not isinstance(rules, Traded):
        return ""
    ends = (
        (("Low", result.low), ("High", result.high))
        if result.low != result.high
        else (("Price", result.value),)
    )
    levels = {name: level for name, level in ends if level is not None}
    figures = [*(price for _, price in priced), *map(Fraction, levels.values())]
    margin = (max(figures) - min(figures)) / 25
    y = charts.figure_axis([min(figures) - margin, max(figures) + margin])
    times = [each.use.deal.traded_at for each, _ in priced] + [cutoff] * bool(cutoff)
    start = (
        (min(filter(None, times)) - HOUR / 4)
        .astimezone(rules.zone)
        .replace(minute=0, second=0, microsecond=0)
    )
    hours = (max(filter(None, times)) + HOUR / 4 - start) // HOUR + 1
    across = charts.Scale(0, hours * 3600, charts.LEFT, charts.RIGHT)
    ticks = [
        (across(hour * 3600), f"{start + hour * HOUR:%H:%M}") for hour in range(0, hours + 1, hours // 14 + 1)
    ]

    def place(moment: datetime) -> Decimal:
        return across((moment - start) // timedelta(seconds=1))

    most = max(each.volume for each, _ in priced) or 1
    marks = [
        _mark(each, place(each.use.deal.traded_at), y.scale(price), each.volume / most)
        for each, price in priced
    ]
    context = {
        "x": charts.Axis(across, ticks),
        "y": y,
        "unit": rules.unit,
        "zone": rules.timezone,
        "marks": sorted(marks, key=lambda mark: -mark["radius"]),
        "levels": [(name, level, y.scale(level)) for name, level in levels.items()],
        "cutoff": cutoff and place(cutoff),
        "key": [(name, state, _outline(shape, 5)) for name, shape, state in _KEY],
        "left_off": max(0, len(taken) - MOST_MARKS),
    }
    return render_to_string("desk/plot.html", context)


_KEY = (
    ("Used", "used", "used"),
    ("Flagged", "flagged", "flagged"),
    ("Excluded", "excluded", "excluded"),
    ("Eligible, not used", "not_used", "not_used"),
    ("Bid", "bid", "not_used"),
    ("Offer", "offer", "not_used"),
)


def _mark(taken: Input, left: Decimal, top: Decimal, share: Fraction) -> dict[str, Any]:
    """Its area follows its volume."""
    deal = taken.use.deal
    radius = (
        SMALLEST + 1 if taken.shape in ("bid", "offer") else max(SMALLEST, isqrt(int(share * LARGEST**2)))
    )
    volume = f", {figure(deal.volume)} {deal.unit}" if deal.volume else ""
    return {
        "path": _outline(taken.shape, radius),
        "left": left,
        "top": top,
        "radius": radius,
        "state": taken.state,
        "label": f"{deal.kind.capitalize()} {deal.ref}: {figure(deal.price)}{volume}",
    }


def _outline(shape: str, r: int) -> str:
    """A path round the origin."""
    return {
        "flagged": f"M0 {-r - 2}L{r + 2} 0 0 {r + 2} {-r - 2} 0Z",
        "excluded": f"M{-r} {-r}L{r} {r}M{r} {-r}L{-r} {r}",
        "not_used": f"M{-r} {-r}H{r}V{r}H{-r}Z",
        "bid": f"M0 {-r}L{r} {r}H{-r}Z",
        "offer": f"M0 {r}L{r} {-r}H{-r}Z",
    }.get(shape, f"M{-r} 0a{r} {r} 0 1 0 {2 * r} 0a{r} {r} 0 1 0 {-2 * r} 0")
