"""Why a price is what it is, and the receipt that proves it."""

from datetime import date
from typing import Any, NamedTuple

from django import forms
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.http import content_disposition_header
from django.utils.text import get_valid_filename

from audit.models.people import READERS
from audit.refusals import Cause, Refusal
from audit.selectors import log, records
from bunkers.engine import periods, receipts
from bunkers.engine.assessments import JUDGEMENT_BASES
from bunkers.engine.market import YEARS
from bunkers.engine.methodology import Assessed, Calculation, Formula, Version
from bunkers.models import Correction, Decision, MethodologyVersion, Price
from bunkers.selectors import catalogue, prices, provenance
from bunkers.selectors.prices import Published
from bunkers.web.access import Request, page
from bunkers.web.client import methodology
from bunkers.web.client.spread import spread
from bunkers.web.forms import Filters

_GROUNDS = dict(Correction.Ground.choices)
_DECISION_REASONS = dict(Decision.Reason.choices)


class Which(Filters):
    period = forms.CharField(widget=forms.HiddenInput, max_length=20)
    as_of = forms.DateTimeField(
        label="As it stood at (UTC)", widget=forms.DateTimeInput({"type": "datetime-local", "step": 1})
    )
    revision = forms.IntegerField(min_value=1)

    def clean_as_of(self) -> Any:
        if (moment := self.cleaned_data["as_of"]) and moment.year not in YEARS:
            raise forms.ValidationError(f"The year {moment.year} cannot be right.")
        return moment


class Chosen(NamedTuple):
    """The revision asked for, the horizon to read it at, and the day's periods."""

    price: Published
    before: int | None
    periods: list[str]


@page(*READERS)
def why(request: Request, series: str, day: date) -> HttpResponse:
    which, book = Which(request), catalogue.current()
    price, before, listed = _choose(request, which, series, day)
    behind = provenance.provenance([price], before=before)
    signed = behind.get(price.id)
    version = (
        catalogue.version(records.get(MethodologyVersion, signed.methodology))
        if signed
        else book.describing(series, day)
    )
    revisions = prices.revisions([price])[price.id]
    # A horizon of 0 hides every reaffirmation, which leaves the sign-off that made each revision.
    made = provenance.provenance(revisions, before=0)
    inputs = sorted(provenance.inputs(behind).get(price.id, ()), key=lambda each: (each.traded_at, each.id))
    decided = [(each, each.decision and _DECISION_REASONS[each.decision.reason]) for each in inputs]
    judgement = provenance.judgements(behind).get(price.id)
    last = prices.LastPrices(Price.objects.filter(id=price.id), before=before)
    followed = price.period if len(listed) > 1 else None
    others = prices.prices(request.user, series=[series], period=followed, before=before)
    days = others.values_list("date", flat=True)
    allowed = catalogue.series_for(request.user)
    context = {
        "which": which,
        "price": price,
        "change": last.change(series, day, price.period, price.value),
        "periods": listed,
        "followed": followed,
        "previous": days.filter(date__lt=day).last(),
        "next": days.filter(date__gt=day).first(),
        "signed": signed,
        "rules": version.rules,
        "methodology": methodology.describe(book, version),
        "calculation": _calculation(version, price),
        "spread": spread(price, inputs),
        "used": [row for row in decided if row[0].included],
        "left_out": [row for row in decided if not row[0].included and row[0].reasons],
        "unused": [row for row in decided if not row[0].included and not row[0].reasons],
        "named": any(each.buyer or each.seller for each in inputs),
        "located": len({each.location for each in inputs}) > 1,
        "values": [
            (each, each.revision and (allowed is None or each.series in allowed))
            for each in provenance.input_values(behind).get(price.id, ())
        ],
        "judgement": judgement,
        "judged_on": judgement and JUDGEMENT_BASES.get(judgement.basis, judgement.basis),
        "revisions": [
            (each, cause := made.get(each.id), cause and _GROUNDS.get(cause.ground or ""))
            for each in reversed(revisions)
        ],
        "standing": revisions[-1],
        "file": _file_name(price),
        "keys": log.public_keys(),
        "cannot_show": receipts.CANNOT_SHOW,
    }
    return render(request, "client/price.html", context)


@page(*READERS)
def receipt(request: Request, series: str, day: date) -> HttpResponse:
    which = Which(request)
    for name, errors in which.errors.items():
        raise Refusal(f"{name}: {errors[0]}", field=name)
    price, before, _ = _choose(request, which, series, day)
    return HttpResponse(
        provenance.receipt(price, before=before),
        content_type="application/json",
        headers={"Content-Disposition": content_disposition_header(True, _file_name(price))},
    )


def _choose(request: Request, which: Which, series: str, day: date) -> Chosen:
    """With no period named, the nearest."""
    as_of = which.chosen.get("as_of")
    before = prices.horizon(as_of)
    found = prices.prices(request.user, series=[series], first=day, last=day, before=before)
    listed = sorted(found.values_list("period", flat=True), key=periods.order)
    if as_of and not listed:
        message = (
            f"At {as_of:%Y-%m-%d %H:%M %Z}, {series} had no published price for {day}. Try a later time."
        )
        raise Refusal(message, Cause.NOT_FOUND)
    period = which.chosen.get("period", next(iter(listed), None))
    price = prices.one(request.user, series, day, period, before=before)
    number = which.chosen.get("revision", price.revision)
    if number > price.revision:
        raise Refusal(f"This price has no revision {number}. Its last is {price.revision}.", Cause.NOT_FOUND)
    if number < price.revision:
        price, successor, *_ = prices.revisions([price])[price.id][number - 1 :]
        before = successor.sign_off_id or successor.id
    return Chosen(price, before, listed)


def _calculation(version: Version, price: Published) -> Calculation | None:
    """The formula that made the price, if one did."""
    rules = version.rules
    if isinstance(rules, Formula):
        return rules.calculation
    return rules.fallback if isinstance(rules, Assessed) and price.basis == "fallback" else None


def _file_name(price: Published) -> str:
    parts = (price.series, str(price.date), price.period, f"r{price.revision}")
    return get_valid_filename(f"{'-'.join(filter(None, parts))}.json")
