"""A source's track record, with the reports and inquiries behind its figures."""

from django import forms
from django.http import HttpResponse
from django.shortcuts import render

from audit.models.people import STAFF
from bunkers.selectors import companies, escalations, exclusions, market, oversight, screening, surveillance
from bunkers.web.access import Request, page
from bunkers.web.forms import Filters, offer, paged

MOST_SHOWN = 10


class SourceFilters(Filters):
    name = forms.CharField(label="Source")


@page(*STAFF)
def source(request: Request) -> HttpResponse:
    filters, user = SourceFilters(request), request.user
    offer(filters, "name", companies.suggestions())
    if not (name := filters.chosen.get("name")) or not (names := companies.names_of(name)):
        context = {
            "filters": filters,
            "unknown": name,
            "page": paged(request, oversight.sources(now=request.now)),
        }
        return render(request, "compliance/sources.html", context)
    excluded = exclusions.queue(source=name, now=request.now)
    shown = {
        "company": companies.named(names[0]),
        "aliases": names[1:],
        "track": screening.track_record(name, now=request.now),
        "exclusions": excluded.reverse()[:MOST_SHOWN],
        "excluded": excluded.count(),
        "inquiries": escalations.inquiries(user).filter(company__in=names).reverse()[:MOST_SHOWN],
        "alerts": surveillance.alerts(user).filter(company__in=names)[:MOST_SHOWN],
        "page": paged(request, market.deals(user, source=name), 20),
    }
    return render(request, "compliance/source.html", shown)
