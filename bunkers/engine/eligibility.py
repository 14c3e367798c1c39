"""Whether a deal meets a series' terms of time, source, quality, size and delivery."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import get_args

from bunkers.engine import calendars, numbers
from bunkers.engine.cases import Case, Deal
from bunkers.engine.methodology import (
    Assessed,
    DaysForward,
    Limit,
    Methodology,
    Posted,
    Traded,
    Weekday,
    Window,
    market_of,
)

REASONS = {
    "cancelled": "withdrawn by its source",
    "late": "received after the cut-off",
    "window": "traded outside the trading windows",
    "submitter": "reported by neither buyer, seller nor broker",
    "unconfirmed": "a posted price reported indirectly and not confirmed",
    "quality": "outside the quality limits",
    "size": "outside the size range",
    "delivery": "outside the delivery range",
    "period": "for a period that the series does not assess",
    "pricing": "not priced in the way that the series assesses",
    "decision": "excluded by decision",
    "duplicate": "the same deal as one received earlier",
    "outlier": "too far from the day's other deals",
}
"""Why an input is left out, in the order in which reasons are listed."""


class Terms:
    """A series' terms on one day."""

    def __init__(self, case: Case, rules: Traded) -> None:
        self.case = case
        self.rules = rules
        self.outsiders = set(case.links.outsiders)
        self.cutoff = calendars.closing(case.rules, case.date, rules.cutoff, case.early_close)
        # A series is never due at a weekend.
        self.weekday: Weekday = get_args(Weekday)[min(case.date.weekday(), 4)]
        self.quality = dict(rules.quality)
        today = case.date.strftime("%m-%d")
        for season in rules.seasons:
            begun, not_over = season.start <= today, today <= season.end
            if (begun and not_over) if season.start <= season.end else (begun or not_over):
                self.quality |= season.quality

    def unmet(self, deal: Deal) -> Iterator[str]:
        rules, window = self.rules, self._window(deal)
        cutoff = self.cutoff
        if window and window.cutoff:
            cutoff = calendars.closing(self.case.rules, self.case.date, window.cutoff, self.case.early_close)
        if deal.cancelled:
            yield "cancelled"
        if cutoff and deal.received_at > cutoff:
            yield "late"
        if rules.windows and not window:
            yield "window"
        if deal.id in self.outsiders and rules.parties_only:
            yield "submitter"
        if deal.id in self.outsiders and isinstance(rules, Posted) and not deal.confirmed:
            yield "unconfirmed"
        if not all(_within(deal.quality.get(name), limit) for name, limit in self.quality.items()):
            yield "quality"
        if (size := rules.size_by_location.get(deal.location, rules.size)) and not _within(
            self.volume(deal), size
        ):
            yield "size"
        by_weekday = rules.delivery_by_weekday | (window.delivery_by_weekday if window else {})
        if (forward := by_weekday.get(self.weekday, rules.delivery_days)) and not self._delivers(
            deal, forward
        ):
            yield "delivery"
        if not self._priced_as_assessed(deal):
            yield "pricing"

    def volume(self, deal: Deal) -> Fraction | None:
        """The deal's volume in the series' unit."""
        return None if deal.volume is None else in_unit(deal.volume, deal.unit, self.rules)

    def _priced_as_assessed(self, deal: Deal) -> bool:
        rules = self.rules
        if (deal.kind == "posted") != isinstance(rules, Posted):
            return False
        if deal.volume is not None and deal.unit != rules.volume_unit and rules.barrels_per_tonne is None:
            return False
        return (
            not (isinstance(rules, Assessed) and rules.differential_to) or deal.index == rules.differential_to
        )

    def _window(self, deal: Deal) -> Window | None:
        if not self.rules.windows:
            return None
        clock = deal.traded_at.astimezone(self.rules.zone).time()
        return next((window for window in self.rules.windows if window.start <= clock <= window.end), None)

    def _delivers(self, deal: Deal, forward: DaysForward) -> bool:
        days = [day for day in (deal.delivery_start, deal.delivery_end) if day]
        count = _weekday_number if forward.skip_weekends else date.toordinal
        ahead = [count(day) - count(self.case.date) for day in days]
        return (
            bool(ahead)
            and (forward.min or 0) <= min(ahead)
            and (forward.max is None or max(ahead) <= forward.max)
        )


def considered(deals: Iterable[Deal], rules: Methodology, day: date) -> list[Deal]:
    """Those of a series' market and day. A posted price also reads the days before."""
    market, (start, end) = market_of(rules), calendars.day_bounds(rules, day)
    keys, open_ended = market.keys if market else (), isinstance(rules, Posted)
    return [
        deal
        for deal in deals
        if deal.market in keys and deal.traded_at < end and (open_ended or deal.traded_at >= start)
    ]


def in_unit(volume: Decimal, unit: str, rules: Traded) -> Fraction:
    """A volume in tonnes or barrels, whichever the series counts in."""
    amount, factor = numbers.exact(volume), rules.barrels_per_tonne
    if unit == rules.volume_unit or factor is None:
        return amount
    return amount / numbers.exact(factor) if unit == "bbl" else amount * numbers.exact(factor)


def _weekday_number(day: date) -> int:
    """Counts weekdays from the start of time. A weekend has its Friday's number."""
    weeks, weekday = divmod(day.toordinal() - 1, 7)
    return 5 * weeks + min(weekday, 4)


def _within(figure: Decimal | Fraction | None, limit: Limit) -> bool:
    if figure is None:
        return limit.above is None
    return (
        (limit.min is None or figure >= limit.min)
        and (limit.max is None or figure <= limit.max)
        and (limit.above is None or figure > limit.above)
    )
