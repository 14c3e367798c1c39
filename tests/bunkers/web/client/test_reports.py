"""The daily report, the bulletin board, notices and the explorer."""

from bunkers.engine.corrections import DealFix
from bunkers.models import Notice
from bunkers.services import reports
from tests.agency import DAY
from tests.bunkers.web.browsing import browser, text
from tests.bunkers.web.tables.client import barge


def test_a_report_has_its_prices_its_tenders_and_its_commentary_as_text(week):
    reports.sign_commentary(report="bunkers", day=DAY, text="Quiet <b>day</b>.", **week.by("editor"))
    tender = {"issuer": "Island Power", "side": "buy", "product": "Fuel oil", "issued_on": DAY}
    reports.list_tender(report="bunkers", **tender, **week.by("editor"))
    response = browser(week, "client").get("/reports/bunkers/", {"date": DAY})
    assert "USD/t 602.00 0.00" in text(response)
    assert "Island Power buy Fuel oil" in text(response)
    assert "Quiet &lt;b&gt;day&lt;/b&gt;." in response.text


def test_todays_board_is_marked_unverified_and_refreshes_itself(agency):
    client = browser(agency, "products_client")
    page = client.get("/boards/barges/")
    assert "Unverified" in text(page)
    assert 'hx-get="/boards/barges/"' in page.text
    barge(agency, "450.00", ref="open")
    barge(agency, "451.00", ref="hidden", confidential=True)
    part = client.get("/boards/barges/", headers={"HX-Request": "true"}).text
    assert "<html" not in part
    assert "451.00" in part
    assert "Buyer open" in part
    assert "Buyer hidden" not in part
    assert "Source" not in part
    assert "hx-get" not in client.get("/boards/barges/", {"date": DAY}).text


def test_a_correction_lists_what_each_price_was_and_became(week):
    week.correct(DealFix(deal=week.dealt[DAY][0].id, changes={"price": "603.00"}))
    path = f"/notices/{Notice.objects.get().id}/"
    said = text(browser(week, "client").get(path))
    assert "12 Mar 2025 602.00 603.00" in said
    assert "822.57 823.57" in said
    assert "822.57 822.77" in said
    assert browser(week, "products_client").get(path).status_code == 404


def test_every_example_of_the_explorer_runs(week):
    client = browser(week, "client")
    examples = client.get("/explorer/").context["examples"]
    assert examples
    for name, query in examples:
        answer = client.post("/graphql", {"query": query}, content_type="application/json").json()
        assert "errors" not in answer, name
        assert all(answer["data"].values()), name
