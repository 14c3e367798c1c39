"""Declaring interests and gifts, and ending them."""

from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import render

from audit.models.people import STAFF, Role
from audit.selectors import records
from bunkers.models import Interest
from bunkers.selectors import companies
from bunkers.selectors.interests import declared
from bunkers.services.interests import declare_interest, end_interest
from bunkers.web.access import Request, page
from bunkers.web.forms import ServiceForm, Text, done, offer, paged


class DeclarationForm(ServiceForm):
    kind = forms.ChoiceField(choices=Interest.Kind.choices)
    company = forms.CharField()
    description = Text()


class EndingForm(ServiceForm):
    interest = forms.ChoiceField()
    reason = Text(rows=2)

    def arguments(self) -> dict[str, Any]:
        return self.cleaned_data | {"interest": records.get(Interest, self.cleaned_data["interest"])}


@page(*STAFF)
def interests(request: Request) -> HttpResponse:
    visible = declared(request.user)
    declaration, ending = DeclarationForm(request, "declare"), EndingForm(request, "end")
    offer(declaration, "company", companies.suggestions())
    endable = list(visible.filter(ended=False).exclude(recorded_by=request.user))
    offer(ending, "interest", ((each.id, f"{each.recorded_by}: {each.company}") for each in endable))
    if declaration.run(declare_interest):
        return done(request, "Your declaration is recorded, and compliance is told.")
    if ending.run(end_interest):
        return done(request, "The interest is ended.")
    context = {
        "page": paged(request, visible),
        "declaration": declaration,
        "ending": ending if endable or ending.is_bound else None,
        "oversees": request.user.role in (Role.COMPLIANCE, Role.MANAGER),
    }
    return render(request, "account/interests.html", context)
