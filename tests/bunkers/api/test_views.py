"""The HTTP around the schema, and its limits."""

import json
import logging
from datetime import UTC, datetime, timedelta

import pytest
import time_machine
from django.db import connection
from django.test import Client
from graphql import get_introspection_query

from bunkers.api.kit import limits
from tests.bunkers.api.asking import Api

NEW = "application/graphql-response+json"
ME = {"query": "{ me { username } }"}


@pytest.fixture
def api(marked):
    return Api(marked)


def send(api, body, content_type="application/json", **headers):
    return api.http.post("/graphql", body, content_type, headers=api.headers("client") | headers)


def test_a_request_needs_a_live_token(api):
    for headers in ({}, {"Authorization": "Bearer ull_unknown"}, {"Authorization": "Basic YTpi"}):
        reply = api.http.post("/graphql", ME, "application/json", headers=headers)
        assert (reply.status_code, reply["WWW-Authenticate"]) == (401, "Bearer")
        assert list(reply.json()) == ["errors"]
    assert send(api, ME).json() == {"data": {"me": {"username": "client"}}}
    with time_machine.travel(datetime.now(UTC) + timedelta(days=1826)):
        assert send(api, ME).status_code == 401


def test_a_session_needs_its_csrf_token(api):
    browser = Client(enforce_csrf_checks=True)
    browser.force_login(api.agency.client.user, "django.contrib.auth.backends.ModelBackend")
    browser.cookies["csrftoken"] = token = "a" * 32
    assert browser.post("/graphql", ME, "application/json").status_code == 403
    assert browser.get("/graphql", ME).status_code == 401
    assert browser.post("/graphql", ME, "application/json", headers={"X-CSRFToken": token}).status_code == 200
    assert browser.get("/exports/prices.csv").status_code == 200


def test_the_status_of_a_bad_query_follows_the_media_type(api):
    for query in (
        "{",
        "{ nothing }",
        "query($a: Int!) { prices(first: $a) { totalCount } }",
        "subscription { a }",
    ):
        for accept, media, status in ((NEW, NEW, 400), ("application/json", "application/json", 200)):
            reply = send(api, {"query": query}, Accept=accept)
            assert (reply.status_code, reply["Content-Type"]) == (status, f"{media}; charset=utf-8"), query
            assert list(reply.json()) == ["errors"]
    assert send(api, ME, Accept=f"application/json;q=0.5, {NEW}")["Content-Type"].startswith(NEW)
    assert send(api, ME, Accept="*/*")["Content-Type"].startswith("application/json")
    assert send(api, ME, Accept="text/html").status_code == 406


def test_a_malformed_request_is_refused(api):
    deep = b'{"query": "{ me { id } }", "variables": {"a": ' + b"[" * 100_000
    for body in (b" ", b"{", b"[]", b'{"query": 1}', b'{"query": "\xff"}', b'{"query": "\\ud800"}', deep):
        assert send(api, body).status_code == 400, body[:30]
    assert send(api, json.dumps(ME), "text/plain").status_code == 415
    assert send(api, ME | {"variables": {"a": "x" * 2**20}}).status_code == 413
    assert api.http.put("/graphql").status_code == 405


def test_get_reads_and_never_writes(api):
    asked = {"query": "query($c: String!) { series(code: $c) { unit } }", "variables": '{"c": "co2"}'}
    headers = api.headers("client")
    assert api.http.get("/graphql", asked, headers=headers).json() == {"data": {"series": {"unit": "USD/t"}}}
    mutation = {"query": 'mutation { issueToken(name: "x") { error { cause } } }'}
    assert api.http.get("/graphql", mutation, headers=headers).status_code == 405


BOMB = "{ me { ...F0 } } fragment F40 on User { id } " + " ".join(
    f"fragment F{at} on User {{ ...F{at + 1} ...F{at + 1} }}" for at in range(40)
)


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ('{ price(series: "a", date: "2025-03-12") {' + " revisions {" * 14 + " id" + " }" * 16, "deep"),
        ("{" + " ".join(f"a{at}: checkpoint" for at in range(limits.MOST_ALIASES + 1)) + "}", "aliases"),
        ("{" + " checkpoint" * 101 + "}", "more than 100 times"),
        ("{" + " a" * 5001 + "}", "tokens"),
        ("{ checkpoint }" + " " * 100_000, "characters"),
        ("{ a" * 1200 + "}" * 1200, "deep"),
        (BOMB, "more than"),
        ("{ ...A } fragment A on Query { ...A }", "within itself"),
        ("{ prices(first: 1000) { edges { node { revisions { receipt } } } } }", "would cost 1,502,101"),
        ("{ prices(first: 1001) { totalCount } }", "up to 1,000 rows"),
        ("{ prices(first: -1) { totalCount } }", "up to 1,000 rows"),
    ],
    ids=lambda value: value[:20],
)
def test_a_request_over_a_limit_reads_no_price(api, query, message, django_assert_max_num_queries):
    api.headers("client")
    with django_assert_max_num_queries(1):
        assert message in api.error("client", query)["message"]


