"""Who may open a page."""

from collections.abc import Callable
from datetime import datetime
from functools import wraps
from typing import Any, cast

from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponseBase
from django.utils import timezone
from django.utils.cache import add_never_cache_headers
from django.views.decorators.http import require_http_methods
from django_htmx.http import HttpResponseClientRefresh
from django_htmx.middleware import HtmxDetails

from audit.models import Role, User
from audit.refusals import Refusal
from audit.selectors.people import Actor
from bunkers.web import errors

VISITOR = "visitor"
"""The role of someone who is not signed in."""
SIGNED_IN = tuple(Role)
ANYONE = (VISITOR, *SIGNED_IN)

View = Callable[..., HttpResponseBase]
_ROLES: dict[View, frozenset[str]] = {}


class Request(HttpRequest):
    """What a page is given. The clock is read once, into `now`. A visitor has no `actor`."""

    user: User
    actor: Actor
    now: datetime
    htmx: HtmxDetails
    owes_code: User | None


def page(*roles: str, post_only: bool = False) -> Callable[[View], View]:
    """Open a view to these roles alone. A refusal that it lets through becomes an error page."""

    def declare(view: View) -> View:
        handle = require_http_methods(["POST"] if post_only else ["GET", "HEAD", "POST"])(view)

        @wraps(view)
        def guarded(given: HttpRequest, /, **arguments: Any) -> HttpResponseBase:
            request = cast(Request, given)
            request.now = timezone.now()
            try:
                if request.user.is_authenticated:
                    request.actor = Actor(request.user, "web")
                    request.actor.require(*(role for role in Role if role in roles), to="open this page")
                elif VISITOR not in roles:
                    return _to_sign_in(request)
                response = handle(request, **arguments)
            except Refusal as refusal:
                response = errors.refused(request, refusal)
            add_never_cache_headers(response)
            return response

        _ROLES[guarded] = frozenset(roles)
        return guarded

    return declare


def roles_of(view: View) -> frozenset[str]:
    """The roles that a view was declared with."""
    return _ROLES[view]


def _to_sign_in(request: Request) -> HttpResponseBase:
    if request.htmx:
        return HttpResponseClientRefresh()
    return redirect_to_login(request.get_full_path(), "account:code" if request.owes_code else None)
