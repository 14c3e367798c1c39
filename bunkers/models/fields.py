"""The columns that many tables share."""

from typing import Any

from django.db import models


def code(**options: Any) -> "models.CharField[str, str]":
    """The code of a series, location, grade, basis or report."""
    return models.CharField(max_length=100, **options)


def name(**options: Any) -> "models.CharField[str, str]":
    """A company's name, or other text of one line."""
    return models.CharField(max_length=200, **options)


def period() -> "models.CharField[str, str]":
    """A period's name, or empty for a spot price."""
    return models.CharField(max_length=10, blank=True)


def figure() -> "models.CharField[str | None, str | None]":
    """A decimal number as text, because SQLite would keep a DecimalField in binary floating point."""
    return models.CharField(max_length=40, null=True)


def positions() -> Any:
    """A list of log positions."""
    return models.JSONField(default=list)
