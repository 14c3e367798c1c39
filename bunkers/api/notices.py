"""Announcements to subscribers."""

import datetime as dt

from strawberry import ID

from audit.models.people import READERS
from bunkers import models
from bunkers.api.kit.callers import Caller
from bunkers.api.kit.fields import about, choices, output
from bunkers.api.kit.roots import Roots, where
from bunkers.selectors import notices as reading

roots = Roots()


@output
class Notice:
    """An announcement to the subscribers of some reports."""

    id: ID = about("Its id.")
    kind: str = about(f"{choices(models.Notice.Kind)}.")
    title: str = about("Its title.")
    text: str = about("Its text.")
    reports: list[str] = about("The reports that it concerns.")
    subject: ID = about("The id of the correction or consultation.", "about")
    published_at: dt.datetime = about("When it was published.", "recorded_at")


@roots.listing(Notice, READERS)
def notices(caller: Caller, kind: str | None = None) -> object:
    """The notices of your reports, newest first.

    kind: Only those of this kind.
    """
    return where(reading.notices(caller.user), kind=kind)
