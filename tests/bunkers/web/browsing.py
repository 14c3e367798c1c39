"""Using the pages as a member of the cast."""

from html import unescape
from typing import NamedTuple

from django.test import Client
from django.utils.html import strip_tags

REPORTING = {"reporter", "editor"}
STAFF = REPORTING | {"compliance", "manager"}
READERS = STAFF | {"client"}
SIGNED_IN = READERS | {"contributor"}
ANYONE = SIGNED_IN | {"visitor"}
SEALED = "Zzsealed"
"""Put it in every sealed field of a table's records. No client, contributor or visitor may be shown it."""


class Row(NamedTuple):
    """One address, and the roles that may open it. Those in `hidden_from` are refused this one record."""

    name: str
    roles: set[str]
    arguments: tuple = ()
    query: str = ""
    hidden_from: set[str] = frozenset()


def browser(agency, name):
    """A client that is signed in as one of the cast, or as nobody for "visitor"."""
    client = Client()
    if name != "visitor":
        client.force_login(getattr(agency, name).user)
    return client


def send(client, url, action="form", /, **fields):
    """Send one of a page's forms, and follow where it leads."""
    return client.post(url, {"action": action, **fields}, follow=True)


def text(response):
    """What a page says, without its markup."""
    return " ".join(unescape(strip_tags(response.content.decode().replace("<", " <"))).split())
