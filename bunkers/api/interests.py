"""Declarations of interests and gifts."""

import datetime as dt

from strawberry import ID

from audit.models.people import STAFF
from audit.selectors.records import get
from bunkers import models
from bunkers.api.kit.callers import Caller
from bunkers.api.kit.fields import about, choices, output
from bunkers.api.kit.roots import Roots
from bunkers.api.people import OVERSEEING, Person, author
from bunkers.selectors.interests import declared
from bunkers.services import interests as service

roots = Roots()


@output
class Interest:
    """A declaration. Until it is ended, any but a gift bars its maker from the company's deals."""

    id: ID = about("Its id.")
    kind: str = about(f"{choices(models.Interest.Kind)}.")
    company: str = about("The company.")
    description: str = about("What the interest or gift is.")
    ended: bool = about("Whether the bar was lifted.")
    recorded_at: dt.datetime = about("When it was declared.")
    recorded_by: Person | None = author("Whose it is.")


@roots.listing(Interest, STAFF)
def interests(caller: Caller) -> object:
    """Your own declarations, newest first. Compliance officers and managers see everyone's."""
    return declared(caller.user)


@roots.mutation(Interest, STAFF)
def declare_interest(caller: Caller, kind: str, company: str, description: str) -> object:
    """Declare an interest in a company, or a gift from one.

    kind: `holding`, `employment`, `family`, `other` or `gift`.
    company: The company.
    description: What the interest or gift is.
    """
    return service.declare_interest(kind=kind, company=company, description=description, **caller.acting)


@roots.mutation(Interest, OVERSEEING)
def end_interest(caller: Caller, id: ID, reason: str) -> object:
    """Lift the bar of another's interest."""
    return service.end_interest(interest=get(declared(caller.user), id), reason=reason, **caller.acting)
