"""Fields that several pages of oversight and governance share."""

from collections.abc import Iterable
from typing import Any

from django import forms

from audit.selectors.records import LARGEST_ID
from bunkers.selectors import catalogue
from bunkers.web.display import words


class Id(forms.IntegerField):
    """The number of a record."""

    widget = forms.TextInput(attrs={"inputmode": "numeric", "autocomplete": "off"})

    def __init__(self, **options: Any) -> None:
        super().__init__(min_value=0, max_value=LARGEST_ID, **options)


def choice(codes: Iterable[str], none: str = "Any", **options: Any) -> forms.ChoiceField:
    """One of some codes, as they are said, after a first choice of none."""
    return forms.ChoiceField(
        choices=[("", none), *((code, words(code).capitalize()) for code in codes)], **options
    )


def every_series() -> list[tuple[str, str]]:
    """Each code with its name, to suggest."""
    return [
        (code, versions[-1].rules.name) for code, versions in sorted(catalogue.current().versions.items())
    ]


def terms(kind: str) -> list[tuple[str, str]]:
    """The catalogue's reports, locations, grades or bases, by name."""
    return sorted(
        ((each.code, each.name) for each in catalogue.current().terms[kind].values()),
        key=lambda each: each[1],
    )
