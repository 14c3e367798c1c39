"""Values of external series, and those that the day still lacks."""

import datetime as dt
from typing import Any
from urllib.parse import urlencode

from django import forms
from django.http import HttpResponse
from django.shortcuts import render

from audit.models.people import STAFF
from audit.selectors import records
from audit.selectors.records import LARGEST_ID
from bunkers.engine.market import Observation
from bunkers.models import Value
from bunkers.selectors import assessments, board, catalogue, market
from bunkers.services.values import amend_value, cancel_value, enter_value
from bunkers.web.access import Request, page
from bunkers.web.display import figure
from bunkers.web.forms import Day, Figure, Filters, ReasonForm, ServiceForm, Text, done, offer, paged


class ValueFilters(Filters):
    series = forms.CharField()
    first = Day(label="From")
    last = Day(label="To")
    upload = forms.IntegerField(widget=forms.HiddenInput, min_value=0, max_value=LARGEST_ID)


class DayFilter(Filters):
    date = Day()


class FiguresForm(ServiceForm):
    value = Figure(required=False, help_text="Or give a low and a high.")
    low = Figure(required=False)
    high = Figure(required=False)


class ValueForm(FiguresForm):
    series = forms.CharField()
    date = Day()
    period = forms.CharField(
        label="Forward period", required=False, help_text="Such as 2025-04, if it has one."
    )
    field_order = ["series", "date"]

    def __init__(self, request: Request, series: str, day: dt.date) -> None:
        super().__init__(request, "enter", initial={"series": series, "date": day})
        offer(self, "series", _external(day))

    def arguments(self) -> dict[str, Any]:
        return {"observation": Observation(**self.cleaned_data)}

    @property
    def said(self) -> str:
        return f"Recorded {figure(self.result.value)} {self.result.unit} for {self.result.series}."


class AmendmentForm(FiguresForm):
    reason = Text(rows=2)

    def arguments(self) -> dict[str, Any]:
        figures = dict(self.cleaned_data)
        place = {name: self.initial[name] for name in ("series", "date", "period")}
        return {"reason": figures.pop("reason"), "observation": Observation(**place, **figures)}


@page(*STAFF)
def values(request: Request) -> HttpResponse:
    filters, today = ValueFilters(request), request.now.date()
    offer(filters, "series", _external(today))
    chosen = filters.chosen
    form = ValueForm(request, chosen.get("series", ""), today)
    if form.run(enter_value):
        return done(request, form.said)
    upload = {"upload": chosen.pop("upload")} if "upload" in chosen else {}
    found = market.values(**chosen).filter(**upload).select_related("recorded_by").order_by("-date", "-id")
    return render(
        request, "market/values.html", {"filters": filters, "page": paged(request, found), "form": form}
    )


@page(*STAFF)
def missing(request: Request) -> HttpResponse:
    """The form offers each missing series in turn, so that a reporter types a figure and presses Enter."""
    book, filters = catalogue.current(), DayFilter(request)
    day = filters.chosen.get("date") or board.working_day(request.now.date())
    filters.data = {"date": day.isoformat()}
    lacking = market.missing_values(day)
    start = request.GET.get("series", "")
    offered = next((code for code in lacking if code >= start), next(iter(lacking), ""))
    form = ValueForm(request, offered, day)
    if form.run(enter_value):
        return done(
            request, form.said, f"{request.path}?{urlencode({'date': day, 'series': form.result.series})}"
        )
    form.fields["value"].widget.attrs["autofocus"] = bool(offered) and not form.is_bound
    earlier = Value.objects.filter(date__lt=day, value__isnull=False).order_by("-date", "period")
    rows = [
        {"series": code, "rules": book.describing(code, day).rules, "asking": list(dict.fromkeys(asking))}
        for code, asking in lacking.items()
    ]
    context = {
        "day": day,
        "filters": filters,
        "rows": rows,
        "form": form,
        "offered": next((row for row in rows if row["series"] == offered), None),
        "last": earlier.filter(series=offered).first(),
    }
    return render(request, "market/missing.html", context)


@page(*STAFF)
def value(request: Request, id: int) -> HttpResponse:
    row = records.get(Value, id)
    initial = {name: getattr(row, name) for name in ("series", "date", "period", "value", "low", "high")}
    amendment, cancellation = AmendmentForm(request, "amend", initial=initial), ReasonForm(request, "cancel")
    if amendment.run(amend_value):
        return done(request, "The value is amended.")
    if cancellation.run(cancel_value, value=row):
        return done(request, "The value is cancelled.")
    context = {
        "value": row,
        "rules": catalogue.current().describing(row.series, row.date).rules,
        "resting": assessments.resting_on(row.series, row.date, [row.entry]),
        "versions": records.timeline(row),
        "amendment": amendment,
        "cancellation": cancellation,
    }
    return render(request, "market/value.html", context)


def _external(day: dt.date) -> list[tuple[str, str]]:
    book = catalogue.current()
    return [
        (code, book.describing(code, day).rules.name)
        for code in sorted(book.versions)
        if book.is_external(code, day)
    ]
