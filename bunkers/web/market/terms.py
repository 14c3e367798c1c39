"""A deal's terms as a form: to enter one, and to amend one."""

import re
from datetime import date, datetime, time, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from django import forms

from audit.refusals import Cause, Refusal
from bunkers.engine.market import KINDS, YEARS, MarketKey, Submission
from bunkers.models import Deal
from bunkers.selectors import catalogue, companies
from bunkers.web.access import Request
from bunkers.web.display import words
from bunkers.web.forms import Figure, ServiceForm, Text, offer

_CLOCK = re.compile(r"([01]?[0-9]|2[0-3])[:.]?([0-5][0-9])")
_DAYS_AHEAD = re.compile(r"\+([0-9]{1,3})")
_TIMES = ("traded_at", "received_at")
_DAYS = ("delivery_start", "delivery_end")
_MARKET = ("location", "grade", "basis")


def _line(label: str | None = None, example: str = "", *, required: bool = False) -> forms.CharField:
    widget = forms.TextInput({"autocomplete": "off"} | ({"placeholder": example} if example else {}))
    return forms.CharField(label=label, required=required, widget=widget)


class TermsForm(ServiceForm):
    """In the order in which a deal is told on the telephone."""

    fold_title = "Quality, forward period, differential and more"
    market = forms.CharField(label="Market: location, grade and basis")
    kind = forms.ChoiceField(choices=[(kind, kind.capitalize()) for kind in KINDS])
    price = Figure()
    volume = Figure(required=False)
    seller = _line()
    buyer = _line()
    broker = _line()
    delivery_start = _line("Delivery from", "+7 or 2025-03-19")
    delivery_end = _line("Delivery to", "+8 or 2025-03-20")
    traded_at = _line("Traded", "Now, or 10:30")
    received_at = _line("Received", "Now, or 10:45")
    unit = forms.ChoiceField(
        label="Volume unit",
        required=False,
        choices=[("", "The market's own"), ("t", "Tonnes"), ("bbl", "Barrels")],
    )
    period = _line("Forward period", "2025-04")
    index = _line("Priced as a differential to")
    confidential = forms.BooleanField(required=False)
    linked = forms.BooleanField(label="Linked to another deal", required=False)
    confirmed = forms.BooleanField(label="Posted price confirmed", required=False)
    notes = Text(rows=2, required=False)

    def __init__(self, request: Request, action: str, **options: Any) -> None:
        super().__init__(request, action, **options)
        book = self.book = catalogue.current()
        self.properties = sorted(book.properties, key=lambda name: (name != "sulphur", name))
        self.folded = (
            "unit",
            "period",
            "index",
            *self.properties,
            "confidential",
            "linked",
            "confirmed",
            "notes",
        )
        for name in self.properties:
            unit = {"sulphur": " (%)", "viscosity": " (cSt)", "density": " (kg/m³)"}.get(name, "")
            self.fields[name] = Figure(label=words(name).capitalize() + unit, required=False)
        offer(
            self,
            "market",
            ((" ".join(key), each[-1].rules.name) for key, each in sorted(book.markets.items())),
        )
        offer(self, "index", ((code, "") for code in sorted(book.indexes)))
        if request.user.on_staff:
            for name in self.fields.keys() & {"seller", "buyer", "broker", "source"}:
                self.fields[name].widget.attrs["list"] = "companies"
        else:
            for name in self.fields.keys() & {"source", "received_at", "confirmed"}:
                del self.fields[name]

    @property
    def companies(self) -> list[tuple[str, str]]:
        """The register is confidential, so a contributor is offered none of it."""
        return companies.suggestions() if self.request.user.on_staff else []

    def terms(self) -> dict[str, Any]:
        """What was typed, with the market in codes, and times and days worked out in the market's zone."""
        terms = dict(self.cleaned_data)
        market = self._market(terms.pop("market"))
        now = self.request.now.astimezone(self.book.zone(market)).replace(microsecond=0)
        for name in terms.keys() & _TIMES:
            terms[name] = _moment(terms[name], name, now)
        terms["traded_at"] = terms["traded_at"] or terms.get("received_at") or now
        for name in _DAYS:
            terms[name] = _day(terms[name], name, terms["traded_at"].astimezone(now.tzinfo).date())
        terms["unit"] = terms["unit"] or self.book.volume_units(market)[0]
        return terms | dict(zip(_MARKET, market, strict=True))

    def _market(self, text: str) -> MarketKey:
        parts = text.rsplit(maxsplit=2)
        if len(parts) != len(_MARKET):
            raise Refusal("Give the location, grade and basis, or choose from the list.", field="market")
        try:
            return self.book.market(*parts)
        except Refusal as refusal:
            raise Refusal(refusal.message, field="market") from None


