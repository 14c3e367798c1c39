from bunkers.models import Exclusion
from tests.bunkers.web.browsing import browser, send, text

QUEUE = "/compliance/exclusions/"


def two_exclusions(agency):
    low, *_, high = agency.deals("596", "600", "601", "602", "606")
    agency.decide(low, note="Both sides share a director.")
    agency.decide(high, reason="off_market")
    return low, high, *Exclusion.objects.order_by("id")


def test_the_queue_is_filtered_and_a_review_leads_to_the_next(agency):
    low, high, first, second = two_exclusions(agency)
    officer = browser(agency, "compliance")

    def listed(query):
        return list(officer.get(f"{QUEUE}?{query}").context["page"])

    assert listed("") == listed(f"person={agency.editor.id}&location=singapore") == [first, second]
    assert listed("reason=off_market") == listed(f"source={high.source}") == [second]
    assert listed("older_than_days=1") == listed("least_effect=50") == listed("location=rotterdam") == []

    evidence = text(officer.get(f"{QUEUE}{first.id}/"))
    # 600, 601 and 602 make 601.00, and with 596 they make 599.75.
    assert all(each in evidence for each in ("share a director", "601.00 599.75 601.00", low.buyer))
    following = send(officer, f"{QUEUE}{first.id}/", "review", note="Confirmed.", verdict="uphold")
    assert following.context["exclusion"] == second
    assert (listed(""), listed("state=upheld")) == ([second], [first])

    late = send(officer, f"{QUEUE}{first.id}/", "review", note="What I typed", verdict="challenge")
    assert "is upheld already" in text(late)
    assert "What I typed" in text(late)


def test_only_compliance_challenges_and_after_publication_that_is_a_correction(agency):
    *_, first, _ = two_exclusions(agency)
    agency.sign()
    url, review = f"{QUEUE}{first.id}/", {"note": "No link is shown.", "verdict": "challenge"}
    assert "Only the role compliance" in text(send(browser(agency, "manager"), url, "review", **review))

    page = send(browser(agency, "compliance"), url, "review", **review)
    first.refresh_from_db()
    assert f"Correction {first.correction_id} Proposed" in text(page)
    assert "601.00 volume 3,000 599.75 volume 4,000 -1.25" in text(
        browser(agency, "editor").get(f"/governance/corrections/{first.correction_id}/")
    )
