"""The days on which markets are shut, or close early."""

from collections import Counter
from datetime import timedelta
from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import render

from audit.models.people import STAFF
from bunkers.engine import periods
from bunkers.models import Closure
from bunkers.selectors import catalogue
from bunkers.services.catalogue import add_closure
from bunkers.web.access import Request, page
from bunkers.web.forms import Day, ServiceForm, Text, done, offer, paged

DAYS_AHEAD = 90


class ClosureForm(ServiceForm):
    calendar = forms.ChoiceField()
    date = Day()
    closes_at = forms.TimeField(
        required=False,
        widget=forms.TimeInput({"type": "time"}),
        help_text="In each series' own zone. Empty shuts the whole day.",
    )
    reason = Text(rows=2)

    def arguments(self) -> dict[str, Any]:
        given = dict(self.cleaned_data)
        return {"day": given.pop("date"), **given}


@page(*STAFF)
def calendars(request: Request) -> HttpResponse:
    book, today = catalogue.current(), request.now.date()
    used = sorted(Counter(book.describing(code, today).rules.calendar for code in book.versions).items())
    form = ClosureForm(request, "close")
    offer(form, "calendar", [("", ""), *((code, code) for code, _ in used)])
    if form.run(add_closure):
        return done(request, "The closure is recorded.")
    weekdays = [day for day in periods.days(today, today + timedelta(days=DAYS_AHEAD)) if day.weekday() < 5]
    context = {
        "calendars": [
            (code, count, [day for day in weekdays if not book.calendars.is_open(code, day)])
            for code, count in used
        ],
        "ahead": DAYS_AHEAD,
        "page": paged(request, Closure.objects.select_related("recorded_by").order_by("-date", "-id")),
        "form": form,
    }
    return render(request, "market/calendars.html", context)
