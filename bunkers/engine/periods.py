"""Weeks, half-months, months, quarters and years, by their names: 2025-W11, 2025-03-H1, 2025-Q2."""

import re
from datetime import date, timedelta
from functools import lru_cache
from typing import Literal, NamedTuple

from audit.refusals import Refusal

Length = Literal["week", "half_month", "month", "quarter", "year"]
_NAME = re.compile(r"([12][0-9]{3})(?:-W([0-9]{2})|-([0-9]{2})(?:-H([12]))?|-Q([1-4]))?")
_MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}
_DAY = timedelta(days=1)


class Period(NamedTuple):
    name: str
    length: Length
    first: date
    last: date

    @property
    def next(self) -> "Period":
        return containing(self.last + (3 * _DAY if self.length == "week" else _DAY), self.length)

    @property
    def previous(self) -> "Period":
        return containing(self.first - _DAY, self.length)

    def onwards(self, count: int, skip: int = 0) -> list["Period"]:
        """`count` periods in a row, from the one that is `skip` after this."""
        found = [self]
        while len(found) < skip + count:
            found.append(found[-1].next)
        return found[skip : skip + count]

    @property
    def months(self) -> list["Period"]:
        return containing(self.first, "month").onwards(_MONTHS_IN.get(self.length, 0))


@lru_cache(maxsize=4096)
def containing(day: date, length: Length) -> Period:
    """The period that a day is in. A week runs from Monday to Friday, and owns the weekend after it."""
    if length == "week":
        year, week, weekday = day.isocalendar()
        monday = day - (weekday - 1) * _DAY
        return Period(f"{year}-W{week:02}", length, monday, monday + 4 * _DAY)
    if length == "half_month":
        month = containing(day, "month")
        if day.day <= 15:
            return Period(f"{month.name}-H1", length, month.first, day.replace(day=15))
        return Period(f"{month.name}-H2", length, day.replace(day=16), month.last)
    months = _MONTHS_IN[length]
    before = (day.month - 1) // months * months
    after = before + months
    suffix = {"month": f"-{day.month:02}", "quarter": f"-Q{after // 3}", "year": ""}[length]
    last = date(day.year + after // 12, after % 12 + 1, 1) - _DAY
    return Period(f"{day.year}{suffix}", length, date(day.year, before + 1, 1), last)


@lru_cache(maxsize=4096)
def named(name: str) -> Period:
    if found := _NAME.fullmatch(name):
        year, week, month, half, quarter = (int(part) if part else None for part in found.groups())
        assert year is not None
        try:
            if week is not None:
                return containing(date.fromisocalendar(year, week, 1), "week")
            if month is not None:
                return containing(
                    date(year, month, 16 if half == 2 else 1), "half_month" if half else "month"
                )
            return containing(date(year, 3 * (quarter or 1), 1), "quarter" if quarter else "year")
        except ValueError:
            pass
    raise Refusal(
        f'"{name[:40]}" is not a period. Write 2025-03, 2025-03-H1, 2025-Q2, 2025 or 2025-W11.',
        field="period",
    )


def order(name: str) -> tuple[int, date]:
    """Sorts period names as a table shows them: no period, then the shorter before the longer, by date."""
    if not name:
        return 0, date.min
    period = named(name)
    return ("week", "half_month", "month", "quarter", "year").index(period.length) + 1, period.first


def days(first: date, last: date) -> list[date]:
    return [first + count * _DAY for count in range((last - first).days + 1)]
