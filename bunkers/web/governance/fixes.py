"""A plain form for each kind of fix, and how a fix is shown."""

from datetime import UTC, datetime
from decimal import Decimal
from typing import Any, ClassVar, NamedTuple

import msgspec
from django import forms
from django.urls import reverse

from audit.refusals import Cause, Refusal
from bunkers.engine import corrections
from bunkers.engine.assessments import JUDGEMENT_BASES
from bunkers.engine.corrections import Fix
from bunkers.engine.eligibility import REASONS
from bunkers.engine.market import KINDS
from bunkers.engine.screening import DEAL_FLAGS
from bunkers.models import Decision, Judgement, Value
from bunkers.selectors import catalogue, companies, fixes
from bunkers.services.screening import WAIVABLE
from bunkers.web import display
from bunkers.web.access import Request
from bunkers.web.compliance.fields import Id, choice, every_series, terms
from bunkers.web.desk.actions import PUBLIC, SEALED
from bunkers.web.forms import Day, Figure, ServiceForm, Text, offer
from bunkers.web.steps import Moment


class FixForm(ServiceForm):
    """Its fields are those of the fix with this `tag`. `given` is a fix as data, or part of one."""

    tag: ClassVar[str]
    title: ClassVar[str]
    advice: ClassVar[str]

    def __init__(self, request: Request, given: dict[str, Any]) -> None:
        super().__init__(request, "fix", initial=given)
        if "series" in self.fields:
            offer(self, "series", every_series())

    def fix(self) -> dict[str, Any]:
        """As the data that `fixes_from` reads."""
        stated = {name: value for name, value in self.cleaned_data.items() if value not in (None, "", [])}
        if "series" in stated:
            catalogue.current().known(stated["series"])
        return {"fix": self.tag} | {
            name: format(value, "f") if isinstance(value, Decimal) else msgspec.to_builtins(value)
            for name, value in stated.items()
        }


class DealForm(FixForm):
    tag, title = "deal", "A deal"
    advice = "These are its fields as they were published. Change those that were wrong."
    fold_title = "Qualities that it does not state"
    price = Figure()
    volume = Figure(required=False)
    unit = forms.CharField()
    kind = choice(KINDS, "")
    location = forms.CharField()
    grade = forms.CharField()
    basis = forms.CharField()
    period = forms.CharField(required=False)
    index = forms.CharField(label="Priced against", required=False)
    traded_at = Moment(label="Traded (UTC)")
    received_at = Moment(label="Received (UTC)")
    delivery_start = Day(required=False)
    delivery_end = Day(required=False)
    buyer = forms.CharField(required=False)
    seller = forms.CharField(required=False)
    broker = forms.CharField(required=False)
    confirmed = forms.BooleanField(required=False)
    confidential = forms.BooleanField(required=False)
    linked = forms.BooleanField(label="Linked to another deal", required=False)
    cancelled = forms.BooleanField(label="Cancelled: it never stood", required=False)
    notes = Text(rows=2, required=False)

    def __init__(self, request: Request, given: dict[str, Any]) -> None:
        if (deal := fixes.published_deal(given["deal"])) is None:
            raise Refusal(f"There is no deal {given['deal']}.", Cause.NOT_FOUND)
        self.deal, self.published = deal, fixes.deal_fields(deal)
        changes = {
            name: _typed(self.published.get(name), text) for name, text in given.get("changes", {}).items()
        }
        super().__init__(request, self.published | changes)
        properties = sorted(catalogue.current().properties | deal.quality.keys())
        self.fields |= {name: Figure(required=False) for name in properties}
        self.folded = [name for name in properties if not self.initial.get(name)]
        for kind in ("location", "grade", "basis"):
            offer(self, kind, terms(kind))
        names = companies.suggestions()
        for party in ("buyer", "seller", "broker"):
            offer(self, party, names)

    def fix(self) -> dict[str, Any]:
        # The form shows times to the minute, so one that was left alone must not count as changed.
        shown = {
            name: value.replace(second=0, microsecond=0) if isinstance(value, datetime) else value
            for name, value in self.published.items()
        }
        changes = {
            name: _text(value)
            for name, value in self.cleaned_data.items()
            if value != self.fields[name].to_python(shown.get(name))
        }
        if not changes:
            raise Refusal("Nothing differs from the deal as it was published. Change what was wrong.")
        return {"fix": self.tag, "deal": self.deal.id, "changes": changes}


class AddedDealForm(FixForm):
    tag, title = "added_deal", "A deal that was missed"
    advice = (
        "For one that was received before publication and recorded after it. Enter it first. "
        "Compliance is told."
    )
    deal = Id(label="Deal number")


class _DayForm(FixForm):
    series = forms.CharField()
    date = Day()


class _FiguresForm(_DayForm):
    period = forms.CharField(required=False, help_text="Only where the series has several.")
    value = Figure(required=False)
    low = Figure(required=False)
    high = Figure(required=False)


class ValueForm(_FiguresForm):
    tag, title = "value", "An external value"
    advice = "Give its right figures, or cancel it."
    cancelled = forms.BooleanField(label="Cancel the value", required=False)

    def fix(self) -> dict[str, Any]:
        fix = super().fix()
        if fix.pop("cancelled") == bool(fix.keys() & {"value", "low", "high"}):
            raise Refusal("Either give the right figures, or empty them and cancel the value.", field="value")
        return fix


