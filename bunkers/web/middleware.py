"""What holds for every response and every session, whichever door serves it."""

from collections.abc import Callable

from django.contrib.auth.models import AnonymousUser
from django.http import HttpRequest, HttpResponseBase
from django_otp import DEVICE_ID_SESSION_KEY

from audit.selectors import accounts

Handler = Callable[[HttpRequest], HttpResponseBase]
POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; "
    "form-action 'self'; frame-ancestors 'none'; base-uri 'none'"
)


def content_security_policy(respond: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponseBase:
        response = respond(request)
        response["Content-Security-Policy"] = POLICY
        return response

    return middleware


def second_factor(respond: Handler) -> Handler:
    """A session that still owes its code is a visitor's. Only `request.owes_code` says whose it is."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        user, owing = request.user, None
        if user.is_authenticated:
            device = accounts.authenticator(user)
            if device:
                owing = None if request.session.get(DEVICE_ID_SESSION_KEY) == device.persistent_id else user
            elif accounts.must_have_authenticator(user):
                owing = user
        if owing:
            request.user = AnonymousUser()
        vars(request)["owes_code"] = owing
        return respond(request)

    return middleware
