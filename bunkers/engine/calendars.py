"""When a series is published, and when its day closes."""

from collections.abc import Iterable
from datetime import UTC, date, datetime, time
from functools import lru_cache
from typing import NamedTuple

from audit.refusals import Refusal
from bunkers.engine import periods
from bunkers.engine.methodology import Average, Methodology

WEEKDAYS = "weekdays"
DRAFTED_WITHOUT_CUTOFF = time(17, 30)
_SCHEDULES: dict[str, tuple[periods.Length, int]] = {
    "week_start": ("week", 0),
    "week_end": ("week", -1),
    "month_start": ("month", 0),
    "month_end": ("month", -1),
}


class Closure(NamedTuple):
    """A day on which a calendar is shut, or with `closes_at`, closes early."""

    calendar: str
    date: date
    closes_at: time | None = None


@lru_cache(maxsize=1024)
def public_holidays(calendar: str, year: int) -> frozenset[date]:
    """The holidays of a country (SG), a part of one (GB-ENG) or an exchange (NYSE)."""
    if calendar == WEEKDAYS:
        return frozenset()
    import holidays  # Slow to load, and a receipt's check never needs it.

    country, _, part = calendar.partition("-")
    if calendar in holidays.list_supported_financial():
        return frozenset(holidays.financial_holidays(calendar, years=year))
    try:
        return frozenset(holidays.country_holidays(country, subdiv=part or None, years=year))
    except (RuntimeError, TypeError):
        raise Refusal(
            f'"{calendar}" is not a calendar. Give "weekdays", or a code such as SG or GB-ENG'
        ) from None


class Calendars:
    """Public holidays, with the agency's own closures."""

    def __init__(self, closures: Iterable[Closure] = ()) -> None:
        self.closures = tuple(closures)
        self._closes_at = {(each.calendar, each.date): each.closes_at for each in self.closures}

    def is_open(self, calendar: str, day: date) -> bool:
        shut = self._closes_at.get((calendar, day), True) is None
        return day.weekday() < 5 and not shut and day not in public_holidays(calendar, day.year)

    def early_close(self, rules: Methodology, day: date) -> time | None:
        return self._closes_at.get((rules.calendar, day))

    def publishes(self, rules: Methodology, day: date) -> bool:
        if not self.is_open(rules.calendar, day):
            return False
        length: periods.Length
        if isinstance(rules, Average):
            length, which = rules.period, -1 if rules.appears == "last_day" else 0
        elif rules.published == "daily":
            return True
        else:
            length, which = _SCHEDULES[rules.published]
        period = periods.containing(day, length)
        others = periods.days(day, period.last)[1:] if which else periods.days(period.first, day)[:-1]
        return not any(self.is_open(rules.calendar, other) for other in others)

    def days_before(self, calendar: str, day: date, count: int) -> date:
        """The publication day that lies `count` of them before this day."""
        while count:
            day -= date.resolution
            count -= self.is_open(calendar, day)
        return day

    def cutoff(self, rules: Methodology, day: date) -> datetime | None:
        return closing(rules, day, rules.cutoff, self.early_close(rules, day))

    def drafted_at(self, rules: Methodology, day: date) -> datetime:
        """When the schedule drafts the day."""
        return self.cutoff(rules, day) or moment(rules, day, DRAFTED_WITHOUT_CUTOFF)


def moment(rules: Methodology, day: date, clock: time) -> datetime:
    """A time of day in the series' zone, in UTC."""
    return datetime.combine(day, clock, rules.zone).astimezone(UTC)


def closing(rules: Methodology, day: date, cutoff: time | None, early_close: time | None) -> datetime | None:
    """A cut-off, brought forward by an early close. A series with no cut-off has none then either."""
    return None if cutoff is None else moment(rules, day, min(cutoff, early_close or cutoff))


def day_bounds(rules: Methodology, day: date) -> tuple[datetime, datetime]:
    """The start of the day in the series' zone, and of the next."""
    return moment(rules, day, time()), moment(rules, day + date.resolution, time())
