"""Authenticator codes: giving one at sign-in, and adding an authenticator."""

from base64 import b32encode
from textwrap import wrap
from typing import Any

import segno
from django import forms
from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django_otp import DEVICE_ID_SESSION_KEY

from audit.models import User
from audit.selectors import accounts as reading
from audit.selectors.people import Actor
from audit.services import accounts
from bunkers.web.access import ANYONE, SIGNED_IN, Request, page
from bunkers.web.account.signing_in import onward
from bunkers.web.forms import ServiceForm

OFFERED = "offered_authenticator"


class CodeForm(ServiceForm):
    code = forms.CharField(
        label="Six-digit code",
        max_length=12,
        widget=forms.TextInput({"inputmode": "numeric", "autocomplete": "one-time-code"}),
    )


@page(*ANYONE)
def code(request: Request) -> HttpResponse:
    """The one page for a session that owes its code. Staff who must have an authenticator add it here."""
    if (user := request.owes_code) is None:
        return onward(request) if request.user.is_authenticated else redirect_to_login("/")
    if (device := reading.authenticator(user)) is None:
        return _enrol(request, user)
    form = CodeForm(request)
    form.fields["code"].widget.attrs["autofocus"] = True
    if form.attempt(lambda: accounts.check_code(device=device, **form.cleaned_data)):
        return _admit(request, device)
    return render(request, "account/code.html", {"form": form})


@page(*SIGNED_IN)
def add(request: Request) -> HttpResponse:
    return (
        redirect("account:security") if reading.authenticator(request.user) else _enrol(request, request.user)
    )


def _enrol(request: Request, user: User) -> HttpResponse:
    """A key is shown only to the session that it was made for."""
    device = reading.offered(user, request.session.get(OFFERED)) or accounts.offer_authenticator(user=user)
    request.session[OFFERED] = device.id
    form, actor = CodeForm(request), Actor(user, "web")
    if form.attempt(
        lambda: accounts.confirm_authenticator(
            device=device, **form.cleaned_data, actor=actor, now=request.now
        )
    ):
        messages.success(request, "Your authenticator is added. Each sign-in now asks for its code.")
        return _admit(request, device)
    picture = segno.make(device.config_url).svg_data_uri(scale=4, light="#fff")
    key = " ".join(wrap(b32encode(device.bin_key).decode(), 4))
    return render(request, "account/code.html", {"form": form, "picture": picture, "key": key})


def _admit(request: Request, device: Any) -> HttpResponse:
    request.session.cycle_key()
    request.session[DEVICE_ID_SESSION_KEY] = device.persistent_id
    return onward(request)
