"""Proposed changes to a methodology, and a client's comments on them."""

from django import forms
from django.http import HttpResponse
from django.shortcuts import render

from audit.models.people import READERS
from audit.selectors import records
from bunkers.selectors import consultations
from bunkers.services.consultations import add_comment
from bunkers.web.access import Request, page
from bunkers.web.client import impact
from bunkers.web.display import words
from bunkers.web.forms import Filters, ServiceForm, Text, done, paged

_PUBLIC = ("open", "closed", "decided", "in_effect", "rejected", "withdrawn")


class Statuses(Filters):
    status = forms.ChoiceField(choices=[("", "All"), *((each, words(each).capitalize()) for each in _PUBLIC)])


class CommentForm(ServiceForm):
    text = Text(label="Your comment", rows=5)
    confidential = forms.BooleanField(
        required=False,
        label="Keep it confidential",
        help_text="Otherwise other clients can read it after the deadline, without your name.",
    )


@page(*READERS)
def listing(request: Request) -> HttpResponse:
    filters, found = Statuses(request), consultations.consultations(request.user)
    if status := filters.chosen.get("status"):
        found = consultations.with_status(found, status, now=request.now)
    shown = paged(request, found)
    rows = [(each, each.status(request.now)) for each in shown]
    return render(request, "client/consultations.html", {"filters": filters, "page": shown, "rows": rows})


@page(*READERS)
def consultation(request: Request, id: int) -> HttpResponse:
    reader = request.user
    found, form = records.get(consultations.consultations(reader), id), CommentForm(request, "comment")
    if form.run(add_comment, consultation=found):
        return done(request, "Your comment is recorded. The decision will answer it.")
    context = {
        "consultation": found,
        "status": found.status(request.now),
        "changes": consultations.changes(found),
        "studies": impact.studies(reader, found),
        "comments": consultations.comments(reader, [found.id], now=request.now)[found.id],
        "form": form,
    }
    return render(request, "client/consultation.html", context)
