"""A proposal on its way through approval, announcement and comments to a decision."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import render

from audit.models import Role, User
from audit.models.people import STAFF
from audit.selectors.records import get
from bunkers.models import Consultation
from bunkers.selectors import consultations as reading
from bunkers.selectors.consultations import ShownComment
from bunkers.services import consultations as services
from bunkers.web.access import Request, page
from bunkers.web.client.impact import studies
from bunkers.web.desk.actions import PUBLIC
from bunkers.web.forms import Day, Filters, ReasonForm, ServiceForm, Text, paged
from bunkers.web.steps import Moment, Step, Steps

State = Consultation.State
NEXT_STEPS = {
    "proposed": ("proposed", "warn", "A manager approves or rejects it."),
    "approved": ("approved", "warn", "An editor or a manager announces it."),
    "open": ("open for comments", "info", "Clients comment until the deadline."),
    "closed": ("comments closed", "warn", "A manager answers each comment, and decides."),
    "decided": ("adopted", "good", "It takes effect by itself on its date."),
    "in_effect": ("in effect", "good", ""),
    "rejected": ("rejected", "plain", ""),
    "withdrawn": ("withdrawn", "plain", ""),
}
"""For each status: how it is said, its tone, and what happens next."""


class ConsultationFilters(Filters):
    status = forms.ChoiceField(
        choices=[("", "Any"), *((code, said.capitalize()) for code, (said, *_) in NEXT_STEPS.items())]
    )


class ApprovalForm(ServiceForm):
    implementation_date = Day(
        label="Applies from", help_text="It is not material, so approving it adopts it."
    )


class AnnouncementForm(ServiceForm):
    deadline = Moment(
        label="Comments close (UTC)", required=False, help_text="By default, four weeks from now."
    )


class StudyForm(ServiceForm):
    study_days = forms.IntegerField(label="Published days to replay", initial=services.STUDY_DAYS)


class DecisionForm(ServiceForm):
    """It has a field for the response to each comment, which `answering` puts beside the comment."""

    adopt = forms.TypedChoiceField(
        label="The proposal is",
        choices=[("yes", "Adopted"), ("no", "Turned down")],
        coerce=lambda word: word == "yes",
        widget=forms.RadioSelect,
    )
    implementation_date = Day(label="If adopted, it applies from", required=False)
    decision = Text(rows=4, label="Why", help_text=PUBLIC)

    def __init__(self, request: Request, comments: Sequence[ShownComment], **options: Any) -> None:
        super().__init__(request, "decide", **options)
        self.comments = comments
        for each in comments:
            readers = "Only its author will read this." if each.confidential else PUBLIC
            self.fields[f"response_{each.id}"] = Text(label="Your response", help_text=readers)

    def answering(self) -> list[tuple[ShownComment, forms.BoundField]]:
        return [(each, self[f"response_{each.id}"]) for each in self.comments]

    def arguments(self) -> dict[str, Any]:
        given = dict(self.cleaned_data)
        return {"responses": {each.id: given.pop(f"response_{each.id}") for each in self.comments}, **given}


def waiting_for(user: User) -> int:
    """What needs no clock to tell: a manager's proposals to approve, and an editor's own to announce."""
    if user.role == Role.MANAGER:
        return Consultation.objects.filter(state=State.PROPOSED).count()
    return Consultation.objects.filter(state=State.APPROVED, recorded_by=user).count()


def with_next_steps(rows: Iterable[Consultation], now: datetime) -> list[tuple[Consultation, str, str, str]]:
    return [(each, *NEXT_STEPS[each.status(now)]) for each in rows]


@page(*STAFF)
def consultations(request: Request) -> HttpResponse:
    filters, found = ConsultationFilters(request), reading.consultations(request.user)
    if status := filters.chosen.get("status"):
        found = reading.with_status(found, status, now=request.now)
    listed = paged(request, found.select_related("recorded_by").defer("impact", "toml"))
    context = {"filters": filters, "page": listed, "rows": with_next_steps(listed, request.now)}
    return render(request, "governance/consultations.html", context)


@page(*STAFF)
def consultation(request: Request, id: int) -> HttpResponse:
    user, now = request.user, request.now
    row = get(reading.consultations(user), id)
    comments = reading.comments(user, [id], now=now)[id]
    earliest = (
        {"implementation_date": reading.earliest_implementation(row, now=now)}
        if row.state in row.PENDING
        else {}
    )
    decides = user.role == Role.MANAGER and user.id != row.recorded_by_id
    steps = Steps(_steps(request, row, earliest, decides=decides), consultation=row)
    decision = DecisionForm(request, comments, initial=earliest)
    deciding = Steps(
        [
            Step(
                decision,
                services.decide_change,
                "Decide",
                "Decide, and tell the subscribers",
                "Decided. The subscribers have been told.",
                decides and row.status(now) == "closed",
            )
        ],
        consultation=row,
    )
    if response := steps.answer() or deciding.answer():
        return response
    said, tone, next_step = NEXT_STEPS[row.status(now)]
    context = {
        "consultation": row,
        "said": said,
        "tone": tone,
        "next_step": next_step,
        "stale": reading.stale_series(row),
        "changes": reading.changes(row),
        "studies": studies(user, row),
        "comments": comments,
        "steps": steps,
        "deciding": deciding,
    }
    return render(request, "governance/consultation.html", context)


def _steps(request: Request, row: Consultation, earliest: dict[str, Any], *, decides: bool) -> Iterator[Step]:
    user = request.user
    runs, unannounced = (
        user.role in (Role.EDITOR, Role.MANAGER),
        row.state in (State.PROPOSED, State.APPROVED),
    )
    approval = (
        ServiceForm(request, "approve")
        if row.material
        else ApprovalForm(request, "approve", initial=earliest)
    )
    button = "Approve it for consultation" if row.material else "Adopt, and tell the subscribers"
    yield Step(
        approval,
        services.approve_change,
        "Approve it",
        button,
        "Approved.",
        decides and row.state == State.PROPOSED,
    )
    announcement, told = AnnouncementForm(request, "announce"), "Announced. The subscribers have been told."
    yield Step(
        announcement,
        services.announce_change,
        "Announce it",
        "Tell the subscribers",
        told,
        runs and row.state == State.APPROVED,
    )
    yield Step(
        StudyForm(request, "study"),
        services.study_impact,
        "Study its impact again",
        "Replay",
        "The study is up to date.",
        runs and unannounced,
    )
    yield Step(
        ReasonForm(request, "reject"),
        services.reject_change,
        "Reject it",
        "Reject",
        "Rejected. Its proposer has been told.",
        decides and unannounced,
        "danger",
    )
    withdrawal = ReasonForm(request, "withdraw")
    withdrawal.fields["reason"].help_text = PUBLIC if row.announced_at else ""
    withdraws = (
        row.state in row.PENDING and runs and (user.role == Role.MANAGER or user.id == row.recorded_by_id)
    )
    yield Step(
        withdrawal, services.withdraw_change, "Withdraw it", "Withdraw", "Withdrawn.", withdraws, "danger"
    )
