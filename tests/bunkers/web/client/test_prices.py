"""Why this price, and its receipt."""

import re
import shlex
from html import unescape
from io import StringIO

import pytest
from django.core.management import call_command

from bunkers.engine.corrections import DealFix, Withdrawal
from bunkers.services import uploads
from bunkers.sheets.options import Options
from tests.agency import DAY, FRIDAY
from tests.bunkers.web.browsing import browser, text

PAGE = "/series/vlsfo/2025-03-12/"


@pytest.fixture
def corrected(week):
    """Wednesday's first deal goes from 600.00 to 603.00, which takes the mean from 602.00 to 603.00."""
    week.earlier = week.now
    week.correct(DealFix(deal=week.dealt[DAY][0].id, changes={"price": "603.00"}))
    return week


def test_it_shows_the_deals_used_and_why_others_were_left_out_but_no_name(agency):
    agency.deals()
    agency.deal("590.00", 100)
    agency.decide(agency.deal("603.11"))
    agency.sign()
    said = text(browser(agency, "client").get(PAGE))
    assert "Price 602.00 USD/t" in said
    used, left_out = said.split("The market that day")[1].split("Used 3")[1].split("Left out 2")
    assert "604.63" in used
    assert "590.00" not in used
    assert "Used Left out" in said
    assert "Outside the size range." in left_out
    assert "Suspected wash trade: Checked with both sides." in left_out
    assert f"Signed by editor {agency.editor.user.id}," in said
    assert not re.search(r"(Buyer|Seller|Source) D[0-9]", said)


def test_a_draft_is_shown_nowhere(agency):
    agency.deals()
    agency.assess()
    client = browser(agency, "client")
    assert client.get(PAGE).status_code == client.get(f"{PAGE}receipt/").status_code == 404
    for path in ("/prices/", "/series/", "/series/vlsfo/", f"/reports/bunkers/?date={DAY}"):
        response = client.get(path)
        assert response.status_code == 200
        assert "602.00" not in text(response)


def test_a_judgement_is_told_with_its_basis(agency):
    agency.judge("611.00")
    agency.sign()
    said = text(browser(agency, "client").get(PAGE))
    assert "In line with the spread. On the basis of a spread to another grade." in said
    assert "Filled a gap in the data" in said


def test_a_formula_leads_to_the_revision_of_its_input_that_it_used(corrected):
    client = browser(corrected, "client")
    response = client.get("/series/co2/2025-03-12/?revision=1")
    assert "factor = 3.151" in text(response)
    assert "Price 822.57" in text(response)
    assert "External value" in text(response)
    assert f'href="{PAGE}?revision=1"' in response.text
    assert f'href="{PAGE}?revision=2"' in client.get("/series/co2/2025-03-12/").text


def test_an_earlier_revision_keeps_its_own_deals_and_says_that_it_no_longer_stands(corrected):
    client = browser(corrected, "client")
    now = text(client.get(PAGE))
    assert "Price 603.00" in now
    assert "Clerical mistake: Typed wrongly." in now
    assert "600.00" not in now
    for asked in ({"revision": 1}, {"as_of": corrected.earlier.isoformat()}):
        then = text(client.get(PAGE, asked))
        assert "Price 602.00" in then
        assert "600.00" in then
        assert "Revision 1 no longer stands: the price is now 603.00." in then


def test_the_command_on_the_page_verifies_the_receipt_beside_it(corrected, tmp_path, monkeypatch):
    client = browser(corrected, "client")
    monkeypatch.chdir(tmp_path)
    for revision, figure in ((1, "602.00"), (2, "603.00")):
        page = client.get(PAGE, {"revision": revision}).text
        download = client.get(unescape(re.search(r'href="([^"]+/receipt/[^"]*)"', page)[1]))
        name = re.search(r'filename="(.+)"', download["Content-Disposition"])[1]
        (tmp_path / name).write_bytes(download.content)
        said = StringIO()
        call_command(
            *shlex.split(unescape(re.search(r">ullage (verify_receipt[^<]+)", page)[1])), stdout=said
        )
        assert f"revision {revision}, is {figure} USD/t" in said.getvalue()


def test_a_withdrawn_price_has_no_figure_and_says_why(week):
    week.correct(Withdrawal(series="weekly", date=FRIDAY))
    client = browser(week, "client")
    said = text(client.get(f"/series/weekly/{FRIDAY}/"))
    assert "Price Withdrawn" in said
    assert "Do not use it. Typed wrongly." in said
    assert "822.57" not in text(client.get("/series/weekly/")) + text(client.get("/series/?words=weekly"))


def test_imported_history_is_told_apart_and_has_no_receipt(agency):
    sheet = b"series,date,value\nvlsfo,2025-01-08,555.25\n"
    imported = uploads.import_history(data=sheet, name="old.csv", options=Options(), **agency.by("reporter"))
    client, path = browser(agency, "client"), "/series/vlsfo/2025-01-08/"
    assert client.get(path).status_code == 404
    uploads.decide_history(upload=imported.upload, approve=True, **agency.by("editor"))
    said = text(client.get(path))
    assert "Price 555.25 USD/t Basis Imported" in said
    assert "Download the receipt" not in said
    assert client.get(f"{path}receipt/").status_code == 404


def test_an_address_that_is_wrong_is_answered_in_words(week):
    client = browser(week, "client")
    for query, status, words in (
        ("?revision=2", 404, "has no revision 2"),
        ("?period=2025-04", 404, "no published price"),
        ("?as_of=2025-03-01T10:00", 404, "Try a later time"),
        ("?as_of=0001-01-01T00:00%2B10:00", 200, "cannot be right"),
        ("?as_of=soon", 200, "Enter a valid date/time"),
        ("receipt/?as_of=soon", 400, "Enter a valid date/time"),
    ):
        response = client.get(PAGE + query)
        assert (response.status_code, words in text(response)) == (status, True), query


def test_nothing_outside_a_subscription_is_shown(corrected):
    client = browser(corrected, "products_client")
    for path in (PAGE, f"{PAGE}receipt/", "/series/vlsfo/", "/curves/vlsfo/", "/reports/bunkers/"):
        assert client.get(path).status_code == 403, path
    for path in ("/prices/", "/series/", "/curves/", "/notices/", "/complaints/"):
        page = client.get(path).text
        assert not re.search(r"Singapore|Correction [0-9]|602\.00", page), path
