"""The forms of an assessment's page: judgement, analysis, countersignature, sign-off and no price."""

from datetime import datetime
from typing import Any

from django import forms
from django.http import HttpResponse
from django.urls import reverse

from audit.models.people import REPORTING, Role
from bunkers.engine.assessments import JUDGEMENT_BASES
from bunkers.engine.cases import Result
from bunkers.engine.drafts import ANALYSED_FLAGS, Draft
from bunkers.engine.market import Observation
from bunkers.engine.methodology import Curve, LowHigh, Vwa
from bunkers.models import Assessment, Judgement
from bunkers.selectors import board
from bunkers.selectors.assessments import Signatory
from bunkers.services import assessments, prices
from bunkers.web.access import Request
from bunkers.web.forms import Figure, ReasonForm, ServiceForm, Text, done

PUBLIC = "Clients will read this. Name no company."
SEALED = "Sealed: for staff and auditors alone."


class SeenForm(ServiceForm):
    digest = forms.CharField(widget=forms.HiddenInput)


class SignForm(SeenForm):
    early_close = Text(rows=2, label="Why it closes early", help_text=PUBLIC)


class AnalysisForm(SeenForm):
    text = Text(label="Analysis", help_text=f"{SEALED} It holds until the draft changes.")


class JudgementForm(ServiceForm):
    value = Figure(required=False)
    low = Figure(required=False)
    high = Figure(required=False)
    period = forms.CharField(required=False, help_text="Such as 2025-04 or 2025-Q2. Empty for a spot price.")
    basis = forms.ChoiceField(
        choices=[("", ""), *((code, said.capitalize()) for code, said in JUDGEMENT_BASES.items())]
    )
    rationale = Text(help_text=PUBLIC)
    note = Text(rows=2, required=False, help_text=SEALED)

    def give(self, draft: Draft, result: Result) -> Judgement:
        given, request = dict(self.cleaned_data), self.request
        figures = {name: given.pop(name, None) for name in ("value", "low", "high")}
        period = given.pop("period", result.period)
        figure = Observation(series=draft.series, date=draft.case.date, period=period, **figures)
        return assessments.give_judgement(figure=figure, **given, actor=request.actor, now=request.now)


class Actions:
    """`forms` has those that this user can use on the draft as it stands, and any that was just sent."""

    def __init__(
        self, request: Request, draft: Draft, result: Result, state: str, cutoff: datetime | None
    ) -> None:
        self.request, self.draft, self.result = request, draft, result
        self.early = cutoff is not None and request.now <= cutoff
        is_open, edits = state not in board.SETTLED, request.user.role == Role.EDITOR
        reports = is_open and request.user.role in REPORTING
        signatory = Signatory(request.user, request.now)
        self.obstacles = [each.message for each in signatory.obstacles(draft, early=True)] if is_open else []
        self.judgement = Judgement.objects.filter(
            series=draft.series, date=draft.case.date, period=result.period, withdrawn=False
        ).first()
        signs, seen = is_open and edits, {"digest": draft.digest}
        offered = [
            (SignForm(request, "sign", initial=seen), signs and not self.obstacles),
            (
                AnalysisForm(request, "analyse", initial=seen),
                signs and any(flag.code in ANALYSED_FLAGS for flag in draft.open_flags),
            ),
            (SeenForm(request, "countersign", initial=seen), signs and signatory.hands.others(draft.case)),
            (self._judgement_form(), reports),
            (ReasonForm(request, "withdraw"), reports and self.judgement),
            (ReasonForm(request, "no_price"), signs),
            (ReasonForm(request, "reopen"), edits and state == Assessment.State.NO_PRICE),
        ]
        self.forms: dict[str, Any] = {form.action: form for form, fits in offered if fits or form.is_bound}
        if "sign" in self.forms and not self.early:
            del self.forms["sign"].fields["early_close"]

    def answer(self) -> HttpResponse | None:
        """Run the form that was sent. If it worked, this is where to go next."""
        request, draft = self.request, self.draft
        if (form := next((each for each in self.forms.values() if each.is_bound), None)) is None:
            return None
        place = {"series": draft.series, "day": draft.case.date}
        match form.action:
            case "sign" if form.run(prices.sign_off, **place):
                to = f"{reverse('desk:board')}?date={draft.case.date}"
                return done(request, f"Signed and published {draft.series}.", to)
            case "analyse" if form.run(assessments.write_analysis, **place):
                return done(request, "Your analysis is recorded.")
            case "countersign" if form.run(assessments.countersign, **place):
                return done(request, "Your countersignature is recorded.")
            case "judge" if form.attempt(lambda: form.give(draft, self.result)):
                return done(request, "Your judgement is recorded.")
            case "withdraw" if self.judgement and form.run(
                assessments.withdraw_judgement, judgement=self.judgement
            ):
                return done(request, "The judgement is withdrawn.")
            case "no_price" if form.run(assessments.record_no_price, **place):
                return done(request, "The day is recorded as having no price.")
            case "reopen" if form.run(assessments.reopen, **place):
                return done(request, "The day is a draft again.")
        # The page that carries the error shows the draft as it is now, so that is the one sent next.
        form.is_valid()
        form.data = {**request.POST.dict(), "digest": draft.digest}
        return None

    def _judgement_form(self) -> JudgementForm:
        rules, given = self.draft.case.rules, self.judgement
        initial = (
            {name: getattr(given, name) for name in JudgementForm.base_fields}
            if given
            else self.result.figures
        )
        if initial.get("low"):
            initial["value"] = None
        form = JudgementForm(self.request, "judge", initial=initial)
        unwanted = (
            ["low", "high"] if isinstance(rules, Vwa | Curve) else ["value"] * isinstance(rules, LowHigh)
        )
        if self.result.period or isinstance(rules, Vwa | LowHigh) or self.result.value is not None:
            unwanted.append("period")
        for name in unwanted:
            del form.fields[name]
        return form
