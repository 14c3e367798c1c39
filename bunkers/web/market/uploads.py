"""The sheets that were imported, and an editor's decision on imported history."""

import json
from io import BytesIO
from typing import Any

import msgspec
from django import forms
from django.http import FileResponse, HttpResponse
from django.shortcuts import render

from audit.models.people import STAFF, Role, User
from audit.selectors import records
from audit.services import files
from bunkers.models import SheetHabits, Upload
from bunkers.selectors import catalogue
from bunkers.services.uploads import decide_history
from bunkers.sheets.options import Options
from bunkers.sheets.values import read_values
from bunkers.web.access import Request, page
from bunkers.web.display import stated, words
from bunkers.web.forms import Filters, ServiceForm, done, paged


class UploadFilters(Filters):
    kind = forms.ChoiceField(choices=[("", "All"), *Upload.Kind.choices])
    state = forms.ChoiceField(choices=[("", "All"), *Upload.State.choices])


def waiting_for(user: User) -> int:
    proposed = Upload.objects.filter(state=Upload.State.PROPOSED)
    return proposed.exclude(recorded_by=user).count() if user.role == Role.EDITOR else 0


@page(*STAFF)
def uploads(request: Request) -> HttpResponse:
    filters = UploadFilters(request)
    found = Upload.objects.filter(**filters.chosen).select_related("recorded_by").order_by("-id")
    habits = [(each.source, _stated(each.options)) for each in SheetHabits.objects.order_by("source")]
    return render(
        request, "market/uploads.html", {"filters": filters, "page": paged(request, found), "habits": habits}
    )


@page(*STAFF)
def upload(request: Request, id: int) -> HttpResponse:
    row = records.get(Upload, id)
    approval, rejection = ServiceForm(request, "approve"), ServiceForm(request, "reject")
    if approval.run(decide_history, upload=row, approve=True):
        return done(request, "The history is published, labelled as imported.")
    if rejection.run(decide_history, upload=row, approve=False):
        return done(request, "The history is rejected.")
    context: dict[str, Any] = {"upload": row, "options": _stated(row.options)}
    if (
        approval.is_bound
        or rejection.is_bound
        or (row.state == row.State.PROPOSED and request.user.role == Role.EDITOR)
    ):
        context |= {"approval": approval, "rejection": rejection}
    if row.kind == Upload.Kind.HISTORY:
        options = msgspec.json.decode(row.options, type=Options)
        context["page"] = paged(
            request, read_values(files.kept(row.digest), catalogue=catalogue.current(), options=options).rows
        )
    return render(request, "market/upload.html", context)


@page(*STAFF)
def original(request: Request, id: int) -> FileResponse:
    row = records.get(Upload, id)
    data = BytesIO(files.kept(row.digest))
    return FileResponse(data, as_attachment=True, filename=row.name, content_type="application/octet-stream")


def _stated(options: str) -> list[str]:
    """Stored options, a phrase for each."""
    return [f"{words(name)}: {stated(value)}" for name, value in json.loads(options).items()]
