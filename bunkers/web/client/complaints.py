"""A client's own complaints."""

from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import render

from audit.models import Role
from audit.selectors import records
from bunkers.models import Complaint
from bunkers.selectors import complaints, series
from bunkers.services.complaints import appeal_complaint, make_complaint
from bunkers.web.access import Request, page
from bunkers.web.forms import Day, ServiceForm, Text, done, offer, paged

State = Complaint.State


class ComplaintForm(ServiceForm):
    series = forms.CharField(max_length=200)
    date = Day(required=False, label="Date of the price", help_text="Leave it empty for the methodology.")
    text = Text(label="What is wrong", rows=5)

    def arguments(self) -> dict[str, Any]:
        given = self.cleaned_data
        return {"series": given["series"], "day": given["date"], "text": given["text"]}


class AppealForm(ServiceForm):
    grounds = Text(label="Your grounds", rows=4)


@page(Role.CLIENT)
def listing(request: Request) -> HttpResponse:
    form = ComplaintForm(request, "complain", initial=request.GET.dict())
    if form.run(make_complaint):
        return done(request, "Your complaint is recorded.", "client:complaint", form.result.id)
    taken = series.search(request.user, request.now.date())
    offer(form, "series", [(each.series, each.rules.name) for each in taken])
    shown = paged(request, complaints.complaints(request.user))
    return render(request, "client/complaints.html", {"form": form, "page": shown})


@page(Role.CLIENT)
def complaint(request: Request, id: int) -> HttpResponse:
    found, form = records.get(complaints.complaints(request.user), id), AppealForm(request, "appeal")
    if form.run(appeal_complaint, complaint=found):
        return done(request, "Your appeal is recorded. Someone outside the agency will hear it.")
    today = request.now.date()
    overdue = found.state in (State.RECEIVED, State.ACKNOWLEDGED) and today > found.answer_by
    appealable = (overdue or found.state == State.ANSWERED) and today <= found.appeal_by
    context = {"complaint": found, "form": form, "overdue": overdue, "appealable": appealable}
    return render(request, "client/complaint.html", context)
