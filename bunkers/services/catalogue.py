"""Storing the catalogue. Once a store is open, a series changes only by consultation or erratum."""

from collections.abc import Iterable
from datetime import date, datetime, time

from audit.models import Role
from audit.refusals import Cause, Refusal, one_of, written
from audit.selectors.people import Actor
from audit.services.log import Journal, writing
from bunkers import models
from bunkers.catalogue.catalogue import Catalogue, Term
from bunkers.engine import methodology
from bunkers.engine.methodology import Version
from bunkers.selectors import catalogue
from bunkers.services.drafts import ask_for_redraft


def load_first(*, offered: Catalogue, actor: Actor, now: datetime) -> None:
    with writing(actor, now) as journal:
        if models.MethodologyVersion.objects.exists():
            raise Refusal("The store has its catalogue. Propose any change to it.", Cause.CONFLICT)
        add_versions(journal, offered, "loaded")
        add_terms(journal, offered.described_terms)
        journal.add_many(models.Closure, "added", (each._asdict() for each in offered.calendars.closures))


def add_versions(
    journal: Journal, versions: Iterable[Version], verb: str, *, authority: int | None = None
) -> list[int]:
    """Store versions, and refuse them if the catalogue would then have a cycle or an unknown input."""
    rows = (
        {
            "series": each.series,
            "applies_from": each.applies_from,
            "ended": each.ended,
            "rules": methodology.to_data(each.rules),
            "authority": authority,
        }
        for each in versions
    )
    ids = journal.add_many(models.MethodologyVersion, verb, rows)
    if not catalogue.current().order:
        raise Refusal("The catalogue has no series.")
    return ids


def add_terms(journal: Journal, terms: Iterable[Term]) -> int:
    """Store new names and aliases, which are no part of a methodology. Returns how many terms changed."""
    stored = {(row.kind, row.code): row for row in models.Term.objects.all()}
    new, changed = [], 0
    for term in terms:
        if (row := stored.get((term.kind, term.code))) is None:
            new.append({**term._asdict(), "aliases": list(term.aliases)})
        elif (term.name, aliases := list(dict.fromkeys([*row.aliases, *term.aliases]))) != (
            row.name,
            row.aliases,
        ):
            journal.change(row, "changed", name=term.name, aliases=aliases)
            changed += 1
    return changed + len(journal.add_many(models.Term, "added", new))


def add_closure(
    *, calendar: str, day: date, closes_at: time | None = None, reason: str, actor: Actor, now: datetime
) -> models.Closure:
    """Shut a calendar for a day that is not past, or with `closes_at`, bring its cut-offs forward."""
    actor.require(Role.EDITOR, to="close a market")
    if closes_at and closes_at.tzinfo:
        raise Refusal(
            "Give the time of day without a zone. Each series reads it in its own.", field="closes_at"
        )
    with writing(actor, now) as journal:
        book = catalogue.current()
        one_of(calendar, sorted({version.rules.calendar for version in book}), "calendar")
        series = {version.series for version in book if version.rules.calendar == calendar}
        if day < min(catalogue.today(code, now=now) for code in series):
            raise Refusal("That day is past. Record that it has no price instead.", field="date")
        begun = models.Assessment.objects.filter(date=day, series__in=series)
        if closes_at is None and begun.exists():
            raise Refusal(
                "That day is being assessed already. Record that it has no price instead.", Cause.CONFLICT
            )
        closure = models.Closure(
            calendar=calendar, date=day, closes_at=closes_at, reason=written(reason, "reason")
        )
        ask_for_redraft(series, day, now=now)
        return journal.add(closure, "added")
