"""Users and their API tokens. A manager keeps them, or whoever has the shell."""

import secrets
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.core.validators import validate_email

from audit.models import Role, Token, User
from audit.refusals import LONGEST_NAME, Cause, Refusal, one_of, written
from audit.selectors.people import Actor, token_digest
from audit.services.log import writing

TOKEN_DAYS = 365
MOST_TOKEN_DAYS = 1825


def add_user(
    *,
    username: str,
    role: str,
    email: str = "",
    organisation: str = "",
    entitlements: Sequence[str] | None = None,
    actor: Actor,
    now: datetime,
) -> User:
    """Add a user with no password yet. With no `entitlements`, a client reads everything."""
    actor.require_unless_system(Role.MANAGER, to="add a user")
    username = written(User.normalize_username(username), "username", longest=150)
    user = User(username=username, **_profile(role, email, organisation, entitlements))
    user.set_unusable_password()
    with writing(actor, now) as journal:
        if User.objects.filter(username__iexact=username).exists():
            raise Refusal(f'There is a user "{username}" already.', Cause.CONFLICT, field="username")
        return journal.add(user, "added")


def change_user(
    *,
    user: User,
    role: str,
    email: str,
    organisation: str,
    entitlements: Sequence[str] | None,
    is_active: bool,
    actor: Actor,
    now: datetime,
) -> User:
    actor.require_unless_system(Role.MANAGER, to="change a user")
    profile = _profile(role, email, organisation, entitlements)
    with writing(actor, now) as journal:
        user.refresh_from_db()
        if user.id == actor.id and (role != user.role or not is_active):
            raise Refusal("Ask another manager to change your own role or to deactivate you.", Cause.OWN_WORK)
        return journal.change(user, "changed", is_active=is_active, **profile)


def set_active(*, user: User, is_active: bool, actor: Actor, now: datetime) -> User:
    """Deactivate a user, or let them in again, and leave the rest of their profile as it is."""
    with writing(actor, now):
        user.refresh_from_db()
        return change_user(
            user=user,
            role=user.role,
            email=user.email,
            organisation=user.organisation,
            entitlements=user.entitlements if user.restricted else None,
            is_active=is_active,
            actor=actor,
            now=now,
        )


def set_password(*, user: User, password: str, actor: Actor, now: datetime) -> User:
    """The log records that it was set, and nothing of it."""
    if actor.id != user.id:
        actor.require_unless_system(Role.MANAGER, to="set another user's password")
    try:
        validate_password(password, user)
    except ValidationError as error:
        raise Refusal(" ".join(error.messages), field="password") from None
    user.set_password(password)
    with writing(actor, now) as journal:
        User.objects.filter(id=user.id).update(password=user.password)
        user.refresh_from_db()
        return journal.change(user, "password_set")


def issue_token(
    *, user: User, name: str, days: int = TOKEN_DAYS, actor: Actor, now: datetime
) -> tuple[Token, str]:
    """A new token with its secret, which is never shown again. Nobody can issue one in another's name."""
    if actor.user and actor.id != user.id:
        raise Refusal("A token is issued by its own user, or at the shell.", Cause.FORBIDDEN)
    if not 1 <= days <= MOST_TOKEN_DAYS:
        raise Refusal(f"A token lasts from 1 to {MOST_TOKEN_DAYS} days.", field="days")
    secret = f"ull_{secrets.token_urlsafe(32)}"
    name = written(name, "name", longest=LONGEST_NAME)
    token = Token(user=user, name=name, digest=token_digest(secret), expires_at=now + timedelta(days=days))
    with writing(actor, now) as journal:
        return journal.add(token, "issued"), secret


def revoke_token(*, token: Token, actor: Actor, now: datetime) -> Token:
    if actor.id != token.user_id:
        actor.require_unless_system(Role.MANAGER, to="revoke another user's token")
    with writing(actor, now) as journal:
        token.refresh_from_db()
        return token if token.revoked else journal.change(token, "revoked", revoked=True)


def _profile(role: str, email: str, organisation: str, entitlements: Sequence[str] | None) -> dict[str, Any]:
    if email := written(email, "email", required=False, longest=254):
        try:
            validate_email(email)
        except ValidationError:
            raise Refusal(f'"{email}" is not an email address.', field="email") from None
    if entitlements is not None and role != Role.CLIENT:
        raise Refusal("Only a client has entitlements.", field="entitlements")
    organisation = written(organisation, "organisation", required=False, longest=LONGEST_NAME)
    if role == Role.CONTRIBUTOR and not organisation:
        raise Refusal("Name the company that the contributor reports for.", field="organisation")
    return {
        "role": one_of(role, Role.values, "role"),
        "email": email,
        "organisation": organisation,
        "restricted": entitlements is not None,
        "entitlements": sorted(set(entitlements or ())),
    }
