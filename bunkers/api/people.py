"""Users and their tokens."""

import datetime as dt
from operator import itemgetter
from typing import Any

from strawberry import ID

from audit.models import User as UserRow
from audit.models.people import STAFF, Role
from audit.selectors import people as reading
from audit.selectors.records import get
from audit.services import people as accounts
from bunkers.api.kit.callers import Caller
from bunkers.api.kit.fields import about, choices, given, output, related
from bunkers.api.kit.roots import EVERYONE, Roots, where
from bunkers.services import people as service

roots = Roots()
OVERSEEING = (Role.COMPLIANCE, Role.MANAGER)


@output
class Person:
    """Someone who acted, by name. For staff."""

    id: ID = about("The stable id by which clients know them.")
    username: str = about("Their name.")
    role: str = about(f"Their role now: {choices(Role)}.")


@output
class User:
    """An account."""

    id: ID = about("Its stable id.")
    username: str = about("Its name.")
    role: str = about(f"{choices(Role)}.")
    email: str | None = about("Where its mail goes.", blank=True)
    organisation: str | None = about("A contributor's or client's company.", blank=True)
    reports: list[str] | None = about(
        "The reports that a client is limited to. Null where there is no such limit.",
        lambda user: user.entitlements if user.restricted else None,
    )
    active: bool = about("Whether it can be used.", "is_active")


@output
class Token:
    """An API token. Only a hash of its secret is kept."""

    id: ID = about("Its id.")
    name: str = about("What it is for.")
    issued_at: dt.datetime = about("When it was issued.", "recorded_at")
    expires_at: dt.datetime = about("When it stops working.")
    revoked: bool = about("Whether it was revoked.")


@output
class IssuedToken:
    """A new token."""

    token: Token = about("What stays on record.", itemgetter(0))
    secret: str = about("What to send after `Bearer`. It is never shown again.", itemgetter(1))


def author(description: str = "Who recorded it.") -> Any:
    return related(description, "recorded_by")


def someone(id: ID | None) -> UserRow | None:
    return None if id is None else get(UserRow, id)


@roots.query(User, EVERYONE)
def me(caller: Caller) -> object:
    """Your own account."""
    return caller.user


@roots.listing(Token, EVERYONE)
def tokens(caller: Caller) -> object:
    """Your own tokens, newest first."""
    return caller.user.tokens.order_by("-id")


@roots.listing(Person, STAFF)
def colleagues(caller: Caller) -> object:
    """The active staff."""
    return reading.active(*STAFF)


@roots.listing(User, OVERSEEING)
def users(caller: Caller, role: str | None = None, active: bool | None = None) -> object:
    """Every account, by name.

    role: Only those with this role.
    active: Only those that can, or cannot, be used.
    """
    return where(UserRow.objects.order_by("username"), role=role, is_active=active)


@roots.listing(Token, [Role.MANAGER])
def user_tokens(caller: Caller, user: ID) -> object:
    """Another user's tokens, newest first, so that one can be revoked.

    user: The user's id.
    """
    return get(UserRow, user).tokens.order_by("-id")


@roots.mutation(IssuedToken, EVERYONE)
def issue_token(caller: Caller, name: str, days: int = accounts.TOKEN_DAYS) -> object:
    """Issue a token for yourself.

    name: What it is for.
    days: How long it lasts.
    """
    return accounts.issue_token(user=caller.user, name=name, days=days, **caller.acting)


@roots.mutation(Token, EVERYONE)
def revoke_token(caller: Caller, id: ID) -> object:
    """Stop one of your tokens from working. A manager can revoke anyone's."""
    own = caller.user.tokens.all()
    return accounts.revoke_token(
        token=get(own.model if caller.user.role == Role.MANAGER else own, id), **caller.acting
    )


@given
class Profile:
    """What a manager says of an account."""

    role: str = about(f"{choices(Role)}.")
    email: str = about("Where its mail goes, a password reset included.", default="")
    organisation: str = about("A contributor's or client's company.", default="")
    reports: list[str] | None = about("The reports that a client is limited to. Null for all.", default=None)


@roots.mutation(User, [Role.MANAGER])
def add_user(caller: Caller, username: str, profile: Profile) -> object:
    """Add an account. Its user sets a password by the reset link, and then issues their own tokens.

    username: Its name, which never changes.
    profile: Its role and entitlements.
    """
    return service.add_user(username=username, **vars(profile), **caller.acting)


@roots.mutation(User, [Role.MANAGER])
def change_user(caller: Caller, id: ID, profile: Profile) -> object:
    """Change an account's role, address, company and entitlements.

    profile: The whole profile, as it is to be.
    """
    user = get(UserRow, id)
    return service.change_user(user=user, is_active=user.is_active, **vars(profile), **caller.acting)


@roots.mutation(User, [Role.MANAGER])
def set_user_active(caller: Caller, id: ID, active: bool) -> object:
    """Deactivate an account, or bring it back. None is ever deleted.

    active: Whether it can be used.
    """
    return accounts.set_active(user=get(UserRow, id), is_active=active, **caller.acting)
