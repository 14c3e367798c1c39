"""The decisions that wait for approval, and those already made."""

from django import forms
from django.http import HttpResponse
from django.shortcuts import render

from audit.models.people import STAFF, Role, User
from bunkers.models import Deal, Decision
from bunkers.web.access import Request, page
from bunkers.web.desk.rulings import Question
from bunkers.web.forms import Filters, paged

MOST_QUESTIONS = 10


class DecisionFilters(Filters):
    state = forms.ChoiceField(choices=[("", "All"), *Decision.State.choices])
    kind = forms.ChoiceField(choices=[("", "All"), *Decision.Kind.choices])
    reason = forms.ChoiceField(choices=[("", "All"), *Decision.Reason.choices])


def waiting_for(user: User) -> int:
    proposed = Decision.objects.filter(state=Decision.State.PROPOSED)
    return proposed.exclude(recorded_by=user).count() if user.role == Role.EDITOR else 0


@page(*STAFF)
def decisions(request: Request) -> HttpResponse:
    proposed = Decision.objects.filter(state=Decision.State.PROPOSED).order_by("id")
    ids = list(proposed.values_list("deal", flat=True)[:MOST_QUESTIONS])
    questions = [
        Question(request, deal) for deal in Deal.objects.filter(id__in=[*ids, *Question.sent(request)])
    ]
    for question in questions:
        if response := question.answer():
            return response
    filters = DecisionFilters(request)
    made = Decision.objects.filter(**filters.chosen).select_related("deal", "recorded_by", "decided_by")
    context = {"questions": questions, "filters": filters, "page": paged(request, made.order_by("-id"))}
    return render(request, "desk/decisions.html", context)
