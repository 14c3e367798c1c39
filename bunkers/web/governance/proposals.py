"""Proposing a change to methodology: the rules as TOML to edit, with the difference and impact to preview."""

from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import render

from audit.models import Role
from bunkers.catalogue.consultations import as_toml
from bunkers.engine.methodology import Version
from bunkers.selectors import catalogue, consultations
from bunkers.services.consultations import MOST_STUDY_DAYS, STUDY_DAYS, preview_change, propose_change
from bunkers.web.access import Request, page
from bunkers.web.client.impact import studies
from bunkers.web.compliance.fields import every_series
from bunkers.web.desk.actions import PUBLIC
from bunkers.web.forms import Filters, ServiceForm, Text, done, offer


class Start(Filters):
    series = forms.CharField()
    to = forms.ChoiceField(choices=[("", "Change it"), ("end", "End it"), ("copy", "Start one like it")])


class ChangeForm(ServiceForm):
    """A preview needs no title or rationale, so it is the service that asks for them."""

    toml = Text(rows=20, label="The rules, as TOML")
    title = forms.CharField(required=False)
    rationale = Text(rows=4, required=False, help_text=PUBLIC)
    urgency = Text(
        rows=2,
        label="Why it is urgent",
        required=False,
        help_text="Only if clients must have under 14 days to comment. They will read it.",
    )
    study_days = forms.IntegerField(
        label="Published days to replay", initial=STUDY_DAYS, min_value=1, max_value=MOST_STUDY_DAYS
    )
    material = forms.BooleanField(
        label="It is material",
        initial=True,
        required=False,
        help_text="Clients are consulted on a material change. Any other needs only a manager's approval.",
    )


@page(Role.EDITOR)
def propose(request: Request) -> HttpResponse:
    start = Start(request)
    offer(start, "series", every_series())
    series, to, toml = start.chosen.get("series", ""), start.chosen.get("to"), ""
    if series and series not in catalogue.current().versions:
        start.add_error("series", "There is no such series. Choose one of those suggested.")
        series = ""
    elif series:
        toml = "ended = true\n" if to == "end" else consultations.series_toml(series)
    if series and to == "copy":
        toml, series = as_toml([Version("new-code", catalogue.current().versions[series][-1].rules)]), ""
    form = ChangeForm(request, initial={"toml": toml})
    form.fields["toml"].widget.attrs |= {"class": "code", "spellcheck": "false"}
    context: dict[str, Any] = {"start": start, "series": series, "form": form}
    if "propose" in request.POST:
        if form.run(propose_change, series=series):
            return done(
                request, "The proposal waits for a manager.", "governance:consultation", form.result.id
            )
    elif form.is_valid():
        studied = {name: form.cleaned_data[name] for name in ("toml", "study_days")}
        if form.attempt(
            lambda: preview_change(**studied, series=series, actor=request.actor, now=request.now)
        ):
            context |= {
                "changes": consultations.changes(form.result),
                "studies": studies(request.user, form.result),
            }
    return render(request, "governance/propose_change.html", context)
