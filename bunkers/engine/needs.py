"""Which values of other series, and of other days, an assessment asks for."""

from datetime import date
from typing import NamedTuple


class Need(NamedTuple):
    """A series' values from one date to another.

    With `latest`, those of the last date that has any. With `period`, those of one period. A need that
    `waits` rests on unsigned drafts in its range, and is published after them. Any other sees published
    prices only.
    """

    series: str
    first: date
    last: date
    latest: bool = False
    period: str | None = None
    waits: bool = True
