"""Ullage's answers, timed from the query's text to the bytes of the response."""

from typing import Any

import msgspec
from django.db import transaction
from django.test import Client
from django.urls import reverse

from audit.selectors import people
from benchmarks.probes.timing import typical
from benchmarks.queries import QUERIES, SERIES, feed_page
from benchmarks.sizes import LAST_SIGNED
from bunkers.api.kit.callers import Caller
from bunkers.api.kit.running import Operation
from config.schema import schema


def answer(query: str) -> Any:
    """What a client gets under the query's one root field."""
    found = Operation(schema, Caller(people.named("client")), query).run()
    assert not found.get("errors"), found["errors"]
    [data] = msgspec.json.decode(msgspec.json.encode(found["data"])).values()
    assert data, f"Nothing came of {query}"
    return data


def recent_cursor() -> str:
    """Where the feed stands for a mirror that has yet to read the last day."""
    after, arguments = "", f'series: ["{SERIES}"], asOf: "{LAST_SIGNED}T00:00:00Z", first: 1000'
    while True:
        page = answer(f"{{ priceChanges({arguments} {after}) {{ pageInfo {{ hasNextPage endCursor }} }} }}")
        if not page["pageInfo"]["hasNextPage"]:
            return page["pageInfo"]["endCursor"]
        after = f'after: "{page["pageInfo"]["endCursor"]}"'


def ours(*, query: str) -> dict[str, Any]:
    text, client = feed_page(recent_cursor()) if query == "feed" else QUERIES[query], people.named("client")
    found = answer(text)
    nodes = [edge["node"] for edge in found["edges"]] if "edges" in found else [{}]
    assert nodes, f"Nothing came of {text}"
    return {
        "seconds": typical(lambda: msgspec.json.encode(Operation(schema, Caller(client), text).run())),
        "prices": len(nodes),
        "inputs": sum(len(node.get("inputs", ())) for node in nodes),
    }


@transaction.atomic
def board() -> dict[str, Any]:
    """The editor's session is rolled back, so the store stays as it was built."""
    browser = Client(headers={"host": "localhost"})
    browser.force_login(people.named("editor"), backend="django.contrib.auth.backends.ModelBackend")

    def look() -> None:
        response = browser.get(reverse("desk:board"), {"date": LAST_SIGNED.isoformat()})
        assert response.status_code == 200, response

    seconds = typical(look)
    transaction.set_rollback(True)
    return {"seconds": seconds}
