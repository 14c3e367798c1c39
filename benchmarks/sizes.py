"""How large a benchmark's agency is, and which days it covers."""

from datetime import date, timedelta
from typing import NamedTuple

LAST_SIGNED = date(2025, 6, 23)
"""A Monday, on which every series was signed."""
NEXT_DAY = LAST_SIGNED + timedelta(days=1)
FIVE_YEARS = 260
DEALS_A_WEEK = 1925
_FEWEST_WEEKS = 2
_LEAST_FOR_WHOLE_CATALOGUE = 0.01


class Size(NamedTuple):
    """A trial that is not `whole` has only the busy series, and the prices derived from them."""

    weeks: int
    whole: bool

    @classmethod
    def at(cls, scale: float) -> "Size":
        return cls(max(round(FIVE_YEARS * scale), _FEWEST_WEEKS + 1), scale >= _LEAST_FOR_WHOLE_CATALOGUE)

    @property
    def tenth(self) -> "Size":
        return Size(max(self.weeks // 10, _FEWEST_WEEKS), self.whole)

    @property
    def first_day(self) -> date:
        return LAST_SIGNED - timedelta(weeks=self.weeks)

    def __str__(self) -> str:
        return f"{self.weeks}_weeks" if self.whole else f"{self.weeks}_weeks_trial"
