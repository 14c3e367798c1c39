"""Entering deals one after another, by keyboard."""

from urllib.parse import urlencode

from django.http import HttpResponse
from django.shortcuts import render

from bunkers.selectors import market as reading
from bunkers.services.market import SUBMITTERS, enter_deal
from bunkers.web.access import Request, page
from bunkers.web.display import figure
from bunkers.web.forms import done
from bunkers.web.market.deals import with_zones
from bunkers.web.market.terms import EntryForm

RECENT = 10


@page(*SUBMITTERS)
def enter(request: Request) -> HttpResponse:
    """Only the market and the kind stay for the next entry, so that no term is repeated by mistake."""
    kept = {name: request.GET.get(name) for name in ("market", "kind")}
    form = EntryForm(request, "enter", initial=kept)
    if form.run(enter_deal):
        deal = form.result
        again = urlencode({"market": " ".join(deal.market), "kind": deal.kind})
        return done(
            request, f"Recorded {deal.kind} {deal.ref} at {figure(deal.price)}.", f"{request.path}?{again}"
        )
    form.fields["price" if kept["market"] else "market"].widget.attrs["autofocus"] = not form.is_bound
    recent = reading.deals(request.user).filter(recorded_by=request.user)[:RECENT]
    return render(request, "market/enter.html", {"form": form, "deals": with_zones(recent)})
