"""Who has declared what, and whom that bars."""

from collections.abc import Iterable
from datetime import date
from functools import cached_property
from typing import Protocol

from django.db.models import QuerySet

from audit.models import Role, User
from audit.refusals import Cause, Refusal
from bunkers.engine.companies import Register
from bunkers.models import Interest
from bunkers.selectors import companies


class Involving(Protocol):
    @property
    def buyer(self) -> str: ...
    @property
    def seller(self) -> str: ...
    @property
    def broker(self) -> str: ...
    @property
    def source(self) -> str: ...


def declared(reader: User) -> QuerySet[Interest]:
    """Compliance officers and managers see every declaration, and others their own."""
    interests = Interest.objects.select_related("recorded_by").order_by("-id")
    return (
        interests if reader.role in (Role.COMPLIANCE, Role.MANAGER) else interests.filter(recorded_by=reader)
    )


class Bar:
    """One person's interests. An interest in a company reaches its whole group."""

    def __init__(self, user: User) -> None:
        standing = Interest.objects.filter(recorded_by=user, ended=False).exclude(kind=Interest.Kind.GIFT)
        self.companies = list(standing.values_list("company", flat=True))

    @cached_property
    def register(self) -> Register:
        return companies.register()

    def against(self, deals: Iterable[Involving], day: date) -> Refusal | None:
        for company in self.companies:
            for deal in deals:
                names = (deal.buyer, deal.seller, deal.broker, deal.source)
                if any(self.register.related(company, name, day) for name in names):
                    return Refusal(
                        f"You have declared an interest in {company}, which is involved. "
                        "Leave this to a colleague.",
                        Cause.INTEREST,
                    )
        return None

    def check(self, deals: Iterable[Involving], day: date) -> None:
        if refusal := self.against(list(deals), day):
            raise refusal
