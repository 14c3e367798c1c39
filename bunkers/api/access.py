"""Who is calling: the holder of an API token, or a user who is signed in to the pages."""

from datetime import datetime
from http import HTTPStatus

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.middleware.csrf import CsrfViewMiddleware
from django.utils import timezone

from audit.models import User
from audit.refusals import Cause, Refusal
from audit.selectors.people import live_token
from audit.services.rates import count_request


class Denial(Refusal):
    """A refusal of the whole request, with the status and headers that HTTP has for it."""

    def __init__(self, message: str, status: HTTPStatus, headers: dict[str, str] | None = None) -> None:
        about_caller = (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN, HTTPStatus.TOO_MANY_REQUESTS)
        super().__init__(message, Cause.FORBIDDEN if status in about_caller else Cause.INVALID)
        self.status = status
        self.headers = headers or {}


def token_user(request: HttpRequest) -> User:
    """The user whose Bearer token the request carries. The request counts towards the token's rate limit."""
    scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() != "bearer":
        raise _unknown('Send your API token in the header "Authorization: Bearer TOKEN".')
    now = timezone.now()
    if (token := live_token(secret.strip(), now=now)) is None:
        raise _unknown("That token is unknown, expired or revoked. Issue a new one.")
    _hold_to_rate(f"token-{token.id}", now)
    return token.user


def calling_user(request: HttpRequest) -> User:
    """The token's user, or else the one who is signed in, whose POST must carry a CSRF token."""
    if "Authorization" in request.headers or not isinstance(user := request.user, User):
        return token_user(request)
    if CsrfViewMiddleware(_unexempt_view).process_view(request, _unexempt_view, (), {}):
        raise Denial('Send the page\'s CSRF token in the header "X-CSRFToken".', HTTPStatus.FORBIDDEN)
    _hold_to_rate(f"user-{user.id}", timezone.now())
    return user


def _unexempt_view(request: HttpRequest) -> HttpResponse:
    """What Django's check is shown, since it would wave the real view through."""
    return HttpResponse()


def _unknown(message: str) -> Denial:
    return Denial(message, HTTPStatus.UNAUTHORIZED, {"WWW-Authenticate": "Bearer"})


def _hold_to_rate(key: str, now: datetime) -> None:
    if count_request(key=key, now=now) > settings.RATE_LIMIT:
        wait = 60 - now.second
        message = f"The limit is {settings.RATE_LIMIT:,} requests a minute. Try again in {wait} s."
        raise Denial(message, HTTPStatus.TOO_MANY_REQUESTS, {"Retry-After": str(wait)})
