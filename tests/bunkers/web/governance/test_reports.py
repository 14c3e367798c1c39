from datetime import timedelta

import time_machine

from bunkers.models import Commentary, Review, Tender
from tests.agency import OPENED
from tests.bunkers.web.browsing import browser, send, text


def test_commentary_is_signed_and_a_colleagues_revision_is_not_overwritten_unseen(agency):
    url = "/governance/commentary/?report=bunkers&date=2025-03-12"
    send(browser(agency, "editor"), url, "sign", revises=0, text="Prices rose.")
    second = browser(agency, "second_editor")
    refused = send(second, url, "sign", revises=0, text="Prices fell.")
    assert all(each in text(refused) for each in ("signed again meanwhile", "Prices rose.", "Prices fell."))
    send(second, url, "sign", revises=refused.context["form"]["revises"].value(), text="Prices fell.")
    assert list(Commentary.objects.order_by("id").values_list("revision", "text")) == [
        (1, "Prices rose."),
        (2, "Prices fell."),
    ]


def test_a_tender_is_listed_amended_and_awarded(agency):
    reporter, terms = browser(agency, "reporter"), {"issuer": "Port Fuels", "side": "buy", "product": "VLSFO"}
    assert "Port Fuels" in text(send(reporter, "/governance/tenders/", "list", report="bunkers", **terms))
    url = f"/governance/tenders/{Tender.objects.get().id}/"
    send(reporter, url, "amend", **terms, quantity="5,000 t", reason="It was stated later.")
    send(reporter, url, "end", state="awarded")
    assert Tender.objects.values_list("quantity", "state").get() == ("5,000 t", "awarded")
    assert not reporter.get("/governance/tenders/").context["page"]


def test_an_overdue_review_leaves_the_list_once_it_is_recorded(agency):
    agency.deals()
    agency.sign()
    assert "Deals used 3 Deals a day 3 Volume 3,000" in text(
        browser(agency, "editor").get("/governance/reviews/vlsfo/")
    )
    with time_machine.travel(OPENED + timedelta(days=400)):
        editor, review = browser(agency, "editor"), {"conclusion": "keep", "findings": "Still liquid."}

        def overdue():
            return {each.series for each in editor.get("/governance/reviews/?overdue=on").context["page"]}

        assert overdue() == {"vlsfo", "barges", "co2", "weekly"}
        assert "Still liquid." in text(send(editor, "/governance/reviews/vlsfo/", "review", **review))
        send(editor, "/governance/reviews/", "review", report="products", **review)
        assert overdue() == {"co2", "weekly"}
    assert Review.objects.count() == 2


def test_curve_monitoring_says_when_its_period_is_too_long(agency):
    assert "at most 366 days" in text(browser(agency, "editor").get("/governance/curves/?first=2020-01-01"))
