"""The question of one deal: what is against it, what it does to prices, and the forms that decide it."""

import re
from abc import abstractmethod
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from django import forms
from django.http import HttpResponse

from audit.models.people import REPORTING, Role
from bunkers.engine.corrections import Ruling
from bunkers.engine.drafts import Draft
from bunkers.engine.eligibility import REASONS
from bunkers.engine.screening import is_cleared
from bunkers.engine.selection import in_force
from bunkers.models import Deal, Decision
from bunkers.selectors import screening as reading
from bunkers.selectors.inputs import Store
from bunkers.services import screening
from bunkers.web.access import Request
from bunkers.web.desk.actions import PUBLIC, SEALED
from bunkers.web.display import words
from bunkers.web.forms import ServiceForm, Text, done, offer

Kind = Decision.Kind
TESTS = {
    "linkage": "Link between the parties",
    "disagreement": "Parties disagree",
    "wash_trade": "Wash trade",
    "non_market": "Non-market factors",
    "credibility": "The explanation",
}


class DecidingForm(ServiceForm):
    """`title` unfolds it, `button` sends it, and `said` tells that it worked."""

    title = button = said = ""

    def ask_for_findings(self) -> None:
        for test, answers in screening.SECONDARY_TESTS.items():
            choices = [(answer, words(answer).capitalize()) for answer in answers]
            self.fields[test] = forms.ChoiceField(label=TESTS[test], choices=choices, initial="not_checked")
        self.order_fields([*(name for name in self.fields if name not in ("rationale", "note")), "rationale"])

    @property
    def findings(self) -> dict[str, str]:
        return {test: self.cleaned_data[test] for test in screening.SECONDARY_TESTS}

    @abstractmethod
    def decide(self) -> bool:
        """Run its service, and say whether that worked."""


class RulingForm(DecidingForm):
    reason = forms.ChoiceField()
    series = forms.ChoiceField(label="Holds for", required=False)
    flag = forms.ChoiceField()
    despite = forms.MultipleChoiceField(label="Admit it despite", widget=forms.CheckboxSelectMultiple)
    twin = forms.TypedChoiceField(label="Separate from", coerce=int)
    reverses = forms.TypedChoiceField(label="Decision to reverse", coerce=int)
    rationale = Text(rows=2, help_text=PUBLIC)
    note = Text(rows=2, required=False, help_text=f"{SEALED} Say whom you asked, and what they said.")

    def __init__(self, request: Request, deal: Deal, kind: Decision.Kind, **choices: list[Any]) -> None:
        """Of series, flag, despite, twin and reverses, it has the fields that are given choices."""
        super().__init__(request, f"deal-{deal.id}-{kind}")
        self.deal, self.kind = deal, kind
        offer(self, "reason", [("", ""), *((each.value, each.label) for each in screening.REASONS_FOR[kind])])
        for name in ("series", "flag", "despite", "twin", "reverses"):
            if name in choices:
                offer(self, name, choices[name])
            else:
                del self.fields[name]
        if kind is Kind.CLEAR:
            self.ask_for_findings()
            self.title, self.button, self.said = (
                "Clear a flag, and keep the deal",
                "Clear the flag",
                "The flag is cleared.",
            )
        else:
            self.title, self.button = f"Propose to {kind.label.lower()}", "Propose"
            self.said = "Your proposal waits for an editor to approve it."

    def arguments(self) -> dict[str, Any]:
        given = {name: value for name, value in self.cleaned_data.items() if name not in TESTS}
        despite = tuple(given.pop("despite", ()))
        ruling = Ruling(deal=self.deal.id, kind=self.kind, despite=despite, **given)
        return {"ruling": ruling} | ({"findings": self.findings} if self.kind is Kind.CLEAR else {})

    def decide(self) -> bool:
        return self.run(screening.clear_flag if self.kind is Kind.CLEAR else screening.propose_decision)


class ApprovalForm(DecidingForm):
    title, button, said = "Approve it", "Approve", "The decision is in effect."
    note = Text(rows=2, required=False, help_text=SEALED)

    def __init__(self, request: Request, decision: Decision) -> None:
        super().__init__(request, f"deal-{decision.deal_id}-approve-{decision.id}")
        self.decision = decision
        self.ask_for_findings()

    def arguments(self) -> dict[str, Any]:
        return {"note": self.cleaned_data["note"], "findings": self.findings}

    def decide(self) -> bool:
        return self.run(screening.approve_decision, decision=self.decision)


