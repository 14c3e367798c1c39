"""Changing a password, and resetting one by mail."""

from typing import Any

from django import forms
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.tokens import default_token_generator
from django.http import HttpResponse
from django.shortcuts import render

from audit.models import User
from audit.refusals import Cause, Refusal
from audit.selectors import accounts as reading
from audit.selectors.people import Actor
from audit.selectors.records import LARGEST_ID
from audit.services import accounts
from bunkers.web.access import ANYONE, SIGNED_IN, Request, page
from bunkers.web.account.authenticators import CodeForm
from bunkers.web.forms import ServiceForm, done


def _password(label: str, autocomplete: str = "new-password", help_text: str = "") -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": autocomplete})
    return forms.CharField(label=label, strip=False, max_length=1000, widget=widget, help_text=help_text)


class NewPasswordForm(ServiceForm):
    password = _password("New password", help_text="At least 12 characters.")
    again = _password("New password again")

    def arguments(self) -> dict[str, Any]:
        if self.cleaned_data["password"] != self.cleaned_data["again"]:
            raise Refusal("The two passwords differ.", field="again")
        return {"password": self.cleaned_data["password"]}


class ChangePasswordForm(NewPasswordForm):
    present = _password("Present password", "current-password")
    field_order = ["present"]

    def arguments(self) -> dict[str, Any]:
        if not self.request.user.check_password(self.cleaned_data["present"]):
            raise Refusal("That is not your password.", field="present")
        return super().arguments()


class ForgottenForm(ServiceForm):
    email = forms.EmailField(widget=forms.EmailInput({"autofocus": True, "autocomplete": "email"}))


@page(*SIGNED_IN)
def security(request: Request) -> HttpResponse:
    user, device = request.user, reading.authenticator(request.user)
    change, removal = ChangePasswordForm(request, "password"), CodeForm(request, "remove")
    if change.run(accounts.reset_password, user=User.objects.get(id=user.id)):
        update_session_auth_hash(request, change.result)
        return done(request, "Your password is changed. You are signed out everywhere else.")
    if device and removal.attempt(lambda: accounts.check_code(device=device, **removal.cleaned_data)):
        accounts.remove_authenticator(user=user, actor=request.actor, now=request.now)
        return done(request, "Your authenticator is removed.")
    required = reading.must_have_authenticator(user)
    context = {"change": change, "removal": removal, "device": device, "required": required}
    return render(request, "account/security.html", context)


@page(*ANYONE)
def forgotten(request: Request) -> HttpResponse:
    form = ForgottenForm(request)
    if form.attempt(
        lambda: accounts.ask_for_reset(**form.cleaned_data, page="account:reset", now=request.now)
    ):
        return done(request, "If a user has that address, a link is on its way to it.", "account:sign_in")
    return render(request, "account/forgotten.html", {"form": form})


@page(*ANYONE)
def reset(request: Request, id: int, token: str) -> HttpResponse:
    user = User.objects.filter(id=min(id, LARGEST_ID), is_active=True).first()
    if user is None or not default_token_generator.check_token(user, token):
        raise Refusal(
            "This link has expired, or was used. Ask for another when you sign in.", Cause.NOT_FOUND
        )
    form, actor = NewPasswordForm(request), Actor(user, "web")
    if form.attempt(
        lambda: accounts.reset_password(user=user, **form.arguments(), actor=actor, now=request.now)
    ):
        return done(request, "Your password is set. Sign in with it.", "account:sign_in")
    return render(request, "account/reset.html", {"form": form, "owner": user})
