"""Which days the demonstration covers, counted back from the present."""

from datetime import date, datetime, timedelta
from typing import NamedTuple

from bunkers.catalogue.catalogue import Catalogue
from bunkers.engine import periods

FLAGSHIP = "singapore.vlsfo.dob"
_DAYS_SIGNED = 22
"""The tests and the surveillance that need history wake after 20 days."""
_AFTER_CUTOFF = timedelta(minutes=10)


class Diary(NamedTuple):
    """`signed` are the flagship's publication days before `whole`, from which on every series is assessed.

    `open` is the flagship's last day that has passed its cut-off. Nothing from that day on is signed.
    `last_signed` is its day before that.
    """

    signed: list[date]
    whole: date
    last_signed: date
    open: date

    @classmethod
    def until(cls, now: datetime, book: Catalogue) -> "Diary":
        rules = book.describing(FLAGSHIP, now.date()).rules
        back = periods.days(now.date() - timedelta(days=60), now.date())[::-1]
        days = [day for day in back if book.is_due(FLAGSHIP, day)]
        latest = next(day for day in days if book.calendars.drafted_at(rules, day) + _AFTER_CUTOFF <= now)
        calendars = {version.rules.calendar for version in book}
        is_open = {day: [book.calendars.is_open(each, day) for each in calendars] for day in back}
        before = [day for day in back if day < latest and any(is_open[day])]
        # Where holidays fall on both of the last two days, go back to one on which all was published.
        whole = min(before[1], next(day for day in before if all(is_open[day])))
        return cls(
            sorted([day for day in days if day < whole][:_DAYS_SIGNED]),
            whole,
            next(day for day in days if day < latest),
            latest,
        )
