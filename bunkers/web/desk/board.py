"""The day's board."""

from collections import Counter
from datetime import date
from itertools import groupby
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from audit.models.people import REPORTING, STAFF, Role
from bunkers.engine.methodology import Traded
from bunkers.selectors import board as reading
from bunkers.selectors import catalogue
from bunkers.selectors.board import Line
from bunkers.services import drafts, prices
from bunkers.sheets.reading import counted
from bunkers.web.access import Request, page
from bunkers.web.display import words
from bunkers.web.forms import Day, Filters, ServiceForm, done, offer

MOST_REFUSALS = 8
URGENT = ("needs_review", "needs_judgement", "blocked")


class BoardFilters(Filters):
    date = Day()
    q = forms.CharField(label="Series")
    region = forms.ChoiceField()
    kind = forms.ChoiceField(choices=[("", "All"), ("assessed", "From deals"), ("derived", "Derived")])
    report = forms.CharField(widget=forms.HiddenInput)
    state = forms.CharField(widget=forms.HiddenInput)

    def keeps(self, line: Line) -> bool:
        """By all but the state, so that each state's count is of what choosing it would show."""
        chosen, rules = self.chosen, line.rules
        text = f"{line.series} {rules.name}".casefold()
        kind = "assessed" if isinstance(rules, Traded) else "derived"
        return (
            all(word in text for word in chosen.get("q", "").casefold().split())
            and chosen.get("region", rules.region) == rules.region
            and chosen.get("kind", kind) == kind
            and ("report" not in chosen or chosen["report"] in rules.reports)
        )


class SigningForm(ServiceForm):
    """`seen` lists each series with the digest of the draft that the board showed."""

    seen = forms.CharField()

    def arguments(self) -> dict[str, Any]:
        pairs = (pair.rpartition(":") for pair in self.cleaned_data["seen"].split())
        return {"digests": {series: digest for series, _, digest in pairs}}


@page(*STAFF)
def board(request: Request) -> HttpResponse:
    book, filters = catalogue.current(), BoardFilters(request)
    regions = sorted({version.rules.region for version in book} - {""})
    offer(filters, "region", [("", "All"), *((region, _region(region)) for region in regions)])
    day = filters.chosen.get("date") or reading.working_day(request.now.date())
    filters.data = {**request.GET.dict(), "date": day.isoformat()}
    signing, drafting = SigningForm(request, "sign"), ServiceForm(request, "draft")
    if signing.run(prices.sign_off_day, day=day):
        return _signed(request, signing.result)
    if drafting.run(drafts.assess_day, day=day):
        return done(request, f"Drafted {counted(len(drafting.result), 'assessment')}.")

    stamp = reading.stamp(day)
    kept = list(filter(filters.keeps, reading.lines(day, reader=request.user, now=request.now)))
    counts = Counter(line.state for line in kept)
    shown = [line for line in kept if filters.chosen.get("state", line.state) == line.state]
    signable = reading.signable(day, shown) if request.user.role == Role.EDITOR else []
    context = {
        "day": day,
        "previous": reading.working_day(day - date.resolution),
        "next": reading.working_day(day + date.resolution, 1),
        "filters": filters,
        "reports": book.terms["report"].values(),
        "counts": [(state, counts[state]) for state in reading.STATES if counts[state]],
        "total": len(kept),
        "groups": _groups(shown, filters.chosen.get("report")),
        "signable": signable,
        "signing": signing,
        "drafting": drafting
        if request.user.role in REPORTING and day <= request.now.date() + date.resolution
        else None,
        "earlier": reading.unsigned_before(day),
        "stamp": stamp,
        "urgent": URGENT,
        "settled": reading.SETTLED,
    }
    return render(request, "desk/board.html", context)


@page(*STAFF)
def changes(request: Request, day: date, seen: int) -> HttpResponse:
    """An open board asks this now and then. It never redraws itself: an editor signs what they read."""
    return HttpResponse(status=204) if reading.stamp(day) == seen else render(request, "desk/changed.html")


def _signed(request: Request, signing: prices.Signing) -> HttpResponse:
    if signing.signed:
        what = (
            signing.signed[0].series if len(signing.signed) == 1 else f"{len(signing.signed):,} assessments"
        )
        messages.success(request, f"Signed and published {what}.")
    for _, _, refusal in signing.refused[:MOST_REFUSALS]:
        messages.warning(request, " ".join((refusal.message, *refusal.details)))
    if (more := len(signing.refused) - MOST_REFUSALS) > 0:
        messages.warning(request, f"{more:,} more were not signed. The board says what holds each up.")
    return redirect(request.get_full_path())


def _groups(lines: list[Line], report: str | None) -> list[tuple[str, list[Line]]]:
    """Those that need a person, then the rest by report and region, with prices from deals first."""
    reports = catalogue.current().terms["report"]

    def heading(line: Line) -> tuple[str, str]:
        first = report or next(iter(line.rules.reports), None)
        return reports[first].name if first else "In no report", _region(line.rules.region)

    def order(line: Line) -> tuple[Any, ...]:
        return heading(line), not isinstance(line.rules, Traded), line.rules.name or line.series

    ordered = sorted(lines, key=order)
    urgent = [line for line in ordered if line.state in URGENT]
    rest = groupby((line for line in ordered if line.state not in URGENT), heading)
    groups = [(" · ".join(filter(None, names)), list(group)) for names, group in rest]
    return [("These need a person", urgent), *groups] if urgent else groups


def _region(code: str) -> str:
    return code if code[:1].isupper() else words(code).replace("-", " ").title()
