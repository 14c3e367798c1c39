"""How well the curves' model does, when each quote is hidden in turn."""

from datetime import timedelta

from django import forms
from django.http import HttpResponse
from django.shortcuts import render

from audit.models.people import STAFF
from audit.refusals import Refusal
from bunkers.engine.methodology import Curve
from bunkers.selectors import catalogue, curves
from bunkers.web.access import Request, page
from bunkers.web.forms import Day, Filters, offer, paged

USUAL_PERIOD = timedelta(days=6)


class MonitoringFilters(Filters):
    series = forms.ChoiceField(label="Curve")
    first = Day(label="From")
    last = Day(label="To")


@page(*STAFF)
def monitoring(request: Request) -> HttpResponse:
    filters = MonitoringFilters(request)
    modelled = {each.series: each.rules for each in catalogue.current() if isinstance(each.rules, Curve)}
    offer(filters, "series", [("", "All"), *((code, rules.name) for code, rules in modelled.items())])
    chosen = filters.chosen
    last = chosen.get("last", request.now.date())
    first = chosen.get("first", last - USUAL_PERIOD)
    try:
        found = curves.monitor(request.user, first, last, [chosen["series"]] if "series" in chosen else None)
    except Refusal as refusal:
        filters.add_error("first", refusal.message)
        found = curves.Monitoring(0, [], [])
    context = {
        "filters": filters,
        "first": first,
        "last": last,
        "curves": found.curves,
        "accuracy": [(each, modelled[each.series]) for each in found.accuracy],
        "page": paged(request, sorted(found.misses, key=lambda each: -abs(each.error)), 20),
    }
    return render(request, "governance/curves.html", context)
