"""Users, with their roles, entitlements, tokens and authenticators. Compliance reads; a manager changes."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from django import forms
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import render

from audit.models import Role, Token, User
from audit.refusals import Refusal
from audit.selectors import accounts as signing_in
from audit.selectors.records import get
from audit.services import accounts
from audit.services.people import revoke_token, set_active
from bunkers.selectors.surveillance import OVERSEERS
from bunkers.services.people import add_user, change_user
from bunkers.web.access import Request, page
from bunkers.web.compliance.fields import choice, terms
from bunkers.web.forms import Filters, ServiceForm, done, offer, paged
from bunkers.web.steps import Step, Steps


class UserFilters(Filters):
    text = forms.CharField(label="Name, email or company")
    role = choice(Role.values)
    state = forms.ChoiceField(choices=[("", "Active"), ("deactivated", "Deactivated"), ("all", "All")])


class ProfileForm(ServiceForm):
    role = choice(Role.values, "")
    email = forms.EmailField(required=False)
    organisation = forms.CharField(required=False, help_text="A client's or a contributor's company.")
    restricted = forms.BooleanField(
        label="Limit this client to the reports ticked below",
        required=False,
        help_text="Otherwise a client reads every report, present and future.",
    )
    reports = forms.MultipleChoiceField(widget=forms.CheckboxSelectMultiple, required=False)

    def __init__(self, request: Request, action: str = "form", **options: Any) -> None:
        super().__init__(request, action, **options)
        offer(self, "reports", terms("report"))

    def arguments(self) -> dict[str, Any]:
        given = dict(self.cleaned_data)
        if not given.pop("restricted"):
            if given["reports"]:
                raise Refusal("Tick this to limit the client, or untick every report.", field="restricted")
            given["reports"] = None
        return given


class NewUserForm(ProfileForm):
    field_order = ["username"]
    username = forms.CharField()


class PasswordForm(ServiceForm):
    password = forms.CharField(
        label="New password",
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
        help_text="This also lifts a lock-out. Ask them to change it.",
    )


@page(*OVERSEERS)
def users(request: Request) -> HttpResponse:
    filters = UserFilters(request)
    chosen, rows = filters.chosen, User.objects.order_by("username")
    if text := chosen.get("text"):
        rows = rows.filter(
            Q(username__icontains=text) | Q(email__icontains=text) | Q(organisation__icontains=text)
        )
    if "role" in chosen:
        rows = rows.filter(role=chosen["role"])
    if chosen.get("state") != "all":
        rows = rows.filter(is_active="state" not in chosen)
    return render(request, "governance/users.html", {"filters": filters, "page": paged(request, rows)})


@page(Role.MANAGER)
def add(request: Request) -> HttpResponse:
    form = NewUserForm(request)
    if form.run(add_user):
        said = "The user is added, with no password yet. Send them a link, or set one."
        return done(request, said, "governance:user", form.result.id)
    return render(request, "governance/add_user.html", {"form": form})


@page(*OVERSEERS)
def user(request: Request, id: int) -> HttpResponse:
    row, manages = get(User, id), request.user.role == Role.MANAGER
    if "revoke" in request.POST:
        token = get(Token.objects.filter(user=row), request.POST["revoke"])
        revoke_token(token=token, actor=request.actor, now=request.now)
        return done(request, f'The token "{token.name}" is revoked.')
    stated = {name: getattr(row, name) for name in ("role", "email", "organisation", "restricted")}
    profile = ProfileForm(request, "change", initial=stated | {"reports": row.entitlements})
    if profile.run(change_user, user=row, is_active=row.is_active):
        return done(request, "The changes are saved.")
    invitation = ServiceForm(request, "invite")
    invites = manages and row.is_active and row.email
    if invites and invitation.attempt(
        lambda: accounts.ask_for_reset(email=row.email, page="account:reset", now=request.now)
    ):
        return done(request, f"A link to choose a password is on its way to {row.email}.")
    authenticator = signing_in.authenticator(row)
    steps = Steps(_steps(request, row, authenticated=bool(authenticator)) if manages else (), user=row)
    if response := steps.answer():
        return response
    context = {
        "person": row,
        "manages": manages,
        "profile": profile,
        "invitation": invitation if invites else None,
        "authenticator": authenticator,
        "tokens": Token.objects.filter(user=row).order_by("-id"),
        "steps": steps,
    }
    return render(request, "governance/user.html", context)


def _steps(request: Request, row: User, *, authenticated: bool) -> Iterator[Step]:
    other = row != request.user
    password = PasswordForm(request, "password")
    yield Step(
        password,
        accounts.reset_password,
        "Set a password",
        "Set it",
        "The password is set.",
        other and row.is_active,
    )
    removal, removed = (
        ServiceForm(request, "authenticator"),
        "The authenticator is removed. They can add another.",
    )
    yield Step(
        removal,
        accounts.remove_authenticator,
        "Remove a lost authenticator",
        "Remove it",
        removed,
        other and authenticated,
        "danger",
    )
    leaving, left = (
        ServiceForm(request, "deactivate"),
        "Deactivated. They cannot sign in, and their tokens do not work.",
    )
    yield Step(
        leaving,
        partial(set_active, is_active=False),
        "Deactivate",
        f"Deactivate {row.username}",
        left,
        other and row.is_active,
        "danger",
    )
    returning = ServiceForm(request, "activate")
    yield Step(
        returning,
        partial(set_active, is_active=True),
        "Let them in again",
        "Activate",
        "They are active again.",
        not row.is_active,
    )
