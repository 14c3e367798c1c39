from datetime import date

from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import include, path, register_converter

from bunkers.web import navigation
from bunkers.web.access import SIGNED_IN, Request, page


class Day:
    """`<day:...>` in an address is a date such as 2025-03-12."""

    regex = "(?:19|20|21)[0-9]{2}-[0-9]{2}-[0-9]{2}"

    def to_python(self, value: str) -> date:
        return date.fromisoformat(value)

    def to_url(self, value: date | str) -> str:
        return str(value)


@page(*SIGNED_IN)
def home(request: Request) -> HttpResponse:
    return redirect(navigation.landing(request.user))


register_converter(Day, "day")
urlpatterns = [
    path("", home, name="home"),
    *(path("", include(f"bunkers.web.{package}.urls")) for package in navigation.PACKAGES),
]