class JudgementForm(_FiguresForm):
    tag, title = "judgement", "A judgement"
    advice = "Give, change or withdraw one. What you leave empty stays as it was."
    basis = forms.ChoiceField(
        choices=[("", "As it was"), *((code, said.capitalize()) for code, said in JUDGEMENT_BASES.items())],
        required=False,
    )
    withdrawn = forms.BooleanField(label="Withdraw the judgement", required=False)
    rationale = Text(rows=2, required=False, help_text=PUBLIC)


class RulingForm(FixForm):
    tag, title = "decision", "A decision"
    advice = "The decision that should have been taken before publication."
    deal = Id(label="Deal number")
    kind = forms.ChoiceField(label="Decision", choices=[("", ""), *Decision.Kind.choices])
    reason = forms.ChoiceField(choices=[("", ""), *Decision.Reason.choices])
    series = forms.CharField(required=False, help_text="Empty for all that read the deal.")
    flag = choice(DEAL_FLAGS, "", required=False, help_text="Only to clear one.")
    twin = Id(label="Its twin's number", required=False, help_text="Only to separate twins.")
    reverses = Id(label="Decision number", required=False, help_text="Only to reverse one.")
    despite = forms.MultipleChoiceField(
        label="Only to admit it: despite",
        choices=[(code, REASONS[code].capitalize()) for code in WAIVABLE],
        widget=forms.CheckboxSelectMultiple,
        required=False,
    )
    rationale = Text(rows=2, help_text=PUBLIC)
    note = Text(rows=2, required=False, help_text=SEALED)


class RewordingForm(FixForm):
    tag, title = "rationale", "A decision's rationale"
    advice = "The decision stands, and its public rationale is replaced."
    decision = Id(label="Decision number", help_text="It is on the deal's page.")
    rationale = Text(rows=2, help_text=PUBLIC)


class ErratumForm(_DayForm):
    tag, title = "methodology", "A mistyped rule"
    advice = (
        "It mends the version in force on that date, for every day signed under it. "
        "A real change needs a consultation."
    )
    keys = Text(label="The right keys, as TOML", help_text="Such as: parameters = { factor = 3.151 }")


class _DaysForm(_DayForm):
    to = Day(label="Last date", required=False, help_text="Empty for one day.")


class RecalculationForm(_DaysForm):
    tag, title = "engine", "A fault in the engine"
    advice = "The days are worked out again with the present engine. This also reinstates a withdrawn day."


class WithdrawalForm(_DaysForm):
    tag, title = "withdrawal", "Withdraw prices"
    advice = "The prices of these days are withdrawn. The preview shows what else that reaches."


FORMS: dict[str, type[FixForm]] = {
    form.tag: form
    for form in (
        DealForm,
        AddedDealForm,
        ValueForm,
        JudgementForm,
        RulingForm,
        RewordingForm,
        ErratumForm,
        RecalculationForm,
        WithdrawalForm,
    )
}


class Shown(NamedTuple):
    """A fix as `governance/fix.html` shows it.

    Each term is a name, what it was if known, and what it becomes.
    """

    title: str
    about: str
    link: str
    terms: list[tuple[str, str | None, str]]


def shown(fix: Fix, *, before: int | None = None) -> Shown:
    """`before` is the position in the log at which it was proposed."""
    data = msgspec.to_builtins(fix)
    title, was = FORMS[data.pop("fix")].title, {}
    if isinstance(fix, corrections.DealFix | corrections.AddedDeal | corrections.Ruling):
        about, link = f"deal {data.pop('deal')}", reverse("market:deal", args=[fix.deal])
    elif isinstance(fix, corrections.Rewording):
        about, link = f"decision {data.pop('decision')}", reverse("compliance:record", args=[fix.decision])
        was = _stood(Decision, before, id=fix.decision)
    else:
        last = f" to {display.day(data.pop('to'))}" if "to" in data else ""
        about = f"{data.pop('series')} {data.pop('period', '')} of {display.day(data.pop('date'))}{last}"
        link = (
            ""
            if isinstance(fix, corrections.ValueFix)
            else reverse("desk:assessment", args=[fix.series, fix.date])
        )
    if isinstance(fix, corrections.DealFix):
        deal = fixes.published_deal(fix.deal, before=before)
        was = dict.fromkeys(fix.changes) | (fixes.deal_fields(deal) if deal else {})
        data = {name: _typed(was[name], text) for name, text in fix.changes.items()}
    elif isinstance(fix, corrections.ValueFix | corrections.JudgementFix):
        model = Value if isinstance(fix, corrections.ValueFix) else Judgement
        was = _stood(model, before, series=fix.series, date=fix.date, period=fix.period)
        data = data or {"value": "cancelled"}
    rows = [(name, _said(was[name]) if name in was else None, _said(value)) for name, value in data.items()]
    return Shown(title, about, link, rows)


def _stood(model: Any, before: int | None, **which: Any) -> dict[str, Any]:
    row = fixes.as_it_stood(model, before, **which)
    return vars(row) if row else {}


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, datetime):
        return value.isoformat()
    return format(value, "f") if isinstance(value, Decimal) else str(value or "")


def _typed(old: Any, text: str) -> Any:
    """A change's text, as the same kind of thing as the old value where that shows it better."""
    if isinstance(old, bool):
        return text.strip().lower() in ("true", "yes")
    if isinstance(old, datetime) and (moment := datetime.fromisoformat(text.strip())).tzinfo:
        return moment.astimezone(UTC)
    return text


def _said(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, datetime):
        return display.moment(value)
    return ", ".join(value) if isinstance(value, list | tuple) else str(value or display.NOTHING)