class RejectionForm(DecidingForm):
    title, button, said = "Reject it", "Reject", "The proposal is closed. Nothing has changed."
    note = Text(rows=2, label="Why", help_text=SEALED)

    def __init__(self, request: Request, decision: Decision) -> None:
        super().__init__(request, f"deal-{decision.deal_id}-reject-{decision.id}")
        self.decision = decision
        if decision.recorded_by_id == request.user.id:
            self.title = self.button = "Take it back"

    def decide(self) -> bool:
        return self.run(screening.reject_decision, decision=self.decision)


class Question:
    """`desk/question.html` shows it."""

    def __init__(self, request: Request, deal: Deal) -> None:
        self.request, self.deal = request, deal
        store, readers = Store(), reading.readers(deal)
        self.drafts: list[Draft] = [
            store.runner.draft(code, day) for code, day in readers if not store.is_settled(code, day)
        ]
        self.published = len(self.drafts) < len(readers)
        self.flags = {
            flag.code: flag
            for draft in self.drafts
            for flag in draft.flags
            if flag.deal == deal.id and not is_cleared(draft.case, flag)
        }
        self.decisions = list(deal.decisions.select_related("recorded_by"))
        self.proposal = next((each for each in self.decisions if each.state == Decision.State.PROPOSED), None)
        self.forms = [form for form, fits in self._forms() if fits or form.is_bound]

    @staticmethod
    def sent(request: Request) -> list[int]:
        """The deal that a form was just sent about, if any: its question carries the answer."""
        return [int(id) for id in re.findall(r"^deal-([0-9]{1,18})-", request.POST.get("action", ""))]

    def answer(self) -> HttpResponse | None:
        """Run the form that was sent. If it worked, this is where to go next."""
        form = next((each for each in self.forms if each.is_bound), None)
        return done(self.request, form.said) if form and form.decide() else None

    @cached_property
    def effects(self) -> list[reading.Effect]:
        return reading.effects(self.deal)

    @cached_property
    def outcomes(self) -> list[reading.Outcome]:
        return reading.outcomes(self.proposal) if self.proposal else []

    @cached_property
    def track_record(self) -> reading.TrackRecord:
        return reading.track_record(self.deal.source, now=self.request.now)

    @cached_property
    def arrival(self) -> str:
        minutes = reading.minutes_to_cutoff(self.deal)
        return (
            ""
            if minutes is None
            else f"{abs(minutes):,} minutes {'after' if minutes < 0 else 'before'} the cut-off"
        )

    def _forms(self) -> Iterator[tuple[DecidingForm, object]]:
        request, deal, user = self.request, self.deal, self.request.user
        edits = user.role == Role.EDITOR
        for decision in self.decisions:
            waits, own = decision is self.proposal, decision.recorded_by_id == user.id
            yield ApprovalForm(request, decision), waits and edits and not own
            yield RejectionForm(request, decision), waits and (edits or (own and user.role in REPORTING))

        uses = [
            use
            for draft in self.drafts
            for each in draft.results
            for use in each.uses
            if use.deal.id == deal.id
        ]
        against = {reason for use in uses for reason in use.reasons}
        waivable = [(code, REASONS[code].capitalize()) for code in screening.WAIVABLE if code in against]
        groups = [group for draft in self.drafts for group in draft.case.links.twins if deal.id in group]
        twins = [(id, f"Deal {id}") for id in sorted({id for group in groups for id in group} - {deal.id})]
        standing = {
            each.id: f"{each.id}: {each.kind} {words(each.flag)}"
            for draft in self.drafts
            for each in in_force(draft.case.decisions)
            if each.deal == deal.id and each.kind != Kind.REVERSE
        }
        every = [("", "Every series"), *((draft.series, draft.series) for draft in self.drafts)]
        reach = {"series": every} if len(self.drafts) > 1 else {}
        flags = [(code, words(code).capitalize()) for code in self.flags]
        proposes = user.role in REPORTING and not self.proposal and (self.drafts or deal.kind == "posted")
        excluded = deal.cancelled or (uses and all("decision" in use.reasons for use in uses))
        yield (
            RulingForm(request, deal, Kind.CLEAR, flag=flags),
            edits and flags and not excluded and not self.proposal,
        )
        yield RulingForm(request, deal, Kind.EXCLUDE, **reach), proposes and not excluded
        yield RulingForm(request, deal, Kind.ADMIT, despite=waivable, **reach), proposes and waivable
        yield RulingForm(request, deal, Kind.SEPARATE, twin=twins), proposes and twins
        yield RulingForm(request, deal, Kind.REVERSE, reverses=list(standing.items())), proposes and standing
