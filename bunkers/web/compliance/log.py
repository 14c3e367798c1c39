"""The log: searching it, one entry with its parts, and the checks of its integrity."""

from datetime import UTC, datetime, time
from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import render

from audit.models import Entry, IntegrityCheck, User
from audit.models.layouts import layouts
from audit.proofs.entries import open_entry
from audit.refusals import Refusal
from audit.selectors import log
from audit.selectors.integrity import last_check
from audit.selectors.records import get
from bunkers.selectors.log import open_to
from bunkers.selectors.surveillance import OVERSEERS
from bunkers.web.access import Request, page
from bunkers.web.compliance.fields import Id
from bunkers.web.compliance.records import Fields
from bunkers.web.forms import Day, Filters, offer, paged
from bunkers.web.steps import persons

NAMING = (
    "series",
    "date",
    "period",
    "username",
    "name",
    "title",
    "ref",
    "location",
    "grade",
    "price",
    "value",
)
"""The fields that best tell one entry from another in a list."""


class LogFilters(Filters):
    text = forms.CharField(label="Text, open or sealed")
    action = forms.CharField(label="Kind or action")
    actor = forms.TypedChoiceField(label="By", coerce=int, empty_value=None)
    record = Id(label="Record number")
    since = Day(label="From (UTC)")
    until = Day(label="To (UTC)")

    def sought(self) -> dict[str, Any]:
        self.is_valid()
        given = {name: value for name, value in self.cleaned_data.items() if value is not None}
        for name, at in (("since", time.min), ("until", time.max)):
            if name in given:
                given[name] = datetime.combine(given[name], at, UTC)
        return given


@page(*OVERSEERS)
def search(request: Request) -> HttpResponse:
    filters = LogFilters(request)
    offer(filters, "action", [(subject, "") for subject in sorted(layouts())])
    offer(filters, "actor", persons(User.objects.order_by("username"), "Anyone"))
    found = paged(request, log.search(**filters.sought()).filter(open_to(request.user)))
    rows = [(each, _naming(each)) for each in found]
    return render(request, "compliance/log.html", {"filters": filters, "page": found, "rows": rows})


@page(*OVERSEERS)
def entry(request: Request, position: int) -> HttpResponse:
    row = get(Entry.objects.filter(open_to(request.user)), position)
    opened = log.read([position])[position]
    model = layouts()[opened.subject].model
    fields = Fields(model)
    parts: dict[str, list[tuple[str, str]]] = {"open": [], "parties": [], "internal": []}
    for name, value in opened.data.items():
        part = (
            "parties"
            if name in model.parties
            else "internal"
            if name in (*model.internal, "recorded_by")
            else "open"
        )
        parts[part].append((name, fields.shown(name, value)))
    context = {
        "entry": row,
        "opened": opened,
        "parts": parts,
        "checkpoint": log.checkpoint(position + 1),
        "is_last": position + 1 == log.checkpoint().size,
    }
    return render(request, "compliance/entry.html", context)


@page(*OVERSEERS)
def integrity(request: Request) -> HttpResponse:
    context = {
        "check": last_check(),
        "page": paged(request, IntegrityCheck.objects.order_by("-id"), 15),
        "checkpoint": log.checkpoint(),
        "key": log.public_key(),
        "began_at": log.began_at(),
    }
    return render(request, "compliance/integrity.html", context)


def _naming(row: Entry) -> str:
    """Nothing, for an entry that was tampered with: the search must still work when it is most needed."""
    try:
        data = open_entry(row.position, row.text, log.sealed_parts(row.parties, row.internal)).data
    except Refusal:
        return ""
    return " · ".join(str(data[name]) for name in NAMING if name in data)
