"""What every page rests on: landing, static files, error pages, filters and charts."""

import re
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from django.db import connection
from django.test import Client
from django.urls import URLPattern, get_resolver

from bunkers.web import charts, display
from tests.bunkers.web.browsing import SIGNED_IN, browser, send, text

SINGAPORE_EVENING = datetime(2025, 3, 12, 11, tzinfo=UTC)


def test_each_role_lands_on_its_own_work_and_can_open_all_of_its_menu(agency):
    landings = {}
    for role in SIGNED_IN:
        client = browser(agency, role)
        response = client.get("/", follow=True)
        landings[role] = response.request["PATH_INFO"]
        menu = re.search(r'<nav class="menu".*?</nav>', response.text, re.DOTALL)[0]
        assert {client.get(url).status_code for url in re.findall(r'href="([^"]+)"', menu)} <= {200, 302}
    assert landings["editor"] == "/desk/"
    assert landings["reporter"] == "/market/enter/"
    assert landings["contributor"] == "/market/deals/"
    assert len(set(landings.values())) == len(SIGNED_IN)
    assert Client().get("/").url == "/account/sign-in/?next=/"


def test_no_address_is_outside_the_tables_but_those_of_the_other_doors():
    loose = {str(each.pattern) for each in get_resolver().url_patterns if isinstance(each, URLPattern)}
    assert {address.partition("/")[0] for address in loose} <= {"healthz", "metrics", "graphql", "exports"}


def test_every_file_that_a_page_asks_for_is_served_with_nothing_collected(agency):
    client = Client()
    wanted = set(re.findall(r'"(/static/[^"]+)"', client.get("/account/sign-in/").text))
    assert any("htmx" in path for path in wanted)
    for path in wanted:
        response = client.get(path)
        assert response.status_code == 200
        assert response.getvalue()


def test_an_unexpected_error_shows_only_a_reference_that_the_log_has_too(agency, caplog):
    client = browser(agency, "editor")
    client.raise_request_exception = False

    def failing(execute, sql, params, many, context):
        raise RuntimeError("the disk is on fire")

    with connection.execute_wrapper(failing):
        response = client.get("/desk/")
    reference = re.search(r"reference: ([0-9a-f]{12})", text(response))[1]
    assert response.status_code == 500
    assert "fire" not in response.text
    assert any(reference in each.getMessage() and "fire" in str(each.exc_info) for each in caplog.records)


@pytest.mark.parametrize(
    "path",
    ["/nowhere/", "/desk/vlsfo/2025-02-30/", "/desk/vlsfo/2025-03-15/", "/desk/vlsf/2025-03-12/",
     "/desk/vl%00/2025-03-12/", f"/market/deals/{10**30}/", f"/account/reset/{10**30}/x/"],
)  # fmt: skip
def test_what_is_not_there_is_not_found(agency, path):
    response = browser(agency, "editor").get(path)
    assert (response.status_code, "Not found" in text(response)) == (404, True)


def test_a_form_from_elsewhere_is_refused(agency):
    client = Client(enforce_csrf_checks=True)
    client.force_login(agency.editor.user)
    response = send(client, "/account/tokens/", "issue", name="x", days=1)
    assert (response.status_code, agency.editor.user.tokens.count()) == (403, 0)
    assert "Nothing was recorded" in text(response)


def test_figures_keep_their_decimals_and_times_show_their_zone():
    assert [display.figure(each) for each in ("1234.50", Decimal("1E+3"), 0, None)] == [
        "1,234.50",
        "1,000",
        "0",
        "\u2013",
    ]
    assert [re.sub("<.*?>", "", display.change(each)) for each in ("1.50", "-0.25", "-0.00")] == [
        "+1.50",
        "-0.25",
        "0.00",
    ]
    assert display.price({"value": "2", "low": "1", "high": "3"}) == "1 \u2013 3"
    assert ">19:00 UTC+8<" in display.clock(SINGAPORE_EVENING, "Asia/Singapore")
    assert ">19:00 UTC+8<" in display.clock(SINGAPORE_EVENING, "Asia/Shanghai")
    assert ">16:30 UTC+5:30<" in display.clock(SINGAPORE_EVENING, "Asia/Kolkata")
    assert "2025 07:00 EDT<" in display.moment(SINGAPORE_EVENING, "America/New_York")
    assert display.days((date(2025, 3, 31), date(2025, 4, 2))) == "31 Mar \u2013 2 Apr"
    assert "&lt;b&gt;" in display.badge("<b>")


@pytest.mark.parametrize(
    ("low", "high", "ticks"),
    [("600", "604.63", "600 601 602 603 604 605"), ("-0.3", "0.4", "-0.4 -0.2 0.0 0.2 0.4"),
     ("0", "0", "-1.0 -0.5 0.0 0.5 1.0"), ("500", "500", "494 496 498 500 502 504 506")],
)  # fmt: skip
def test_an_axis_has_round_ticks_that_take_in_its_figures(low, high, ticks):
    axis = charts.figure_axis([Decimal(low), Decimal(high)])
    assert [label for _, label in axis.ticks] == ticks.split()
    assert (axis.ticks[0][0], axis.ticks[-1][0]) == (charts.BOTTOM, charts.TOP)


def test_a_line_breaks_where_it_has_no_figure_and_its_names_stay_text():
    line = charts.Line("<i>", [("a", "0"), ("b", "5"), ("c", None), ("<d>", "5")])
    drawn = charts.line_chart([line, line], title="<b>")
    assert 'd="M76 272L332 26M844 26"' in drawn
    assert not re.search("<[bid]>", drawn)
    assert charts.line_chart([charts.Line("none", [("a", None)])], title="") == ""
