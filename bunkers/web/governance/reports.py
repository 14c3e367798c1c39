"""What a report carries besides prices: the day's commentary, and tenders."""

from urllib.parse import urlencode

from django import forms
from django.http import HttpResponse
from django.shortcuts import render

from audit.models.people import REPORTING, Role
from audit.selectors.records import get
from bunkers.models import Tender
from bunkers.selectors import reports
from bunkers.services.reports import TENDER_FIELDS, amend_tender, end_tender, list_tender, sign_commentary
from bunkers.web.access import Request, page
from bunkers.web.compliance.fields import terms
from bunkers.web.desk.actions import PUBLIC
from bunkers.web.forms import Day, Filters, ServiceForm, Text, done, offer, paged
from bunkers.web.steps import Step, Steps

MOST_EARLIER = 5


class ReportDayFilters(Filters):
    report = forms.ChoiceField()
    date = Day()


class CommentaryForm(ServiceForm):
    revises = forms.IntegerField(widget=forms.HiddenInput)
    text = Text(rows=10, label="Commentary", help_text=PUBLIC)


class TenderFilters(Filters):
    report = forms.ChoiceField()
    state = forms.ChoiceField(choices=[("", "Open"), *Tender.State.choices[1:], ("all", "All")])


class _TermsForm(ServiceForm):
    issuer = forms.CharField()
    side = forms.ChoiceField(label="It wants to", choices=[("", ""), *Tender.Side.choices])
    product = forms.CharField()
    quantity = forms.CharField(required=False, help_text="Such as 2 x 30,000 t.")
    location = forms.CharField(required=False)
    timing = forms.CharField(label="Loading or delivery", required=False)
    issued_on = Day(required=False, help_text="By default, today.")
    closes_on = Day(required=False)
    valid_until = Day(label="Bids stand until", required=False)


class ListingForm(_TermsForm):
    field_order = ["report"]
    report = forms.ChoiceField()


class AmendmentForm(_TermsForm):
    reason = Text(rows=2, label="Why it is amended")


class EndingForm(ServiceForm):
    state = forms.ChoiceField(label="It was", choices=Tender.State.choices[1:])
    day = Day(label="On", required=False, help_text="By default, today.")


@page(*REPORTING)
def commentary(request: Request) -> HttpResponse:
    filters, user = ReportDayFilters(request), request.user
    offer(filters, "report", terms("report"))
    report = filters.chosen.get("report") or terms("report")[0][0]
    shown = reports.report_day(user, report, filters.chosen.get("date"), now=request.now)
    standing = shown.commentary
    revision = standing.revision if standing else 0
    form = CommentaryForm(
        request, "sign", initial={"revises": revision, "text": standing.text if standing else ""}
    )
    here = f"{request.path}?{urlencode({'report': report, 'date': shown.date})}"
    if form.run(sign_commentary, report=report, day=shown.date):
        return done(request, "The commentary is signed, and clients can read it.", here)
    form.renew("revises", revision)
    written = reports.commentaries(user, report=report, superseded=True).select_related("recorded_by")
    context = {
        "filters": filters,
        "shown": shown,
        "here": here,
        "form": form if user.role == Role.EDITOR else None,
        "revisions": written.filter(date=shown.date),
        "earlier": reports.commentaries(user, report=report).filter(date__lt=shown.date)[:MOST_EARLIER],
    }
    return render(request, "governance/commentary.html", context)


@page(*REPORTING)
def tenders(request: Request) -> HttpResponse:
    filters, form = TenderFilters(request), ListingForm(request, "list")
    offer(filters, "report", [("", "Any"), *terms("report")])
    offer(form, "report", [("", ""), *terms("report")])
    if form.run(list_tender):
        return done(request, "The tender is listed in its report.")
    rows = reports.tenders(request.user, report=filters.chosen.get("report", ""))
    if (state := filters.chosen.get("state", Tender.State.OPEN)) != "all":
        rows = rows.filter(state=state)
    return render(
        request, "governance/tenders.html", {"filters": filters, "form": form, "page": paged(request, rows)}
    )


@page(*REPORTING)
def tender(request: Request, id: int) -> HttpResponse:
    row = get(reports.tenders(request.user), id)
    amendment = AmendmentForm(request, "amend", initial={name: getattr(row, name) for name in TENDER_FIELDS})
    is_open = row.state == Tender.State.OPEN
    steps = Steps(
        [
            Step(
                EndingForm(request, "end"),
                end_tender,
                "Take it off the list",
                "Take it off",
                "The tender is off the list.",
                is_open,
            ),
            Step(amendment, amend_tender, "Amend it", "Amend", "The tender is amended.", is_open),
        ],
        tender=row,
    )
    return steps.answer() or render(request, "governance/tender.html", {"tender": row, "steps": steps})
