"""Corrections: gathering fixes into a proposal, and its preview beside approve and reject."""

from decimal import Decimal
from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import render

from audit.models import Role, User
from audit.models.people import REPORTING, STAFF
from audit.proofs.canonical import digest
from audit.refusals import Cause, Refusal
from audit.selectors.records import get
from bunkers.engine import numbers
from bunkers.engine.corrections import Move, fixes_from, moves_from
from bunkers.models import Correction, Notice, Value
from bunkers.selectors import fixes as reading
from bunkers.services.corrections import approve_correction, propose_correction, reject_correction
from bunkers.web.access import Request, page
from bunkers.web.compliance.fields import Id
from bunkers.web.desk.actions import PUBLIC, SEALED
from bunkers.web.forms import Day, Filters, ServiceForm, Text, done, paged
from bunkers.web.governance.fixes import FORMS, shown
from bunkers.web.steps import Step, Steps

State = Correction.State
GATHERED = "fixes"
"""Where the session keeps the fixes of a correction that is not yet proposed, each under its digest."""


class CorrectionFilters(Filters):
    state = forms.ChoiceField(choices=[("", "Any"), *State.choices])
    ground = forms.ChoiceField(choices=[("", "Any"), *Correction.Ground.choices])


class Subject(Filters):
    """What the address says that the next fix is about."""

    deal = Id(label="Deal number")
    value = Id()
    series = forms.CharField()
    date = Day()


class ProposalForm(ServiceForm):
    seen = forms.CharField(widget=forms.HiddenInput)
    ground = forms.ChoiceField(
        choices=[("", ""), *Correction.Ground.choices], help_text="New information is never a ground."
    )
    rationale = Text(help_text=PUBLIC)

    def __init__(self, request: Request, gathered: dict[str, Any]) -> None:
        super().__init__(request, "propose", initial={"seen": digest(list(gathered))})
        self.gathered = gathered

    def arguments(self) -> dict[str, Any]:
        given = dict(self.cleaned_data)
        if given.pop("seen") != self.initial["seen"]:
            raise Refusal(
                "The fixes were changed in another window. Check them, and propose again.", Cause.STALE
            )
        return given | {"fixes": fixes_from(list(self.gathered.values()))}


class ApprovalForm(ServiceForm):
    digest = forms.CharField(widget=forms.HiddenInput)
    note = Text(rows=2, required=False, help_text=SEALED)


class RejectionForm(ServiceForm):
    note = Text(rows=2, label="Why", help_text=SEALED)


def waiting_for(user: User) -> int:
    proposed = Correction.objects.filter(state=State.PROPOSED)
    return proposed.exclude(recorded_by=user).count() if user.role == Role.EDITOR else 0


@page(*STAFF)
def corrections(request: Request) -> HttpResponse:
    filters = CorrectionFilters(request)
    context = {
        "filters": filters,
        "page": paged(request, reading.corrections().filter(**filters.chosen), 25),
        "gathered": len(request.session.get(GATHERED, ())),
    }
    return render(request, "governance/corrections.html", context)


@page(*REPORTING)
def propose(request: Request) -> HttpResponse:
    gathered: dict[str, Any] = dict(request.session.get(GATHERED, {}))
    subject, changing = Subject(request), request.GET.get("change", "")
    given = gathered.get(changing) or _begun(subject.chosen, request.GET.get("fix", ""))
    kind = FORMS[given["fix"]]
    form = kind(request, given) if kind.tag != "deal" or "deal" in given else None
    proposal = ProposalForm(request, gathered)

    if form and form.attempt(form.fix):
        gathered.pop(changing, None)
        request.session[GATHERED] = gathered | {digest(form.result): form.result}
        return done(
            request,
            "The fix is added. Add another, or propose the correction.",
            "governance:propose_correction",
        )
    if "remove" in request.POST:
        gathered.pop(request.POST["remove"], None)
        request.session[GATHERED] = gathered
        return done(request, "The fix is removed.")
    if proposal.run(propose_correction):
        request.session.pop(GATHERED, None)
        said = "The correction is proposed. No price moves until another editor approves this preview."
        return done(request, said, "governance:correction", proposal.result.id)
    proposal.renew("seen", proposal.initial["seen"])
    context = {
        "kinds": [(tag, each.title) for tag, each in FORMS.items()],
        "tag": kind.tag,
        "advice": kind.advice,
        "form": form,
        "subject": subject,
        "changing": changing in gathered,
        "gathered": [
            (key, shown(fix)) for key, fix in zip(gathered, fixes_from(list(gathered.values())), strict=True)
        ],
        "proposal": proposal,
    }
    return render(request, "governance/propose_correction.html", context)


@page(*STAFF)
def correction(request: Request, id: int) -> HttpResponse:
    row, user = get(reading.corrections(), id), request.user
    waits, edits, own = row.state == State.PROPOSED, user.role == Role.EDITOR, row.recorded_by_id == user.id
    approval = ApprovalForm(request, "approve", initial={"digest": row.digest})
    refusing = "Take it back" if own else "Reject it"
    steps = Steps(
        [
            Step(
                approval,
                approve_correction,
                "Approve this preview",
                "Approve and publish",
                "Approved. Its revisions and its notice are being published together.",
                waits and edits and not own,
            ),
            Step(
                RejectionForm(request, "reject"),
                reject_correction,
                refusing,
                refusing,
                "The proposal is closed. No price has moved.",
                waits and (edits or (own and user.role in REPORTING)),
                "danger",
            ),
        ],
        correction=row,
    )
    if response := steps.answer():
        return response
    approval.renew("digest", row.digest)
    moves = sorted(moves_from(row.preview), key=lambda move: not move.moves)
    listed = paged(request, moves, 100)
    context = {
        "correction": row,
        "steps": steps,
        "fixes": [shown(fix, before=row.id) for fix in fixes_from(row.fixes)],
        "moved": sum(move.moves for move in moves),
        "unmoved": sum(not move.moves for move in moves),
        "series": len({move.series for move in moves}),
        "days": len({move.date for move in moves}),
        "page": listed,
        "moves": [(move, _difference(move)) for move in listed],
        "notice": Notice.objects.filter(kind=Notice.Kind.CORRECTION, about=id).first(),
    }
    return render(request, "governance/correction.html", context)


def _begun(about: dict[str, Any], tag: str) -> dict[str, Any]:
    """As much of a fix as the address gives. With no kind named, it is the likeliest for its subject."""
    likeliest = "judgement" if "series" in about else "deal"
    if "value" in about:
        value, likeliest = get(Value, about.pop("value")), "value"
        about |= {name: getattr(value, name) for name in ("series", "date", "period", "value", "low", "high")}
    return about | {"fix": tag if tag in FORMS else likeliest}


def _difference(move: Move) -> Decimal | None:
    old, new = move.old.get("value"), move.new.get("value")
    if old is None or new is None:
        return None
    places = max(len(text.partition(".")[2]) for text in (old, new))
    return numbers.rounded(numbers.exact(Decimal(new)) - numbers.exact(Decimal(old)), places)
