"""Escalations: raising one, the inquiries and evidence on it, and its way to a written outcome."""

from collections.abc import Iterator
from io import BytesIO
from typing import Any

from django import forms
from django.http import FileResponse, HttpResponse
from django.shortcuts import render

from audit.models import Role, User
from audit.models.people import STAFF
from audit.selectors import people, records
from audit.services import files
from bunkers.models import Deal, Escalation, Inquiry
from bunkers.selectors import companies, surveillance
from bunkers.selectors import escalations as reading
from bunkers.selectors.escalations import STEPS
from bunkers.services import escalations as services
from bunkers.web.access import Request, page
from bunkers.web.compliance.fields import Id, choice, every_series
from bunkers.web.forms import Day, Filters, ServiceForm, Text, done, offer, paged
from bunkers.web.steps import Moment, Person, Step, Steps, persons

LEAST_BUSY = "The least busy"


class DueFilters(Filters):
    state = forms.ChoiceField(choices=[("", "Open"), ("closed", "Closed"), ("all", "All")])
    mine = forms.BooleanField(label="Only mine")
    overdue = forms.BooleanField(label="Only overdue")

    def narrowed(self, request: Request, rows: Any) -> Any:
        """Open ones by the time they are due, and any others newest first."""
        state = self.chosen.get("state", "open")
        if state != "all":
            rows = rows.filter(state=state)
        if "mine" in self.chosen:
            rows = rows.filter(owner=request.user)
        if "overdue" in self.chosen:
            rows = rows.filter(state="open", due_at__lt=request.now)
        return rows.order_by("due_at", "id") if state == "open" else rows


class EscalationFilters(DueFilters):
    field_order = ["state", "step"]
    step = choice(STEPS, label="With")


class RaiseForm(ServiceForm):
    deal = Id(label="Deal number", required=False)
    alert = Id(label="Alert number", required=False)
    series = forms.CharField(required=False)
    date = Day(required=False)
    concern = Text(rows=4, help_text="Sealed: for staff and auditors alone.")
    owner = Person(required=False, help_text="By default, at the step above you.")
    due_at = Moment(label="Due (UTC)", required=False, help_text="By default, the time that its step allows.")

    def arguments(self) -> dict[str, Any]:
        given = dict(self.cleaned_data)
        for name, rows in (("deal", Deal.objects.all()), ("alert", surveillance.alerts(self.request.user))):
            given[name] = None if given.get(name) is None else records.get(rows, given[name])
        return {"day": given.pop("date", None), **given}


class OutcomeForm(ServiceForm):
    outcome = Text(rows=4, help_text="What was found, and what was done. It cannot be changed afterwards.")


class AssignForm(ServiceForm):
    owner = Person()
    due_at = Moment(label="New due time (UTC)", required=False)


class ClimbForm(ServiceForm):
    note = Text(label="Why it goes higher")
    owner = Person(required=False)
    due_at = Moment(label="Due (UTC)", required=False)


class InquiryForm(ServiceForm):
    company = forms.CharField()
    contact = forms.CharField(label="Who was asked", help_text="Their name and post.")
    question = Text()
    asked_at = Moment(label="Asked at (UTC)", required=False, help_text="By default, now.")


class AnswerForm(ServiceForm):
    answer = Text()
    answered_at = Moment(label="Answered at (UTC)", required=False, help_text="By default, now.")


class EvidenceForm(ServiceForm):
    file = forms.FileField(
        help_text=f"Up to {services.MOST_EVIDENCE_BYTES // 2**20} MB. It is kept for good."
    )
    note = Text(rows=2, label="What it shows", required=False)

    def arguments(self) -> dict[str, Any]:
        file = self.cleaned_data["file"]
        data = file.read(services.MOST_EVIDENCE_BYTES + 1)
        return {"name": file.name, "data": data, "note": self.cleaned_data["note"]}


def waiting_for(user: User) -> int:
    return reading.escalations(user, state=Escalation.State.OPEN, owner=user.id).count()


