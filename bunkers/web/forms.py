"""Forms that run a service, and forms that filter a list."""

import re
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Page, Paginator
from django.http import HttpResponse
from django.shortcuts import redirect

from audit.refusals import Refusal
from bunkers.engine import numbers
from bunkers.engine.market import YEARS
from bunkers.web.access import Request

PAGE_SIZE = 50
_GROUPED = re.compile(r"-?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]+)?")


class ServiceForm(forms.Form):
    """Its fields are named after a service's keywords. `action` tells apart the forms of one page."""

    folded: Sequence[str] = ()
    """Fields that are seldom needed. They stand under `fold_title`, in this order."""
    fold_title = ""

    def __init__(self, request: Request, action: str = "form", **options: Any) -> None:
        sent = request.method == "POST" and request.POST.get("action", "form") == action
        data, files = (request.POST, request.FILES) if sent else (None, None)
        super().__init__(data, files, auto_id=f"{action}-%s", label_suffix="", **options)
        self.request, self.action = request, action
        self.result: Any = None

    @property
    def main_fields(self) -> list[forms.BoundField]:
        return [each for each in self.visible_fields() if each.name not in self.folded]

    @property
    def folded_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.folded if name in self.fields]

    def arguments(self) -> dict[str, Any]:
        """The service's keywords. Override it where they are not the fields; it may raise a refusal."""
        return self.cleaned_data

    def run(self, service: Callable[..., Any], /, **more: Any) -> bool:
        """If the form was sent and is valid, call the service as the user. Returns whether that worked."""
        request = self.request
        return self.attempt(lambda: service(**self.arguments() | more, actor=request.actor, now=request.now))

    def renew(self, field: str, value: Any) -> None:
        """Bring a hidden record of what the user saw up to date, on a page that now shows something newer."""
        if self.is_bound:
            self.data = self.request.POST.copy()
            self.data[field] = str(value)

    def attempt(self, work: Callable[[], Any]) -> bool:
        """As `run`, for any work. Its answer is kept in `result`, and a refusal lands on its field."""
        if not self.is_valid():
            return False
        try:
            self.result = work()
        except Refusal as refusal:
            shown = refusal.field in self.fields and not self[refusal.field].is_hidden
            self.add_error(refusal.field if shown else None, [refusal.message, *refusal.details])
            return False
        return True


class Filters(forms.Form):
    """A list's filters, read from the address. One that is not understood is shown as such, and left out."""

    def __init__(self, request: Request) -> None:
        super().__init__(request.GET, auto_id="filter-%s", label_suffix="")
        for field in self.fields.values():
            field.required = False

    @property
    def chosen(self) -> dict[str, Any]:
        self.is_valid()
        return {name: value for name, value in self.cleaned_data.items() if value not in (None, "", False)}


class Text(forms.CharField):
    """Some sentences."""

    def __init__(self, *, rows: int = 3, **options: Any) -> None:
        super().__init__(widget=forms.Textarea({"rows": rows}), **options)

    def to_python(self, value: Any) -> str:
        return (super().to_python(value) or "").replace("\r\n", "\n")


class ReasonForm(ServiceForm):
    reason = Text(rows=2)


class Figure(forms.Field):
    """An exact decimal, which may have commas between its thousands."""

    widget = forms.TextInput(attrs={"inputmode": "decimal", "autocomplete": "off", "class": "figure"})

    def to_python(self, value: Any) -> Decimal | None:
        text = str(value or "").strip()
        try:
            return (
                numbers.parse(text.replace(",", "") if _GROUPED.fullmatch(text) else text, "")
                if text
                else None
            )
        except Refusal as refusal:
            raise forms.ValidationError(refusal.message) from None


class Day(forms.DateField):
    widget = forms.DateInput({"type": "date"}, "%Y-%m-%d")
    input_formats = ["%Y-%m-%d"]

    def validate(self, value: date | None) -> None:
        super().validate(value)
        if value and value.year not in YEARS:
            raise forms.ValidationError(f"The year {value.year} cannot be right.")


class Suggesting(forms.TextInput):
    """Free text, with suggestions as it is typed: each a value and its description."""

    template_name = "parts/suggesting.html"

    def __init__(self, suggestions: Iterable[tuple[str, str]] = ()) -> None:
        super().__init__({"autocomplete": "off"})
        self.suggestions = list(suggestions)

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        return super().get_context(name, value, attrs) | {"suggestions": self.suggestions}


def offer(form: forms.BaseForm, field: str, choices: Iterable[tuple[Any, Any]]) -> None:
    """Give a field the choices, or if it is free text the suggestions, that are known only at run time."""
    if isinstance(target := form.fields[field], forms.ChoiceField):
        target.choices = list(choices)
    else:
        target.widget = Suggesting(choices)


def done(request: Request, message: str, to: str = "", *arguments: Any) -> HttpResponse:
    """Say what was done, and go to a named page or an address, or else back to this page."""
    messages.success(request, message)
    return redirect(to or request.get_full_path(), *arguments)


def paged(request: Request, rows: Any, size: int = PAGE_SIZE) -> Page[Any]:
    """The page of a queryset or list that the address asks for."""
    return Paginator(rows, size).get_page(request.GET.get("page"))
