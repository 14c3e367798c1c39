"""Companies, their other names and their groups."""

import datetime as dt

from strawberry import ID

from audit.models.people import REPORTING, STAFF, Role
from audit.refusals import LONGEST_NAME
from audit.selectors.records import get
from bunkers import models
from bunkers.api.kit.callers import Caller
from bunkers.api.kit.fields import about, output
from bunkers.api.kit.roots import Roots, where
from bunkers.selectors import companies as reading
from bunkers.services import companies as service

roots = Roots()
KEEPING = (*REPORTING, Role.COMPLIANCE)


@output
class Company:
    """A name under which a company was reported."""

    id: ID = about("Its id.")
    name: str = about("The name, as it was first seen.")
    alias_of: str | None = about("The company that it is another name of.", blank=True)


@output
class Ownership:
    """A company's place in a group."""

    id: ID = about("Its id.")
    company: str = about("The company.")
    parent: str = about("Its parent.")
    since: dt.date | None = about("Its first day in the group.")
    until: dt.date | None = about("Its last day in the group.")


@roots.listing(Company, STAFF)
def companies(caller: Caller, search: str | None = None) -> object:
    """The companies on record, by name.

    search: Part of a name.
    """
    return where(models.Company.objects.order_by("name"), name__icontains=search and search[:LONGEST_NAME])


@roots.listing(Ownership, STAFF)
def ownerships(caller: Caller, company: str | None = None) -> object:
    """Who belongs to whose group, newest first.

    company: Only this company's parents and subsidiaries.
    """
    found = models.Ownership.objects.order_by("-id")
    if company is None:
        return found
    names = reading.names_of(reading.named(company).name)
    return found.filter(company__in=names) | found.filter(parent__in=names)


@roots.mutation(Company, KEEPING)
def add_company(caller: Caller, name: str) -> object:
    """Put a company on record before its first deal.

    name: Its name.
    """
    return service.add_company(name=name, **caller.acting)


@roots.mutation(Company, KEEPING)
def set_alias(caller: Caller, alias: str, company: str = "") -> object:
    """Record that one name is another of a company, so that it hides no duplicate or affiliate.

    alias: The other name.
    company: The company. Leave it out to undo the alias.
    """
    return service.set_alias(alias=alias, company=company, **caller.acting)


@roots.mutation(Ownership, KEEPING)
def record_ownership(
    caller: Caller, company: str, parent: str, since: dt.date | None = None, until: dt.date | None = None
) -> object:
    """Record that a company belongs to a group.

    company: The company.
    parent: Its parent.
    since: Its first day in the group.
    until: Its last day in the group.
    """
    return service.record_ownership(company=company, parent=parent, since=since, until=until, **caller.acting)


@roots.mutation(Ownership, KEEPING)
def end_ownership(caller: Caller, id: ID, until: dt.date) -> object:
    """Record that a company leaves its group.

    until: Its last day in the group.
    """
    return service.end_ownership(ownership=get(models.Ownership, id), until=until, **caller.acting)