class EntryForm(TermsForm):
    source = _line(required=True)
    ref = _line("Source's reference", required=True)
    field_order = ["market", "kind", "price", "volume", "seller", "buyer", "broker", *_DAYS, "source", "ref"]

    def arguments(self) -> dict[str, Any]:
        terms = self.terms()
        stated = {name: figure for name in self.properties if (figure := terms.pop(name)) is not None}
        return {"submission": Submission(**terms, quality=stated)}


class AmendmentForm(TermsForm):
    entry = forms.IntegerField(widget=forms.HiddenInput)
    reason = Text(rows=2, label="Why it is amended")

    def __init__(self, request: Request, deal: Deal, zone: ZoneInfo) -> None:
        initial = {name: getattr(deal, name, None) for name in self.base_fields} | deal.quality
        initial |= {name: f"{getattr(deal, name).astimezone(zone):%Y-%m-%d %H:%M:%S}" for name in _TIMES}
        super().__init__(request, "amend", initial=initial | {"market": " ".join(deal.market)})
        self.deal = deal
        for name in self.fields.keys() & _TIMES:
            self.fields[name].required = True
        if not request.user.on_staff:
            del self.fields["notes"]

    def arguments(self) -> dict[str, Any]:
        if self.cleaned_data["entry"] != self.deal.entry:
            raise Refusal("Someone has changed this deal since you opened it. Open it again.", Cause.STALE)
        terms = self.terms()
        changed = [name for name in self.changed_data if name not in ("reason", "market")]
        changed += _MARKET if "market" in self.changed_data else ()
        return {"changes": {name: _text(terms[name]) for name in changed}, "reason": terms["reason"]}


def _text(value: object) -> str:
    return "" if value is None else str(value)


def _moment(text: str, field: str, now: datetime) -> datetime | None:
    """A time of day is today's, and a time with no offset is in the zone of `now`."""
    if not text:
        return None
    try:
        if clock := _CLOCK.fullmatch(text):
            moment = datetime.combine(now.date(), time(int(clock[1]), int(clock[2])))
        else:
            moment = datetime.fromisoformat(text if ":" in text else "")
    except ValueError:
        raise Refusal(
            f'"{text[:40]}" is not a time such as 10:30 or 2025-03-12 10:30.', field=field
        ) from None
    if moment.year not in YEARS:
        raise Refusal(f"The year {moment.year} cannot be right.", field=field)
    if moment.tzinfo:
        return moment
    moment = moment.replace(tzinfo=now.tzinfo)
    if moment.utcoffset() != moment.replace(fold=1).utcoffset():
        raise Refusal(
            "A clock change skips or repeats that time. Add its offset, such as +01:00.", field=field
        )
    return moment


def _day(text: str, field: str, traded_on: date) -> date | None:
    if ahead := _DAYS_AHEAD.fullmatch(text):
        return traded_on + timedelta(days=int(ahead[1]))
    try:
        return date.fromisoformat(text) if text else None
    except ValueError:
        message = f'"{text[:40]}" is not a date such as 2025-03-19, or a number of days ahead such as +7.'
        raise Refusal(message, field=field) from None
