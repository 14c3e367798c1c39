"""Yearly reviews of methodology: which are due, the figures for one, and recording it."""

from django import forms
from django.http import HttpResponse
from django.shortcuts import render

from audit.models import Role
from audit.models.people import STAFF
from bunkers.models import Review
from bunkers.selectors import catalogue
from bunkers.selectors import reviews as reading
from bunkers.services.reviews import record_review
from bunkers.web.access import Request, page
from bunkers.web.compliance.fields import terms
from bunkers.web.forms import Filters, ServiceForm, Text, done, offer, paged

REVIEWING = (Role.EDITOR, Role.MANAGER)
MEASURES = {
    "Liquidity": {
        "deals": "Deals used",
        "deals_per_day": "Deals a day",
        "volume": "Volume",
        "bids_and_offers": "Bids and offers",
    },
    "Visibility": {"sources": "Sources", "largest_source_percent": "The largest source's share of deals, %"},
    "Consistency": {
        "days_published": "Days published",
        "days_with_deals": "Days with deals",
        "days_with_judgement": "Days with judgement",
        "days_without_price": "Days with no price",
    },
    "Quality": {
        "deals_left_out": "Deals left out",
        "days_corrected": "Days corrected",
        "complaints": "Complaints",
    },
    "Usage": {"subscribers": "Clients entitled to it", "derived_series": "Series that read it"},
}
MOST_COMPARED = 3


class ScheduleFilters(Filters):
    text = forms.CharField(label="Name or code")
    report = forms.ChoiceField()
    overdue = forms.BooleanField(label="Only overdue")


class ReviewForm(ServiceForm):
    conclusion = forms.ChoiceField(choices=[("", ""), *Review.Conclusion.choices])
    findings = Text(rows=5, help_text="Sealed, and kept with the past year's figures.")


class ReportReviewForm(ReviewForm):
    field_order = ["report"]
    report = forms.ChoiceField()


@page(*STAFF)
def reviews(request: Request) -> HttpResponse:
    filters, form = ScheduleFilters(request), ReportReviewForm(request, "review")
    offer(filters, "report", [("", "Any"), *terms("report")])
    offer(form, "report", [("", ""), *terms("report")])
    if form.run(record_review):
        return done(request, f"The review is recorded for {len(form.result)} series.")
    schedule, chosen = reading.schedule(request.user, now=request.now), filters.chosen
    rows = [
        each
        for each in schedule
        if chosen.get("text", "").casefold() in f"{each.series} {each.name}".casefold()
        and ("report" not in chosen or chosen["report"] in each.reports)
        and ("overdue" not in chosen or each.overdue)
    ]
    context = {
        "filters": filters,
        "page": paged(request, rows),
        "overdue": sum(each.overdue for each in schedule),
        "form": form if request.user.role in REVIEWING else None,
    }
    return render(request, "governance/reviews.html", context)


@page(*STAFF)
def review(request: Request, series: str) -> HttpResponse:
    first, last = reading.past_year(request.now)
    version, form = catalogue.current().describing(series, last), ReviewForm(request, "review")
    if form.run(record_review, series=[series]):
        return done(request, "The review is recorded.")
    past = list(reading.reviews(request.user, series=series))
    compared = past[:MOST_COMPARED]
    columns = [
        reading.liquidity(request.user, series, first, last)._asdict(),
        *(each.figures for each in compared),
    ]
    context = {
        "version": version,
        "first": first,
        "last": last,
        "past": past,
        "compared": compared,
        "measures": [
            (measure, [(label, [each.get(name) for each in columns]) for name, label in figures.items()])
            for measure, figures in MEASURES.items()
        ],
        "form": form if request.user.role in REVIEWING else None,
    }
    return render(request, "governance/review.html", context)
