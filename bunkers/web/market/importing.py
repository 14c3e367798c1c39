"""Uploading a sheet. The browser sends the file for each preview, so a preview stores nothing."""

import re
from collections.abc import Callable
from hashlib import sha256
from typing import Any

import msgspec
from django import forms
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django_htmx.http import HttpResponseClientRedirect

from audit.refusals import Refusal
from bunkers.models import Upload
from bunkers.selectors import catalogue, companies
from bunkers.services import uploads
from bunkers.services.market import SUBMITTERS
from bunkers.sheets.options import Options
from bunkers.sheets.reading import MOST_BYTES, counted
from bunkers.web.access import Request, page
from bunkers.web.forms import ServiceForm, Text, done, offer

MOST_SHOWN = 200
SAMPLE = 15
_IMPORTS: dict[str, Callable[..., uploads.Imported]] = {
    Upload.Kind.DEALS: uploads.import_deals,
    Upload.Kind.VALUES: uploads.import_values,
    Upload.Kind.HISTORY: uploads.import_history,
}
_OPTION = re.compile(
    r"--(timezone|date-order|decimal-mark|encoding|worksheet|column|where|series|ambiguous-time)"
)


class SheetForm(ServiceForm):
    fold_title = "Options that settle how it is read"
    file = forms.FileField(help_text="CSV, TSV, xlsx, xls or ods.")
    kind = forms.ChoiceField(
        label="It holds",
        choices=[
            (Upload.Kind.DEALS, "Deals, bids and offers"),
            (Upload.Kind.VALUES, "External values"),
            (Upload.Kind.HISTORY, "Our own past prices"),
        ],
    )
    source = forms.CharField(required=False, help_text="Who sent it. Their saved habits apply.")
    date_order = forms.ChoiceField(
        required=False, choices=[("", "Work it out"), ("dmy", "dmy: day first"), ("mdy", "mdy: month first")]
    )
    decimal_mark = forms.ChoiceField(
        required=False,
        choices=[("", "Work it out"), ("point", "point: 1,234.50"), ("comma", "comma: 1.234,50")],
    )
    timezone = forms.CharField(label="Time zone", required=False, help_text="By default, each market's own.")
    ambiguous_time = forms.ChoiceField(
        label="Repeated time",
        required=False,
        choices=[("", "Ask"), ("earlier", "earlier"), ("later", "later")],
        help_text="When the clocks go back.",
    )
    encoding = forms.CharField(required=False, help_text="Such as cp1252 or gbk.")
    worksheet = forms.CharField(required=False)
    series = forms.CharField(required=False, help_text="For a file of only dates and values.")
    columns = Text(
        rows=2,
        required=False,
        help_text="One HEADER=FIELD on each line, such as Qty=volume or Vessel=ignore.",
    )
    where = Text(rows=1, label="Only rows with", required=False, help_text="One HEADER=VALUE on each line.")
    save_habits = forms.BooleanField(
        label="Keep these options for this source's later sheets", required=False
    )

    def __init__(self, request: Request) -> None:
        super().__init__(request, "upload", initial={"kind": request.GET.get("kind")})
        self.digest = ""
        self.folded = [name for name in self.fields if name not in ("file", "kind", "source")]
        offer(
            self,
            "timezone",
            ((zone, "") for zone in sorted({each.rules.timezone for each in catalogue.current()})),
        )
        if request.user.on_staff:
            offer(self, "source", companies.suggestions())
        else:
            for name in ("kind", "source", "series", "save_habits"):
                del self.fields[name]

    @property
    def confirmed(self) -> bool:
        """Whether Import was pressed under a preview of just this file and these options."""
        return bool(self.digest) and self.data.get("seen") == self.digest

    def read(self) -> uploads.Imported:
        """A dry run, unless it is confirmed."""
        given = self.cleaned_data
        by: dict[str, Any] = {"actor": self.request.actor, "now": self.request.now}
        file, kind, options = given["file"], given.get("kind", Upload.Kind.DEALS), self._options()
        if file.size > MOST_BYTES:
            raise Refusal(f"The file is larger than {MOST_BYTES // 2**20} MB. Split it.", field="file")
        if given.get("save_habits") and not options.source:
            raise Refusal("Name the source whose habits these are.", field="source")
        data = file.read()
        self.digest = sha256(msgspec.json.encode([kind, options]) + data).hexdigest()
        imported = _IMPORTS[kind](
            data=data, name=file.name, options=options, dry_run=not self.confirmed, **by
        )
        if self.confirmed and given.get("save_habits"):
            uploads.save_habits(options=options, **by)
        return imported

    def in_its_words(self, message: str) -> str:
        """A reader's message, with the shell's name for an option replaced by this form's."""

        def label(option: re.Match[str]) -> str:
            name = {"column": "columns"}.get(option[1], option[1].replace("-", "_"))
            return f"“{self.base_fields[name].label or name.replace('_', ' ').capitalize()}”"

        return _OPTION.sub(label, message)

    def _options(self) -> Options:
        given = {name: self.cleaned_data[name] for name in Options.__struct_fields__ if name in self.fields}
        for name in ("columns", "where"):
            lines = [line for line in given[name].splitlines() if line.strip()]
            if stray := next((line for line in lines if "=" not in line), None):
                raise Refusal(
                    f'"{stray[:40]}" has no "=". Write the header, "=", and then the rest.', field=name
                )
            given[name] = {
                head.strip(): rest.strip() for head, _, rest in (line.partition("=") for line in lines)
            }
        return Options(**given)


@page(*SUBMITTERS)
def upload_sheet(request: Request) -> HttpResponse:
    form = SheetForm(request)
    context: dict[str, Any] = {"form": form}
    if form.attempt(form.read):
        if form.confirmed:
            response = _imported(request, form.result)
            return HttpResponseClientRedirect(response["Location"]) if request.htmx else response
        context |= _preview(form, form.result)
    return render(request, "market/preview.html" if request.htmx else "market/upload_sheet.html", context)


def _preview(form: SheetForm, imported: uploads.Imported) -> dict[str, Any]:
    reading = imported.reading
    return {
        "imported": imported,
        "problems": [form.in_its_words(each) for each in imported.problems[:MOST_SHOWN]],
        "more_problems": max(0, len(imported.problems) - MOST_SHOWN),
        "warnings": [form.in_its_words(each) for each in reading.warnings[:MOST_SHOWN]],
        "notes": [form.in_its_words(each) for each in reading.notes],
        "columns": list(reading.columns.items()),
        "sample": reading.rows[:SAMPLE],
        "kind": form.cleaned_data.get("kind", Upload.Kind.DEALS),
    }


def _imported(request: Request, imported: uploads.Imported) -> HttpResponse:
    upload, rows = imported.upload, counted(imported.added, "row")
    if upload is None:
        return done(request, "Every row is on record already.")
    if upload.kind == Upload.Kind.HISTORY:
        return done(
            request, f"Proposed {rows}. They show once an editor approves them.", "market:upload", upload.id
        )
    repeated = f"; {imported.repeated:,} were on record already" if imported.repeated else ""
    listing = reverse("market:deals" if upload.kind == Upload.Kind.DEALS else "market:values")
    return done(request, f"Imported {rows}{repeated}.", f"{listing}?upload={upload.id}")
