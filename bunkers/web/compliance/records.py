"""Any record's history, with each field before and after."""

import json
from collections.abc import Mapping
from datetime import date, datetime
from functools import cache
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.urls import resolve, reverse
from django.utils.html import format_html

from audit.models import User
from audit.models.people import STAFF
from audit.models.records import Record
from audit.selectors import records
from bunkers.selectors.log import readable
from bunkers.web import display
from bunkers.web.access import Request, page, roles_of

LONGEST_UNFOLDED = 160
PAGES = {
    "alert": "compliance:alert",
    "company": "market:company",
    "complaint": "compliance:complaint",
    "consultation": "governance:consultation",
    "correction": "governance:correction",
    "deal": "market:deal",
    "escalation": "compliance:escalation",
    "exclusion": "compliance:exclusion",
    "tender": "governance:tender",
    "upload": "market:upload",
    "user": "governance:user",
    "value": "market:value",
}


class Fields:
    """Shows the fields of one kind of record."""

    def __init__(self, model: type[Record]) -> None:
        self.model = model
        self.sealed = {*model.parties, *model.internal}
        self.username = cache(
            lambda id: User.objects.values_list("username", flat=True).filter(id=id).first()
        )

    def shown(self, name: str, value: Any) -> str:
        if value is None or value in ("", [], {}):
            return display.NOTHING
        related = next(
            (each.related_model for each in self.model._meta.concrete_fields if each.name == name), None
        )
        if related is User:
            return self.username(value) or str(value)
        if related:
            return format_html('<a href="{}">{}</a>', reverse("compliance:record", args=[value]), value)
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, date):
            return display.moment(value) if isinstance(value, datetime) else display.day(value)
        if isinstance(value, Mapping | list):
            if len(text := json.dumps(value, ensure_ascii=False)) <= LONGEST_UNFOLDED:
                return format_html("<code>{}</code>", text)
            whole = json.dumps(value, ensure_ascii=False, indent=1)
            return format_html(
                '<details><summary>Show</summary><pre class="tall" tabindex="0">{}</pre></details>', whole
            )
        return str(value)


def own_page(row: Record, reader: User) -> str:
    """The address of the page on which a record is worked on, if it has one that the reader may open."""
    if row.subject in PAGES:
        address = reverse(PAGES[row.subject], args=[row.id])
        return address if reader.role in roles_of(resolve(address).func) else ""
    return ""


@page(*STAFF)
def record(request: Request, id: int) -> HttpResponse:
    row = readable(request.user, id)
    fields = Fields(type(row))
    steps = [
        (
            step,
            step.action.partition(".")[2],
            [
                (
                    each.field,
                    each.field in fields.sealed,
                    fields.shown(each.field, each.before),
                    fields.shown(each.field, each.after),
                )
                for each in step.changes
            ],
        )
        for step in records.timeline(row)
    ]
    context = {"record": row, "steps": steps, "own_page": own_page(row, request.user)}
    return render(request, "compliance/record.html", context)
