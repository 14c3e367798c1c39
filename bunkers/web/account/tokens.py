"""A user's own API tokens."""

from django import forms
from django.conf import settings
from django.http import HttpResponse
from django.shortcuts import render

from audit.models import Token
from audit.selectors import records
from audit.services import people
from bunkers.web.access import SIGNED_IN, Request, page
from bunkers.web.forms import ServiceForm, done, paged


class TokenForm(ServiceForm):
    name = forms.CharField(help_text="What will use it, such as the risk system.")
    days = forms.IntegerField(label="Days until it expires", initial=people.TOKEN_DAYS)


@page(*SIGNED_IN)
def tokens(request: Request) -> HttpResponse:
    own = Token.objects.filter(user=request.user).order_by("-id")
    if request.POST.get("revoke"):
        token = records.get(own, request.POST.get("revoke", ""))
        people.revoke_token(token=token, actor=request.actor, now=request.now)
        return done(request, f'The token "{token.name}" is revoked.')
    form = TokenForm(request, "issue")
    # The secret is shown in this answer, and not after a redirect, so that no session holds it.
    secret = form.result[1] if form.run(people.issue_token, user=request.user) else ""
    context = {"form": form, "secret": secret, "page": paged(request, own), "site": settings.SITE_URL}
    return render(request, "account/tokens.html", context)
