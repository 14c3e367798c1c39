"""Announcements, and the prices that a correction revised."""

from django import forms
from django.http import HttpResponse
from django.shortcuts import render

from audit.models.people import READERS
from audit.selectors import records
from bunkers.models import Notice
from bunkers.selectors import catalogue, consultations, notices, prices
from bunkers.web.access import Request, page
from bunkers.web.forms import Filters, paged


class Kinds(Filters):
    kind = forms.ChoiceField(choices=[("", "All"), *Notice.Kind.choices])


@page(*READERS)
def listing(request: Request) -> HttpResponse:
    filters = Kinds(request)
    found = notices.notices(request.user).filter(**filters.chosen)
    return render(request, "client/notices.html", {"filters": filters, "page": paged(request, found)})


@page(*READERS)
def notice(request: Request, id: int) -> HttpResponse:
    reader, book = request.user, catalogue.current()
    found = records.get(notices.notices(reader), id)
    if found.kind != Notice.Kind.CORRECTION:
        about = consultations.consultations(reader).filter(id=found.about).first()
        return render(request, "client/notice.html", {"notice": found, "consultation": about})
    shown = paged(request, prices.changes(reader).filter(sign_off__correction=found.about))
    revised = prices.rows(prices.changes(reader).filter(id__in=[each.id for each in shown]))
    revisions = prices.revisions(revised)
    rows = [
        (
            book.describing(each.series, each.date).rules.name,
            revisions[each.id][each.revision - 2] if each.revision > 1 else None,
            each,
        )
        for each in revised
    ]
    return render(request, "client/notice.html", {"notice": found, "page": shown, "rows": rows})
