from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import include, path

from bunkers.web import navigation
from bunkers.web.access import SIGNED_IN, Request, page


@page(*SIGNED_IN)
def home(request: Request) -> HttpResponse:
    return redirect(navigation.landing(request.user))


urlpatterns = [
    path("", home, name="home"),
    *(path("", include(f"bunkers.web.{package}.urls")) for package in navigation.PACKAGES),
]
