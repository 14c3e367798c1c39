"""Signing in and out."""

from django import forms
from django.conf import settings
from django.contrib import auth
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import url_has_allowed_host_and_scheme

from audit.models import User
from audit.refusals import Cause, Refusal
from audit.selectors import log, people
from bunkers.web.access import ANYONE, Request, page
from bunkers.web.forms import ServiceForm

BACKEND = "django.contrib.auth.backends.ModelBackend"
DEMONSTRATION_CAST = {
    "editor": "Works the board, answers flags and signs off",
    "second-editor": "Approves and countersigns a colleague's work",
    "reporter": "Enters deals, uploads sheets and gives judgements",
    "compliance": "Reviews exclusions and reads the log",
    "manager": "Decides consultations and keeps the users",
    "client": "Reads prices, and why they are what they are",
    "contributor": "Submits its own company's deals",
}


class SignInForm(ServiceForm):
    username = forms.CharField(
        max_length=150,
        widget=forms.TextInput({"autofocus": True, "autocomplete": "username", "autocapitalize": "none"}),
    )
    password = forms.CharField(strip=False, widget=forms.PasswordInput({"autocomplete": "current-password"}))

    def user(self) -> User:
        username = User.normalize_username(self.cleaned_data["username"])
        user = auth.authenticate(self.request, username=username, password=self.cleaned_data["password"])
        if user is None:
            raise Refusal("That username and password do not match. Both are case-sensitive.")
        return user


@page(*ANYONE)
def sign_in(request: Request) -> HttpResponse:
    form = SignInForm(request)
    if form.attempt(form.user):
        auth.login(request, form.result)
        return onward(request)
    cast = {}
    if log.is_demonstration():
        present = set(User.objects.filter(is_active=True).values_list("username", flat=True))
        cast = {name: work for name, work in DEMONSTRATION_CAST.items() if name in present}
        form.fields["username"].widget.attrs["autofocus"] = False
    return render(request, "account/sign_in.html", {"form": form, "cast": cast})


@page(*ANYONE, post_only=True)
def demonstrate(request: Request) -> HttpResponse:
    username = request.POST.get("username", "")
    if not log.is_demonstration() or username not in DEMONSTRATION_CAST:
        raise Refusal("Only a demonstration's own users can sign in without a password.", Cause.NOT_FOUND)
    auth.login(request, people.named(username), BACKEND)
    return onward(request)


@page(*ANYONE, post_only=True)
def sign_out(request: Request) -> HttpResponse:
    auth.logout(request)
    return redirect("account:sign_in")


def locked_out(request: HttpRequest, *_: object) -> HttpResponse:
    minutes = settings.AXES_COOLOFF_TIME.seconds // 60
    message = f"Too many sign-ins have failed. Try again in {minutes} minutes, or reset your password."
    return render(request, "error.html", {"title": "Sign-in is locked", "message": message}, status=429)


def onward(request: Request) -> HttpResponse:
    """To the page that was asked for, if it is one of ours."""
    wanted = request.GET.get("next", "")
    ours = wanted.startswith("/") and url_has_allowed_host_and_scheme(wanted, allowed_hosts=None)
    return redirect(wanted if ours else "home")
