"""How another edition of the catalogue differs from the store's."""

from collections.abc import Collection, Iterable
from datetime import datetime

from bunkers.catalogue import consultations as proposals
from bunkers.catalogue.catalogue import Catalogue, Term
from bunkers.catalogue.consultations import Change
from bunkers.engine.calendars import Closure
from bunkers.engine.methodology import Version
from bunkers.models import Assessment, Consultation
from bunkers.selectors import catalogue, consultations


def differences(offered: Catalogue, series: Collection[str] | None = None) -> list[Change]:
    """By series. One that the edition does not mention is left alone."""
    wanted = {offered.known(code) for code in series or offered.versions}
    return [each for each in proposals.offered_changes(catalogue.current(), offered) if each.series in wanted]


def already_proposed(changes: Iterable[Change]) -> list[str]:
    """The series for which this very change waits in a proposal that can still be adopted."""
    pending = [
        version
        for each in Consultation.objects.filter(state__in=Consultation.PENDING)
        if not consultations.stale_series(each)
        for version in consultations.proposed_versions(each)
    ]
    return [each.series for each in changes if each.proposed in pending]


def new_terms(offered: Catalogue, *, used_by: Iterable[Version] | None = None) -> list[Term]:
    """The names and aliases that the store lacks for the terms of its series, or of some proposed ones.

    A name that the store has is kept.
    """
    book = catalogue.current()
    held = {(term.kind, term.code): term for term in book.described_terms}
    found = []
    for term in proposals.terms_of(book if used_by is None else used_by, offered):
        if (own := held.get((term.kind, term.code))) is None:
            found.append(term)
        elif not set(term.aliases) <= set(own.aliases):
            found.append(term._replace(name=own.name))
    return found


def new_closures(offered: Catalogue, *, now: datetime) -> list[Closure]:
    """The closures of days that have not begun, and for which the store has no closure or assessment."""
    book = catalogue.current()
    held = {(each.calendar, each.date) for each in book.calendars.closures}
    found = []
    for key, closure in {(each.calendar, each.date): each for each in offered.calendars.closures}.items():
        versions = [each for each in book if each.rules.calendar == closure.calendar]
        begun = any(closure.date <= now.astimezone(each.rules.zone).date() for each in versions)
        assessed = Assessment.objects.filter(date=closure.date, series__in={each.series for each in versions})
        if versions and not (key in held or begun or assessed.exists()):
            found.append(closure)
    return found
