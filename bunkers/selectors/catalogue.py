"""The catalogue in force, and who is entitled to which of its series."""

from datetime import date, datetime

from django.db import connection

from audit.models import Role, User
from bunkers import models
from bunkers.catalogue.catalogue import Catalogue, Term
from bunkers.engine import methodology
from bunkers.engine.calendars import Closure
from bunkers.engine.methodology import Version

# The hashes of the catalogue's last entries are salted, so they tell apart stores, and writes that were
# rolled back.
_STAMP = """
    SELECT hashes FROM audit_entry WHERE position IN (
        (SELECT MAX(id) FROM bunkers_methodologyversion),
        (SELECT MAX(entry) FROM bunkers_term),
        (SELECT MAX(id) FROM bunkers_closure)
    ) ORDER BY position
"""
_loaded: dict[bytes, Catalogue] = {}


def current() -> Catalogue:
    """Every version of every series. It is read again only when it has changed."""
    with connection.cursor() as cursor:
        cursor.execute(_STAMP)
        stamp = b"".join(hashes for (hashes,) in cursor.fetchall())
    if (catalogue := _loaded.get(stamp)) is None:
        catalogue = _read()
        _loaded.clear()
        _loaded[stamp] = catalogue
    return catalogue


def version(row: models.MethodologyVersion) -> Version:
    return Version(row.series, methodology.from_data(row.rules), row.applies_from, row.ended, row.id)


def today(code: str, *, now: datetime) -> date:
    """The date in a series' zone."""
    return now.astimezone(current().describing(code, now.date()).rules.zone).date()


def reports_for(user: User | None) -> set[str] | None:
    """The reports that a user may read, or None for all. No user is the operator at the shell."""
    if user is None or user.on_staff or (user.role == Role.CLIENT and not user.restricted):
        return None
    return set(user.entitlements) if user.role == Role.CLIENT else set()


def series_for(user: User | None) -> set[str] | None:
    """The series whose prices a user may read, or None for all."""
    reports = reports_for(user)
    return (
        None
        if reports is None
        else {each.series for each in current() if reports.intersection(each.rules.reports)}
    )


def _read() -> Catalogue:
    terms = models.Term.objects.order_by("id").values_list("kind", "code", "name", "aliases")
    closures = models.Closure.objects.order_by("id").values_list("calendar", "date", "closes_at")
    return Catalogue(
        map(version, models.MethodologyVersion.objects.order_by("id")),
        (Term(kind, code, name, tuple(aliases)) for kind, code, name, aliases in terms),
        map(Closure._make, closures),
    )
