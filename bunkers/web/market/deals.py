"""The list of deals, and the page that tells one deal's story."""

from collections.abc import Iterable
from typing import Any
from zoneinfo import ZoneInfo

from django import forms
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import render

from audit.models.people import REPORTING, STAFF, Role
from audit.selectors import records
from audit.selectors.records import LARGEST_ID
from bunkers.engine.market import KINDS
from bunkers.models import Company, Deal, Doubt, Exclusion, Flag
from bunkers.selectors import catalogue, companies
from bunkers.selectors import market as reading
from bunkers.services import market, screening
from bunkers.web.access import Request, page
from bunkers.web.desk.rulings import TESTS, Question
from bunkers.web.forms import Day, Filters, ReasonForm, ServiceForm, Text, done, offer, paged
from bunkers.web.market.terms import AmendmentForm


class DealFilters(Filters):
    series = forms.CharField()
    first = Day(label="Traded from")
    last = Day(label="To")
    kind = forms.ChoiceField(choices=[("", "All"), *((kind, kind.capitalize()) for kind in KINDS)])
    company = forms.CharField()
    ref = forms.CharField(label="Reference")
    flagged = forms.BooleanField()
    upload = forms.IntegerField(widget=forms.HiddenInput, min_value=0, max_value=LARGEST_ID)

    def __init__(self, request: Request) -> None:
        super().__init__(request)
        self.user, self.book = request.user, catalogue.current()
        traded = {
            each.series: each.rules.name for versions in self.book.markets.values() for each in versions
        }
        offer(self, "series", sorted(traded.items()))
        if not self.user.on_staff:
            del self.fields["company"], self.fields["flagged"]

    def clean_series(self) -> str:
        if (code := self.cleaned_data["series"]) and code not in self.book.versions:
            raise forms.ValidationError("There is no such series.")
        return code

    def deals(self) -> QuerySet[Deal]:
        chosen = self.chosen
        company, flagged, upload = (chosen.pop(name, None) for name in ("company", "flagged", "upload"))
        found = reading.deals(self.user, **chosen)
        if company:
            names = companies.names_of(company)
            found = found.filter(
                Q(buyer__in=names) | Q(seller__in=names) | Q(broker__in=names) | Q(source__in=names)
            )
        if flagged:
            found = found.filter(Exists(Flag.objects.filter(deal=OuterRef("id"))))
        return found.filter(upload=upload) if upload else found


class DoubtForm(ServiceForm):
    flag = forms.ChoiceField(label="Whose doubt", choices=Doubt.Kind.choices)
    note = Text(rows=2, label="What is doubted, and by whom")


def with_zones(deals: Iterable[Deal]) -> list[tuple[Deal, ZoneInfo]]:
    book = catalogue.current()
    return [(deal, book.zone(deal.market)) for deal in deals]


@page(*STAFF, Role.CONTRIBUTOR)
def deals(request: Request) -> HttpResponse:
    filters = DealFilters(request)
    shown = paged(request, filters.deals())
    listed = with_zones(shown)
    context: dict[str, Any] = {"filters": filters, "page": shown, "deals": listed}
    if request.user.on_staff:
        ids = [deal.id for deal, _ in listed]
        left_out = Exclusion.objects.filter(deal__in=ids).exclude(state=Exclusion.State.LAPSED)
        context["flagged"] = set(Flag.objects.filter(deal__in=ids).values_list("deal", flat=True))
        context["excluded"] = set(left_out.values_list("deal", flat=True))
    return render(request, "market/deals.html", context)


@page(*STAFF, Role.CONTRIBUTOR)
def deal(request: Request, id: int) -> HttpResponse:
    user, deal = request.user, records.get(reading.deals(request.user), id)
    zone = catalogue.current().zone(deal.market)
    amendment = AmendmentForm(request, deal, zone)
    cancellation, doubt = ReasonForm(request, "cancel"), DoubtForm(request, "doubt")
    if amendment.run(market.amend_deal, deal=deal):
        return done(request, "The deal is amended. A price that is already published stays as it is.")
    if cancellation.run(market.cancel_deal, deal=deal):
        return done(request, "The deal is cancelled. A price that is already published stays as it is.")
    if doubt.run(screening.record_doubt, deal=deal):
        return done(request, "The doubt is recorded.")
    changeable = user.role in market.SUBMITTERS and not deal.cancelled
    context: dict[str, Any] = {
        "deal": deal,
        "zone": zone,
        "delivery": (deal.delivery_start, deal.delivery_end),
        "parties": _parties(deal, linked=user.on_staff),
        "amendment": amendment if changeable or amendment.is_bound else None,
        "cancellation": cancellation if changeable or cancellation.is_bound else None,
        "doubt": doubt if user.role in REPORTING and deal.kind == "deal" and not deal.cancelled else None,
    }
    if user.on_staff:
        question = Question(request, deal)
        if response := question.answer():
            return response
        context |= {"question": question, **_story(deal)}
    return render(request, "market/deal.html", context)


def _parties(deal: Deal, *, linked: bool) -> list[tuple[str, str, int | None]]:
    names = {"Seller": deal.seller, "Buyer": deal.buyer, "Broker": deal.broker, "Source": deal.source}
    ids = dict(Company.objects.filter(name__in=names.values()).values_list("name", "id")) if linked else {}
    return [(part, name, ids.get(name)) for part, name in names.items() if name]


def _story(deal: Deal) -> dict[str, Any]:
    """What was suspected, who looked, what they found and who agreed. It is for staff alone."""
    flags: dict[tuple[str, str], Flag] = {}
    for flag in deal.flags.order_by("id"):
        flags.setdefault((flag.code, flag.message), flag)
    decisions = deal.decisions.select_related("recorded_by", "decided_by").order_by("id")
    return {
        "flags": list(flags.values()),
        "doubts": deal.doubts.select_related("recorded_by").order_by("id"),
        "decisions": [
            (each, [(label, each.findings[test]) for test, label in TESTS.items() if test in each.findings])
            for each in decisions
        ],
        "exclusions": deal.exclusions.select_related("reviewed_by").order_by("id"),
        "escalations": deal.escalations.select_related("owner").order_by("id"),
        "versions": records.timeline(deal),
    }
