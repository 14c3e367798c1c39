"""The menu, and the page on which each role lands."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.urls import resolve, reverse

from audit.models.people import REPORTING, User
from audit.selectors import log
from bunkers.web.access import roles_of

PACKAGES = ("desk", "market", "compliance", "governance", "client", "account")


@dataclass(frozen=True)
class Link:
    """An entry of a sub-package's `NAVIGATION`. It shows to the roles of its view, or to `only` some of them.

    The roles in `lands` start on it. `count` says how many things wait there for a user.
    """

    section: str
    label: str
    name: str
    lands: Collection[str] = ()
    only: Collection[str] = ()
    count: Callable[[User], int] | None = None


def links(user: User) -> Iterator[Link]:
    for package in PACKAGES:
        for link in import_module(f"bunkers.web.{package}.urls").NAVIGATION:
            if user.role in (link.only or roles_of(resolve(reverse(link.name)).func)):
                yield link


def landing(user: User) -> str:
    return reverse(max(links(user), key=lambda link: user.role in link.lands).name)


def frame(request: HttpRequest) -> dict[str, Any]:
    """The context of the base template. The menu is made only for a page that shows it."""
    return {
        "agency": settings.AGENCY,
        "demonstration": log.is_demonstration,
        "reporting": lambda: request.user.is_authenticated and request.user.role in REPORTING,
        "menu": lambda: _menu(request),
    }


def _menu(request: HttpRequest) -> list[tuple[str, list[dict[str, Any]]]]:
    """By section, with the user's own work first."""
    user = request.user
    if not user.is_authenticated:
        return []
    addressed = [(link, reverse(link.name)) for link in links(user)]
    current = max((url for _, url in addressed if request.path.startswith(url)), key=len, default="")
    sections: dict[str, list[dict[str, Any]]] = {
        link.section: [] for link, _ in addressed if user.role in link.lands
    }
    for link, url in addressed:
        count = link.count(user) if link.count else 0
        entry = {"label": link.label, "url": url, "count": count, "current": url == current}
        sections.setdefault(link.section, []).append(entry)
    return list(sections.items())
