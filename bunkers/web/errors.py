"""Error pages."""

import logging
import secrets
from collections.abc import Sequence

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from audit.refusals import Cause, Refusal

logger = logging.getLogger(__name__)
_ANSWERS = {
    Cause.INVALID: (400, "That cannot be done"),
    Cause.FORBIDDEN: (403, "This is not open to you"),
    Cause.NOT_FOUND: (404, "Not found"),
}


def refused(request: HttpRequest, refusal: Refusal) -> HttpResponse:
    status, title = _ANSWERS.get(refusal.cause, (409, "That cannot be done now"))
    return _page(request, status, title, refusal.message, refusal.details)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    return _page(None, 400, "That cannot be done", "The request was too large, or was not understood.")


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    return refused(request, Refusal("Your role cannot open this page.", Cause.FORBIDDEN))


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    return refused(request, Refusal("There is no page at this address.", Cause.NOT_FOUND))


def expired_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    advice = "Nothing was recorded. Go back, load the page again, and send it once more. Cookies must be on."
    return _page(request, 403, "The form has expired", advice)


def unexpected(request: HttpRequest) -> HttpResponse:
    """The page is made without the request, because the database may be what failed."""
    reference = secrets.token_hex(6)
    logger.exception("Unexpected error, reference %s", reference)
    advice = f"Unfinished work was undone. If it happens again, give the agency this reference: {reference}."
    return _page(None, 500, "Something went wrong", advice)


def _page(
    request: HttpRequest | None, status: int, title: str, message: str, details: Sequence[str] = ()
) -> HttpResponse:
    context = {"title": title, "message": message, "details": details, "agency": settings.AGENCY}
    return render(request, "error.html", context, status=status)
