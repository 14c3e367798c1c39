"""The tick: what the passing of time asks for.

Everything is worked out in UTC from the catalogue and the job rows, and each piece of work has a key. So a
tick catches up after any downtime, and ticks that are repeated or run side by side ask for nothing twice.
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache
from hashlib import sha256
from typing import Any, NamedTuple

from audit.selectors import log
from audit.selectors.jobs import last_asked, unasked
from audit.selectors.people import SCHEDULE
from audit.services import jobs, pulses
from audit.services.log import writing
from bunkers.catalogue.catalogue import Catalogue
from bunkers.engine import calendars, periods
from bunkers.selectors import catalogue
from bunkers.services import drafts, escalations

NIGHT = time(3, tzinfo=UTC)
"""After the last market of a day has closed, in Los Angeles, and before the first of the next does."""
KEEP_FINISHED = timedelta(days=30)
_DAY = timedelta(days=1)


class _Work(NamedTuple):
    kind: str
    key: str
    arguments: dict[str, Any]


class _Close(NamedTuple):
    """The series of one day and zone that are drafted at the same moment."""

    at: datetime
    day_ends: datetime
    work: _Work


def tick(*, now: datetime) -> None:
    """Ask for all that has fallen due, and climb overdue escalations. With nothing due it only reads."""
    began = log.began_at()
    due = {work.key: work for work in (*_drafts_due(began, now), *_nightly_due(began, now))}
    if wanted := unasked(due):
        with writing(SCHEDULE, now):
            for key in wanted:
                jobs.ask(due[key].kind, key=key, now=now, **due[key].arguments)
    escalations.climb_overdue(now=now)


def draft(*, day: str, series: list[str], now: datetime) -> None:
    drafts.assess_day(day=date.fromisoformat(day), series=series, actor=SCHEDULE, now=now)


def tidy(*, now: datetime) -> None:
    jobs.forget(before=now - KEEP_FINISHED)
    pulses.forget(before=now - KEEP_FINISHED)


def _drafts_due(began: datetime, now: datetime) -> Iterator[_Work]:
    """A day is looked at again until it ends, since a series or an early close may be added during it."""
    book, since = catalogue.current(), last_asked("draft", now=now) or began
    for day in periods.days(since.date() - _DAY, now.date() + _DAY):
        for close in _closes(book, day):
            if began <= close.at <= now and close.day_ends > since:
                yield close.work


@lru_cache(maxsize=16)
def _closes(book: Catalogue, day: date) -> list[_Close]:
    groups = defaultdict(list)
    for code in sorted(book.due(day)):
        rules = book.describing(code, day).rules
        groups[book.calendars.drafted_at(rules, day), calendars.day_bounds(rules, day)[1]].append(code)
    closes = []
    for (at, day_ends), codes in sorted(groups.items()):
        key = f"draft:{at:%Y-%m-%dT%H:%M}:{sha256(' '.join(codes).encode()).hexdigest()[:16]}"
        closes.append(_Close(at, day_ends, _Work("draft", key, {"day": day.isoformat(), "series": codes})))
    return closes


def _nightly_due(began: datetime, now: datetime) -> Iterator[_Work]:
    """Every missed day is surveilled. One check of the log covers all the nights before it."""
    last = _day_ended(now)
    if datetime.combine(last + _DAY, NIGHT) < began:
        return
    for day in periods.days(_day_ended(last_asked("surveil", now=now) or now), last):
        yield _Work("surveil", f"surveil:{day}", {"day": day.isoformat()})
    for kind in ("check_integrity", "tidy"):
        yield _Work(kind, f"{kind}:{last}", {})


def _day_ended(moment: datetime) -> date:
    """The last day whose night had come by then."""
    moment = moment.astimezone(UTC)
    return moment.date() - _DAY * (1 if moment.timetz() >= NIGHT else 2)