def test_a_page_size_in_a_variable_counts_towards_the_cost(api):
    query = "query($n: Int) { prices(first: $n) { edges { node { a: receipt b: receipt } } } }"
    assert api.error("client", query, n=1000)["extensions"] == {"code": "LIMIT"}
    assert len(api.ask("client", query, n=2)["edges"]) == 2


def test_real_use_is_within_the_limits(api):
    inputs = "inputs { included reasons price volume buyer seller }"
    assert api.nodes("client", "prices(first: 1000)", f"series {{ code }} date value receipt {inputs}")
    assert api.ask("client", get_introspection_query())["queryType"]["name"] == "Query"


@pytest.mark.parametrize(
    ("argument", "kind", "given"),
    [
        ("exclusions(leastEffect: $x)", "Decimal", ["NaN", "1e3", 1.5, True, "1" * 16, "", "١"]),  # noqa: RUF001
        (
            "prices(asOf: $x)",
            "DateTime",
            ["2025-03-12T10:00:00", "2025-03-12", "0001-01-01T00:00:00+08:00", 5],
        ),
        ("prices(from: $x)", "Date", ["20250312", "2025-02-30", "9999-12-31", "2025-W11-3"]),
        ("deals(ref: $x)", "String!", ["a\0b"]),
        ("logEntries(record: $x)", "ID", ["-1", "9" * 19, "one"]),
        ("decisions(state: $x)", "String", ["aproved"]),
    ],
)
def test_a_value_that_cannot_be_right_is_refused_in_words(api, argument, kind, given):
    for value in given:
        error = api.error("editor", f"query($x: {kind}) {{ {argument} {{ totalCount }} }}", x=value)
        assert error["extensions"]["code"] == "INVALID", (value, error)


def test_each_token_has_its_own_requests_a_minute(api, settings, tmp_path):
    settings.RATE_LIMIT = 2
    other = api.headers("editor") and api.headers("client")
    settings.HOME = tmp_path
    with time_machine.travel(datetime(2025, 6, 2, 9, 0, 45, tzinfo=UTC), tick=False) as clock:
        replies = [send(api, ME) for _ in range(3)]
        assert [each.status_code for each in replies] == [200, 200, 429]
        assert replies[2]["Retry-After"] == "15"
        assert api.http.get("/exports/prices.csv", headers=other).status_code == 429
        assert api.post("editor", ME["query"]).status_code == 200
        clock.shift(15)
        assert send(api, ME).status_code == 200


def test_an_unexpected_error_shows_only_a_reference_that_is_in_the_log(api, caplog):
    def failing(execute, sql, *more):
        if "bunkers_signoff" in sql:
            raise OSError("The disk holds a secret.")
        return execute(sql, *more)

    api.headers("client")
    with connection.execute_wrapper(failing), caplog.at_level(logging.ERROR):
        reply = api.post("client", "{ prices { edges { node { inputs { price } } } } }")
    [error] = reply.json()["errors"]
    assert "secret" not in reply.text
    assert (error["extensions"]["code"], error["path"]) == ("UNEXPECTED", ["prices"])
    assert [each.reference for each in caplog.records] == [error["extensions"]["reference"]]


def test_an_export_has_the_prices_asked_for(api):
    def export(query, name="client", format="csv"):
        return api.http.get(f"/exports/prices.{format}?{query}", headers=api.headers(name))

    def lines(query, name="client"):
        return b"".join(export(query, name).streaming_content).decode().splitlines()[1:]

    monday = "series=vlsfo,co2&from=2025-03-10&to=2025-03-10"
    assert [line.split(",")[4] for line in lines(monday)] == ["823.57", "603.00"]
    signed = api.ask("client", '{ price(series: "co2", date: "2025-03-10") { revisions { publishedAt } } }')
    then = signed["revisions"][0]["publishedAt"]
    assert [line.split(",")[4] for line in lines(f"{monday}&asOf={then}")] == ["822.57", "602.00"]
    assert {line.split(",")[0] for line in lines("", "products_client")} == {"cargoes"}
    assert export(monday)["Content-Disposition"] == 'attachment; filename="prices.csv"'
    refused = {
        401: [export("", None)],
        403: [export("", "contributor"), export(monday, "products_client")],
        404: [export("series=nothing")],
        400: [export("from=monday"), export("form=2025-03-10"), export("", format="pdf")],
    }
    for status, replies in refused.items():
        assert {each.status_code for each in replies} == {status}
