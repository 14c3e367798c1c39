"""How the built-in catalogue, or a local one, differs from the store's, and proposing the differences."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import render

from audit.models import Role
from audit.refusals import Refusal
from bunkers.catalogue import loader
from bunkers.catalogue.catalogue import Catalogue
from bunkers.selectors import editions
from bunkers.selectors.consultations import SeriesChange
from bunkers.services.consultations import LONGEST_TOML
from bunkers.services.editions import offer_changes, take_additions
from bunkers.web.access import Request, page
from bunkers.web.desk.actions import PUBLIC
from bunkers.web.forms import ServiceForm, Text, done, offer, paged

SERIES_A_PAGE = 20


class FileForm(ServiceForm):
    file = forms.FileField(label="A catalogue of your own, as TOML")

    def text(self) -> str:
        data = self.cleaned_data["file"].read(LONGEST_TOML + 1)
        if len(data) > LONGEST_TOML:
            raise Refusal(f"The file has over {LONGEST_TOML:,} bytes. Split it.", field="file")
        try:
            text = str(data.decode("utf-8-sig"))
        except UnicodeDecodeError:
            raise Refusal("The file is not UTF-8 text. Save it as UTF-8.", field="file") from None
        if not (text and _edition(text).versions):
            raise Refusal("The file has no series.", field="file")
        return text


class EditionForm(ServiceForm):
    """It carries a local catalogue on from the page that compared it."""

    local = forms.CharField(widget=forms.HiddenInput, required=False)

    def arguments(self) -> dict[str, Any]:
        return {name: value for name, value in self.cleaned_data.items() if name != "local"}


class OfferForm(EditionForm):
    series = forms.MultipleChoiceField(label="Propose the change to", widget=forms.CheckboxSelectMultiple)
    rationale = Text(rows=2, initial="To follow the newer edition of the catalogue.", help_text=PUBLIC)


@page(Role.EDITOR, Role.COMPLIANCE, Role.MANAGER)
def edition(request: Request) -> HttpResponse:
    upload = FileForm(request, "compare")
    local = upload.result if upload.attempt(upload.text) else request.POST.get("local", "")
    offered = _edition(local)
    differing = editions.differences(offered)
    # A link to another page could not carry an uploaded file along, so that is shown whole.
    shown = paged(request, differing, len(differing) + 1 if local else SERIES_A_PAGE)
    changes = list(shown)
    waiting = editions.already_proposed(changes)
    proposable = [(each.series, each.series) for each in changes if each.series not in waiting]
    proposing, adding = (
        OfferForm(request, "offer", initial={"local": local}),
        EditionForm(request, "add", initial={"local": local}),
    )
    offer(proposing, "series", proposable)
    if proposing.run(offer_changes, offered=offered):
        for refusal in proposing.result.refused:
            messages.warning(request, f"Not proposed: {refusal}")
        return done(request, f"Proposals made: {len(proposing.result.proposed)}.", "governance:consultations")
    if adding.run(take_additions, offered=offered):
        return done(request, "Names and aliases added: {}. Closures added: {}.".format(*adding.result))
    context = {
        "local": bool(local),
        "upload": upload,
        "page": shown,
        "changes": [
            SeriesChange(each.series, each.proposed.rules.name, each.kind, each.differences, [])
            for each in changes
        ],
        "waiting": waiting,
        "proposable": proposable,
        "proposing": proposing,
        "adding": adding,
        "terms": editions.new_terms(offered),
        "closures": editions.new_closures(offered, now=request.now),
    }
    return render(request, "governance/edition.html", context)


def _edition(local: str) -> Catalogue:
    return loader.read([loader.Document("The file", local)] if local else loader.built_in())
