"""Who is asking."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.utils import timezone

from audit.models import User
from audit.selectors.people import Actor


@dataclass(frozen=True)
class Caller:
    """The context of a request."""

    user: User

    @property
    def now(self) -> datetime:
        return timezone.now()

    @property
    def acting(self) -> dict[str, Any]:
        """The `actor` and `now` of a service call."""
        return {"actor": Actor(self.user, "api"), "now": self.now}
