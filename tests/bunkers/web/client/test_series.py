"""Search, history, curves, and the methodology in words."""

from datetime import date

from django.db import connection
from django.test.utils import CaptureQueriesContext

from bunkers.catalogue.loader import Document, load
from bunkers.web.client.methodology import describe
from tests.agency import CATALOGUE, DAY, THURSDAY, Agency
from tests.bunkers.web.browsing import browser, text

CURVE = """
[series.quotes]
method = "external"

[series.curve]
method = "curve"
quotes = "quotes"
months = 3
"""


def publish_two_days(agency):
    agency.deals()
    agency.deals("605.00", "606.00", "607.00", day=THURSDAY)
    agency.sign()
    agency.sign(day=THURSDAY)


def test_a_client_lands_on_its_latest_prices(agency):
    publish_two_days(agency)
    said = text(browser(agency, "client").get("/", follow=True))
    assert "Singapore VLSFO delivered USD/t · 13 Mar 2025 606.00 +4.00 USD/t 13 Mar 2025" in said


def test_search_takes_words_in_any_order_and_leaves_out_what_is_not_published(agency):
    client = browser(agency, "client")

    def found(**asked):
        return [each.version.series for each in client.get("/series/", asked).context["quotes"]]

    assert sorted(found()) == ["barges", "co2", "vlsfo", "weekly"]
    assert found(words="HSFO rotter") == found(report="products") == found(method="low_high") == ["barges"]
    assert found(words="rotterdam vlsfo") == []


def test_the_queries_of_a_search_do_not_grow_with_its_series(week):
    client, counts = browser(week, "client"), []
    for words in ("", "vlsfo", ""):
        with CaptureQueriesContext(connection) as queries:
            client.get("/series/", {"words": words})
        counts.append(len(queries))
    assert counts[1] == counts[2]


def test_a_history_has_its_changes_and_exports_the_dates_chosen(agency):
    publish_two_days(agency)
    client = browser(agency, "client")
    whole = client.get("/series/vlsfo/")
    assert "13 Mar 2025 606.00 +4.00 3,000 Deals 12 Mar 2025 602.00" in text(whole)
    assert "13\N{NO-BREAK SPACE}Mar\N{NO-BREAK SPACE}2025: 606.00</title>" in whole.text
    part = client.get("/series/vlsfo/", {"first": THURSDAY})
    assert "602.00" not in text(part)
    exported = client.get(f"/exports/prices.csv?{part.context['export']}").getvalue()
    assert b"606.00" in exported
    assert b"602.00" not in exported
    assert "before the first day" in text(client.get("/series/vlsfo/", {"first": THURSDAY, "last": DAY}))


def test_a_curve_stands_beside_the_day_before_and_each_period_has_a_history(db):
    agency = Agency(CATALOGUE + CURVE)
    for day, level in ((DAY, 500), (THURSDAY, 503)):
        for month in (4, 5, 6):
            agency.value(level + month, "quotes", day, f"2025-0{month}")
        agency.sign("curve", day)
    client = browser(agency, "client")
    assert "2025-04 USD/t · 13 Mar 2025 507.00 +3.00" in text(client.get("/curves/"))
    assert "2025-05 508.00 +3.00 505.00 Quote" in text(client.get("/curves/curve/"))
    assert "This is the last before it." in text(client.get("/curves/curve/?date=2025-03-15"))
    assert "Choose a later one" in text(client.get("/curves/curve/?date=2025-03-01"))
    history = text(client.get("/series/curve/?period=2025-06"))
    assert "13 Mar 2025 509.00 +3.00 Quote 12 Mar 2025 506.00" in history
    assert "Price 507.00" in text(client.get(f"/series/curve/{THURSDAY}/"))


def test_a_methodology_is_told_in_words():
    book = load([Document("catalogue.toml", CATALOGUE)])
    facts = dict(describe(book, book.describing("vlsfo", date(2025, 3, 12))).facts)
    assert facts["Size"] == "500 to 3,000 t"
    assert facts["Delivery"] == "4 to 12 days forward"
    assert facts["Quality"] == "sulphur at most 0.5"
    assert facts["Cut-off"] == "19:00 Asia/Singapore"
