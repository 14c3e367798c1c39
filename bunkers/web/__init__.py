"""The pages. Each sub-package has its own `urls.py`, with its addresses and its navigation."""

from datetime import date

from django.urls import register_converter


class Day:
    """`<day:...>` in an address is a date such as 2025-03-12."""

    regex = "(?:19|20|21)[0-9]{2}-[0-9]{2}-[0-9]{2}"

    def to_python(self, value: str) -> date:
        return date.fromisoformat(value)

    def to_url(self, value: date | str) -> str:
        return str(value)


register_converter(Day, "day")
