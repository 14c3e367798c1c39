"""Complaints as the agency handles them, from receipt to the outcome of an appeal."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import render

from audit.models import Role, User
from audit.selectors import people
from audit.selectors.records import get
from bunkers.models import Complaint
from bunkers.selectors import complaints as reading
from bunkers.selectors import oversight
from bunkers.selectors.complaints import HANDLING, INVESTIGATING
from bunkers.services import complaints as services
from bunkers.web.access import Request, page
from bunkers.web.compliance.fields import choice, every_series
from bunkers.web.forms import Day, Filters, ServiceForm, Text, done, offer, paged
from bunkers.web.steps import Person, Step, Steps, persons

State = Complaint.State


class ComplaintFilters(Filters):
    state = forms.ChoiceField(choices=[("", "Open"), *State.choices, ("all", "All")])
    series = forms.CharField()
    mine = forms.BooleanField(label="Only mine")
    overdue = forms.BooleanField(label="Only overdue")


class RecordForm(ServiceForm):
    complainant = Person(label="Client")
    series = forms.CharField()
    date = Day(
        label="Date of the price", required=False, help_text="Leave it empty if it is about the methodology."
    )
    received_on = Day(help_text="The due dates run from this day.")
    text = Text(rows=6, label="The complaint, in the client's words")

    def arguments(self) -> dict[str, Any]:
        given = dict(self.cleaned_data)
        return {"day": given.pop("date"), **given}


class InvestigatorForm(ServiceForm):
    investigator = Person(help_text="Only those with no part and no interest in the matter are listed.")


class FindingForm(ServiceForm):
    finding = choice(Complaint.Finding.values, "")
    outcome = Text(rows=6, help_text="The client will read this. Name no other company. It changes no price.")


class ReferralForm(ServiceForm):
    outside_party = forms.CharField(label="Who hears it", help_text="Someone outside the agency.")


def waiting_for(user: User) -> int:
    return oversight.open_complaints(user).count()


@page(*INVESTIGATING)
def complaints(request: Request) -> HttpResponse:
    filters, user = ComplaintFilters(request), request.user
    offer(filters, "series", every_series())
    chosen = filters.chosen
    rows = (
        oversight.complaints_by_due_date(user).order_by("-id")
        if "state" in chosen
        else oversight.open_complaints(user)
    )
    rows = rows.filter(
        **{name: chosen[name] for name in ("state", "series") if chosen.get(name, "all") != "all"}
    )
    if "mine" in chosen:
        rows = rows.filter(investigator=user)
    if "overdue" in chosen:
        rows = rows.filter(id__in=reading.overdue(user, today=request.now.date()).values("id"))
    return render(request, "compliance/complaints.html", {"filters": filters, "page": paged(request, rows)})


@page(*HANDLING)
def record_complaint(request: Request) -> HttpResponse:
    form = RecordForm(request, initial={"received_on": request.now.date()})
    offer(form, "complainant", persons(people.active(Role.CLIENT).order_by("username")))
    offer(form, "series", every_series())
    if form.run(services.make_complaint):
        return done(request, "The complaint is recorded.", "compliance:complaint", form.result.id)
    return render(request, "compliance/record_complaint.html", {"form": form})


@page(*INVESTIGATING)
def complaint(request: Request, id: int) -> HttpResponse:
    row = get(oversight.complaints_by_due_date(request.user), id)
    steps = Steps(_steps(request, row), complaint=row)
    return steps.answer() or render(request, "compliance/complaint.html", {"complaint": row, "steps": steps})


def _steps(request: Request, row: Complaint) -> Iterator[Step]:
    handles, told = request.user.role in HANDLING, "The client has been told."
    new, appealed = row.state == State.RECEIVED, handles and row.state == State.APPEALED
    answers = row.state == State.ACKNOWLEDGED and row.investigator_id == request.user.id

    receipt = ServiceForm(request, "acknowledge")
    yield Step(
        receipt,
        services.acknowledge_complaint,
        "Acknowledge it",
        "Tell the client that it arrived",
        told,
        handles and new,
    )
    yield Step(
        FindingForm(request, "answer"),
        services.answer_complaint,
        "Answer it",
        "Send the answer",
        told,
        answers,
    )
    assign = InvestigatorForm(request, "assign", initial={"investigator": row.investigator_id})
    if assigns := handles and (new or row.state == State.ACKNOWLEDGED):
        offer(assign, "investigator", persons(reading.investigators(row)))
    yield Step(
        assign,
        services.assign_complaint,
        "Choose its investigator",
        "Assign",
        "The investigator has been told.",
        assigns,
    )
    close = FindingForm(request, "close")
    yield Step(
        close,
        services.close_appeal,
        "Record the outcome of the appeal",
        "Record",
        told,
        appealed and row.outside_party,
    )
    yield Step(
        ReferralForm(request, "refer"), services.refer_appeal, "Refer the appeal", "Refer", told, appealed
    )
