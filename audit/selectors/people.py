"""Who is acting, and whether they may."""

from dataclasses import dataclass
from datetime import datetime
from hashlib import sha256
from typing import Literal

from django.db.models import QuerySet

from audit.models import Role, Token, User
from audit.refusals import Cause, Refusal, suggestion

Door = Literal["shell", "api", "web", "schedule"]


@dataclass(frozen=True)
class Actor:
    """A user and the door they came by.

    With no user, it is the system: the schedule, or whoever has its shell.
    """

    user: User | None
    via: Door

    @property
    def id(self) -> int | None:
        return self.user.id if self.user else None

    @property
    def role(self) -> str:
        return self.user.role if self.user else "system"

    def require(self, *roles: Role, to: str) -> User:
        """The user, if they have one of the roles. `to` completes "Only an editor can ..."."""
        if self.user is None or not self.user.is_active or self.user.role not in roles:
            raise Refusal(f"Only the role {' or '.join(roles)} can {to}.", Cause.FORBIDDEN)
        return self.user

    def require_unless_system(self, *roles: Role, to: str) -> None:
        if self.user is not None:
            self.require(*roles, to=to)


SCHEDULE = Actor(None, "schedule")
OPERATOR = Actor(None, "shell")


def named(username: str) -> User:
    user = User.objects.filter(username=username).first() if username.isprintable() else None
    if user is None:
        nearest = suggestion(username, User.objects.values_list("username", flat=True))
        raise Refusal(f'There is no user "{username[:150]}".{nearest}', Cause.NOT_FOUND, field="user")
    return user


def active(*roles: Role) -> QuerySet[User]:
    return User.objects.filter(is_active=True, role__in=roles).order_by("id")


def token_digest(secret: str) -> str:
    return sha256(secret.encode(errors="replace")).hexdigest()


def live_token(secret: str, *, now: datetime) -> Token | None:
    """The token with this secret, unless it is expired or revoked, or its user is deactivated."""
    live = Token.objects.filter(revoked=False, expires_at__gt=now, user__is_active=True)
    return live.select_related("user").filter(digest=token_digest(secret)).first()
