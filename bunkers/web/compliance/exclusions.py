"""The review queue, and one exclusion with its evidence beside uphold and challenge."""

from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse

from audit.models import Role, User
from audit.models.people import STAFF
from audit.selectors.records import get
from bunkers.models import Decision, Exclusion
from bunkers.selectors import companies, escalations, exclusions, screening
from bunkers.services.exclusions import challenge_exclusion, uphold_exclusion
from bunkers.web.access import Request, page
from bunkers.web.compliance.fields import every_series, terms
from bunkers.web.desk.rulings import TESTS
from bunkers.web.forms import Figure, Filters, ServiceForm, Text, done, offer, paged
from bunkers.web.steps import persons

State = Exclusion.State
REASONS = [
    ("decision", "Any decision"),
    ("duplicate", "Duplicate"),
    ("outlier", "Outlier"),
    *Decision.Reason.choices,
]


class QueueFilters(Filters):
    state = forms.ChoiceField(choices=[("", "To review"), *State.choices[1:], ("all", "All")])
    location = forms.ChoiceField(label="Market")
    series = forms.CharField()
    reason = forms.ChoiceField(choices=[("", "Any"), *REASONS])
    person = forms.TypedChoiceField(label="Proposed or approved by", coerce=int)
    source = forms.CharField()
    older_than_days = forms.IntegerField(label="Days old, at least", min_value=0)
    least_effect = Figure(label="Effect, at least")

    def __init__(self, request: Request) -> None:
        super().__init__(request)
        offer(self, "location", [("", "Any"), *terms("location")])
        offer(self, "series", every_series())
        offer(self, "person", persons(User.objects.filter(role__in=STAFF).order_by("username"), "Anyone"))
        offer(self, "source", companies.suggestions())

    def rows(self, request: Request) -> QuerySet[Exclusion]:
        state = self.chosen.get("state", State.OPEN)
        wanted: dict[str, Any] = self.chosen | {"state": "" if state == "all" else state}
        return exclusions.queue(**wanted, now=request.now)


class ReviewForm(ServiceForm):
    note = Text(rows=4, label="What you found", help_text="Sealed: for staff and auditors alone.")


def waiting_for(user: User) -> int:
    return Exclusion.objects.filter(state=State.OPEN).count() if user.role == Role.COMPLIANCE else 0


@page(*STAFF)
def queue(request: Request) -> HttpResponse:
    filters = QueueFilters(request)
    context = {"filters": filters, "page": paged(request, filters.rows(request))}
    return render(request, "compliance/exclusions.html", context)


@page(*STAFF)
def exclusion(request: Request, id: int) -> HttpResponse:
    """The address carries the queue's filters, so that a review leads on to the next among them."""
    row, form = get(exclusions.queue(now=request.now), id), ReviewForm(request, "review")
    others = QueueFilters(request).rows(request).filter(state=State.OPEN).exclude(id=id)
    following = others.filter(id__gt=id).first() or others.first()
    review = {"uphold": uphold_exclusion, "challenge": challenge_exclusion}.get(
        request.POST.get("verdict", "")
    )
    if review and form.run(review, exclusion=row):
        said = f"The exclusion of deal {row.deal_id} is {row.state}."
        if row.state == State.CHALLENGED:
            return done(request, f"{said} A proposal to undo it waits for an editor.")
        to = (
            reverse("compliance:exclusion", args=[following.id])
            if following
            else reverse("compliance:exclusions")
        )
        query = request.GET.urlencode()
        return done(
            request, f"{said} This is the next." if following else said, f"{to}?{query}" if query else to
        )
    if form.is_bound:
        row.refresh_from_db()
    deal, findings = row.deal, row.decision.findings if row.decision else {}
    effects = screening.effects(deal)
    uses = (use for each in effects if each.series == row.series for use in each.standing.uses)
    minutes = screening.minutes_to_cutoff(deal)
    context = {
        "exclusion": row,
        "deal": deal,
        "form": form,
        "following": following,
        "findings": [(label, findings[test]) for test, label in TESTS.items() if test in findings],
        "effects": effects,
        "uses": list({use.deal.id: use for use in uses if use.deal.kind == "deal"}.values()),
        "flags": deal.flags.filter(series=row.series, date=row.date).order_by("id"),
        "doubts": deal.doubts.select_related("recorded_by").order_by("id"),
        "escalations": escalations.escalations(request.user).filter(deal=deal),
        "track": screening.track_record(deal.source, now=request.now),
        "arrival": ""
        if minutes is None
        else f"{abs(minutes):,} minutes {'after' if minutes < 0 else 'before'} the cut-off",
    }
    return render(request, "compliance/exclusion.html", context)
