"""Users, with entitlements that are the agency's reports."""

from collections.abc import Sequence
from datetime import datetime

from audit.models import User
from audit.selectors.people import Actor
from audit.services import people
from bunkers.selectors import catalogue


def add_user(
    *,
    username: str,
    role: str,
    email: str = "",
    organisation: str = "",
    reports: Sequence[str] | None = None,
    actor: Actor,
    now: datetime,
) -> User:
    """A client gets every report, present and future, unless `reports` names some."""
    return people.add_user(
        username=username,
        role=role,
        email=email,
        organisation=organisation,
        entitlements=_known(reports),
        actor=actor,
        now=now,
    )


def change_user(
    *,
    user: User,
    role: str,
    email: str,
    organisation: str,
    reports: Sequence[str] | None,
    is_active: bool,
    actor: Actor,
    now: datetime,
) -> User:
    return people.change_user(
        user=user,
        role=role,
        email=email,
        organisation=organisation,
        entitlements=_known(reports),
        is_active=is_active,
        actor=actor,
        now=now,
    )


def _known(reports: Sequence[str] | None) -> list[str] | None:
    return None if reports is None else [catalogue.current().report(code).code for code in reports]
