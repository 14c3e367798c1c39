"""One day across the roles, by clicks and keys alone."""

import json
from pathlib import Path

import pytest
from django.core.management import call_command
from django.utils import timezone
from playwright.sync_api import expect

from audit.services.accounts import reset_password
from bunkers.models import Deal
from bunkers.services.jobs import work_off
from tests.bunkers.web.tables.client import announced

pytestmark = pytest.mark.browser

SHEET = """Ref,Traded,Received,Price,Buyer,Seller,Source,Port,Product,Terms,Qty (mt),Delivery
A1,{day} 10:00,{day} 14:00,600.00,Alder Lines,Birch Fuel,Birch Fuel,{terms}
A2,{day} 11:00,{day} 14:00,601.00,Cedar Lines,Dune Fuel,Dune Fuel,{terms}
A3,{day} 12:00,{day} 14:00,605.00,Elm Lines,Fir Fuel,Fir Fuel,{terms}
A4,{day} 13:00,{day} 14:00,606.00,Gorse Oil,Gorse Oil,Gorse Oil,{terms}
""".format(day="14 Mar 2025", terms="Singapore,VLSFO,delivered,1000,21 Mar 2025")
SERIES = "Singapore VLSFO delivered"


def follow(page, name):
    page.get_by_role("link", name=name).first.click()


def press(within, name):
    within.get_by_role("button", name=name, exact=True).click()


def unfold(page, title):
    page.get_by_text(title, exact=True).click()
    return page.locator("details[open]", has_text=title)


def says(page, words):
    expect(page.get_by_role("main")).to_contain_text(words)


def home(window, name):
    page = window(name)
    page.goto("/")
    return page


def test_a_day_from_the_sheet_to_a_correction_and_a_comment(agency, window, tmp_path):
    reporter, editor, officer, client = (
        home(window, name) for name in ("reporter", "editor", "compliance", "client")
    )

    follow(reporter, "Upload a sheet")
    sheet = {"name": "friday.csv", "mimeType": "text/csv", "buffer": SHEET.encode()}
    reporter.locator("[type=file]").set_input_files(sheet)
    says(reporter, "How it was read")
    assert not Deal.objects.exists()
    press(reporter, "Import 4 rows")
    expect(reporter.get_by_role("status")).to_contain_text("4")
    work_off(now=timezone.now())

    # Gorse Oil dealt with itself.
    follow(reporter, "Board")
    follow(reporter, SERIES)
    says(reporter, "Affiliates flag")
    proposal = unfold(reporter, "Propose to exclude the deal")
    proposal.get_by_label("Reason").select_option("wash_trade")
    proposal.get_by_label("Rationale").fill("Buyer and seller are one company.")
    press(proposal, "Propose")
    says(reporter, "waits for an editor")

    follow(editor, "Decisions")
    says(editor, "goes from 603.00 to 602.00")
    press(unfold(editor, "Approve it"), "Approve")
    says(editor, "The decision is in effect.")
    work_off(now=timezone.now())
    follow(editor, "Board")
    follow(editor, SERIES)
    press(editor, "Sign and publish")
    says(editor, "Signed and published vlsfo.")

    follow(officer, "Exclusions")
    officer.locator("tbody a[href^='/compliance/exclusions/']").first.click()
    says(officer, "Buyer and seller are one company.")
    officer.get_by_label("What you found").fill("The register bears it out.")
    press(officer, "Uphold")
    expect(officer.get_by_role("status")).to_contain_text("upheld")

    follow(client, "Series")
    follow(client, SERIES)
    client.locator("a[href^='/series/vlsfo/2025-03-14/']").first.click()
    for words in ("Why this price", "602.00", "Buyer and seller are one company."):
        says(client, words)
    expect(client.locator("body")).not_to_contain_text("Gorse")
    with client.expect_download() as receipt:
        follow(client, "Download the receipt")
    key = tmp_path / "key.txt"
    with key.open("w") as file:
        call_command("public_key", stdout=file)
    call_command("verify_receipt", Path(receipt.value.path()), f"--key={key.read_text().strip()}")

    follow(reporter, "Deals")
    follow(reporter, "A1")
    follow(reporter, "Propose a correction")
    reporter.get_by_label("Price", exact=True).fill("603.00")
    press(reporter, "Add this fix")
    reporter.get_by_label("Ground").select_option("clerical")
    reporter.get_by_label("Rationale").fill("A price was typed wrongly.")
    press(reporter, "Propose, and see the preview")
    says(reporter, "No price moves until")
    editor.goto(reporter.url)
    press(editor, "Approve and publish")
    says(editor, "being published")
    work_off(now=timezone.now())
    client.goto("/series/vlsfo/2025-03-14/")
    for words in ("603.00", "Revision 2", "A price was typed wrongly."):  # (603 + 601 + 605) / 3
        says(client, words)

    agency.clock = timezone.now()
    announced(agency)
    follow(client, "Consultations")
    follow(client, "Smaller stems")
    client.get_by_label("Your comment").fill("<b>We agree.</b>")
    press(client, "Send the comment")
    expect(client.locator(".timeline")).to_contain_text("<b>We agree.</b>")


def test_a_reporter_signs_in_and_enters_deals_without_the_mouse(agency, window):
    reset_password(user=agency.reporter.user, password="a long pass phrase", **agency.by("reporter"))
    page = home(window, "visitor")

    def type_in(*fields):
        expect(page.locator("input:focus")).to_be_visible()
        for text in fields:
            page.keyboard.type(text)
            page.keyboard.press("Tab")
        page.keyboard.press("Shift+Tab")
        with page.expect_navigation():
            page.keyboard.press("Enter")

    type_in("reporter", "a long pass phrase")
    parties = "Birch Fuel", "Alder Lines", ""
    type_in("singapore vlsfo dob", "", "601.25", "500-700", *parties, "+7", "", "Birch Fuel", "B7")
    expect(page.get_by_label("Volume", exact=True)).to_be_focused()
    expect(page.get_by_label("Price", exact=True)).to_have_value("601.25")
    page.keyboard.press("Control+A")
    type_in("1,500")
    deal = Deal.objects.get()
    assert (deal.price, deal.volume, str(deal.delivery_start)) == ("601.25", "1500", "2025-03-21")
    expect(page.get_by_label("Price", exact=True)).to_be_focused()


def test_the_explorer_runs_its_examples_and_searches_the_schema(week, window):
    page = home(window, "client")
    follow(page, "API explorer")
    expect(page.locator("#outcome")).to_contain_text("Answered")
    for number in range(1, page.locator("#example option").count()):
        page.get_by_label("Example").select_option(index=number)
        expect(page.locator("#outcome")).to_contain_text("Answered")

    page.get_by_label("Query").fill('{ price(series: "co2", date: "2025-03-12") { value } }')
    page.keyboard.press("Control+Enter")
    expect(page.locator("#answer")).to_contain_text("822.57")
    assert json.loads(page.locator("#answer").inner_text()) == {"data": {"price": {"value": "822.57"}}}
    page.get_by_label("Find a type or field").fill("priceChanges")
    expect(page.locator("#schema details")).to_have_count(1)