@page(*STAFF)
def escalations(request: Request) -> HttpResponse:
    filters = EscalationFilters(request)
    rows = filters.narrowed(request, reading.escalations(request.user))
    if step := filters.chosen.get("step"):
        rows = rows.filter(step=step)
    return render(request, "compliance/escalations.html", {"filters": filters, "page": paged(request, rows)})


@page(*STAFF)
def escalate(request: Request) -> HttpResponse:
    form = RaiseForm(request, initial=request.GET.dict())
    offer(form, "series", every_series())
    offer(form, "owner", persons(people.active(*map(Role, STEPS)), LEAST_BUSY))
    matters = [{"deal"}, {"alert"}, {"series", "date"}]
    if named := next((fields for fields in matters if fields & request.GET.keys()), None):
        for name in set().union(*matters) - named:
            del form.fields[name]
    if form.run(services.escalate):
        raised = form.result
        return done(request, f"It is with {raised.owner.username}.", "compliance:escalation", raised.id)
    deal = records.get(Deal, request.GET["deal"]) if "deal" in request.GET else None
    return render(request, "compliance/escalate.html", {"form": form, "deal": deal, "named": named})


@page(*STAFF)
def escalation(request: Request, id: int) -> HttpResponse:
    row = records.get(reading.escalations(request.user), id)
    conflict = reading.conflict(request.user, row) if row.state == Escalation.State.OPEN else None
    steps = Steps(_steps(request, row, barred=bool(conflict)), escalation=row)
    inquiries = [
        (each, Steps([_answering(request, each)], inquiry=each))
        for each in row.inquiries.select_related("recorded_by").order_by("id")
    ]
    for each in (steps, *(answering for _, answering in inquiries)):
        if response := each.answer():
            return response
    context = {
        "escalation": row,
        "conflict": conflict,
        "steps": steps,
        "inquiries": inquiries,
        "evidence": row.evidence.select_related("recorded_by").order_by("id"),
        "versions": Escalation.history.filter(id=id).select_related("history_user", "owner").order_by("pk"),
    }
    return render(request, "compliance/escalation.html", context)


@page(*STAFF)
def evidence(request: Request, id: int) -> FileResponse:
    """Always a download, whatever its name says that it is."""
    row = records.get(reading.evidence(request.user), id)
    data = BytesIO(files.kept(row.digest))
    return FileResponse(data, as_attachment=True, filename=row.name, content_type="application/octet-stream")


def _answering(request: Request, inquiry: Inquiry) -> Step:
    form = AnswerForm(request, f"answer-{inquiry.id}")
    said = "The answer is recorded."
    return Step(form, services.answer_inquiry, "Record the answer", "Record", said, not inquiry.answered_at)


def _steps(request: Request, row: Escalation, *, barred: bool) -> Iterator[Step]:
    user, is_open = request.user, row.state == Escalation.State.OPEN
    later = STEPS[STEPS.index(row.step) + 1 :]
    in_charge = is_open and not barred and user.role in (row.step, *later)

    inquiry = InquiryForm(request, "inquiry", initial={"company": row.deal.source if row.deal else ""})
    offer(inquiry, "company", companies.suggestions())
    yield Step(
        inquiry, services.record_inquiry, "Record an inquiry", "Record", "The inquiry is recorded.", is_open
    )
    attach = EvidenceForm(request, "evidence")
    yield Step(attach, services.attach_evidence, "Attach evidence", "Attach", "The file is kept.", is_open)
    assign = AssignForm(request, "assign", initial={"owner": row.owner_id})
    offer(assign, "owner", persons(people.active(Role(row.step))))
    yield Step(
        assign, services.assign_escalation, "Change its owner or due time", "Assign", "Assigned.", in_charge
    )
    climb = ClimbForm(request, "climb")
    offer(climb, "owner", persons(people.active(*map(Role, later)), LEAST_BUSY))
    yield Step(
        climb,
        services.climb_escalation,
        "Pass it up",
        "Pass it up",
        "It has been passed up.",
        in_charge and later,
    )
    closes = in_charge and not user.id == row.recorded_by_id != row.owner_id
    close = OutcomeForm(request, "close")
    yield Step(
        close, services.close_escalation, "Close it in writing", "Close", "The escalation is closed.", closes
    )
