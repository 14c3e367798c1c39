import re
from datetime import date, timedelta

import time_machine

from bunkers.models import Assessment, Decision, Judgement, Price, SignOff
from tests.agency import DAY, FRIDAY, OPENED, Agency
from tests.bunkers.web.browsing import browser, send, text

PAGE = f"/desk/vlsfo/{DAY}/"
FINDINGS = dict.fromkeys(
    ("linkage", "disagreement", "wash_trade", "non_market", "credibility"), "not_checked"
)
CURVE = """
[defaults]
reports = ["products"]
unit = "USD/t"
[series.quotes]
method = "external"
[series.curve]
method = "curve"
quotes = "quotes"
months = 3
"""


def digest(response):
    return re.search(r'name="digest" value="(\w+)"', response.text)[1]


def offered(response):
    return set(re.findall(r'<form method="post" id="([^"]+)"', response.text))


def test_a_stale_signature_says_what_changed_and_the_next_is_of_the_new_draft(agency):
    agency.deals()
    agency.assess()
    client = browser(agency, "editor")
    seen = digest(client.get(PAGE))
    agency.deal("606")
    refused = send(client, PAGE, "sign", digest=seen)
    assert "New or changed deals" in text(refused)
    assert "Signing publishes 603.00 USD/t" in text(refused)
    assert not Price.objects.exists()
    assert "Signed and published vlsfo" in text(send(client, PAGE, "sign", digest=digest(refused)))
    assert agency.price().value == "603.00"
    assert "published already" in text(send(client, PAGE, "sign", digest=seen))
    assert offered(client.get(PAGE)) == set()


def test_the_plot_tells_each_treatment_apart_by_shape(agency):
    agency.deals()
    agency.deal("601", volume=100)
    agency.deal("602", buyer="Keel", seller="Keel")
    agency.deal("599", kind="bid")
    agency.deal("606", kind="offer")
    response = browser(agency, "compliance").get(PAGE)
    marks = re.findall(r'class="mark (\w+)" transform="[^"]+" d="([^"]+)"', response.text)
    assert sorted(state for state, _ in marks) == ["excluded", "flagged", *["not_used"] * 2, *["used"] * 3]
    assert len({re.sub(r"[0-9]+", "", path) for _, path in marks}) == 5
    assert "outside the size range" in text(response)
    assert offered(response) == set()


def test_an_exclusion_is_proposed_with_its_effect_and_approved_by_another(agency):
    agency.deals()
    deal = agency.deal("606", buyer="Keel", seller="Keel")
    reporter, editor = browser(agency, "reporter"), browser(agency, "editor")
    assert "603.00 603.00 602.00" in text(reporter.get(PAGE))
    exclude = f"deal-{deal.id}-exclude"
    refused = send(reporter, PAGE, exclude, reason="affiliates", rationale="Keel sold to itself.")
    assert 'is public, and names "Keel"' in text(refused)
    assert "Keel sold to itself.</textarea>" in refused.text
    send(reporter, PAGE, exclude, reason="affiliates", rationale="One company.", note="Asked Ann.")
    assert "goes from 603.00 to 602.00" in text(editor.get("/desk/decisions/"))

    approve = f"deal-{deal.id}-approve-{Decision.objects.get().id}"
    assert "Only the role editor" in text(send(reporter, PAGE, approve, **FINDINGS))
    send(editor, "/desk/decisions/", approve, **FINDINGS | {"linkage": "found"})
    assert "approved already" in text(send(editor, "/desk/decisions/", approve, **FINDINGS))
    assert "Signing publishes 602.00" in text(editor.get(PAGE))
    story = text(editor.get(f"/market/deals/{deal.id}/"))
    for told in (
        "Affiliates",
        "Asked Ann.",
        "parties: found",
        "Proposed by reporter",
        "Approved by editor",
        "-1.00",
    ):
        assert told in story


def test_a_flag_is_cleared_and_the_clearance_can_be_reversed(agency):
    agency.deals()
    deal = agency.deal("606", linked=True)
    editor, page = browser(agency, "editor"), f"/market/deals/{deal.id}/"
    assert "sign" not in offered(editor.get(PAGE))
    why = {"reason": "verified", "rationale": "Priced alone."}
    assert "sign" in offered(
        send(editor, PAGE, f"deal-{deal.id}-clear", flag="contingent", **why, **FINDINGS)
    )
    send(editor, page, f"deal-{deal.id}-reverse", reverses=Decision.objects.get().id, **why)
    reversal = Decision.objects.get(kind="reverse")
    assert "Take it back" in text(editor.get(page))
    send(editor, page, f"deal-{deal.id}-reject-{reversal.id}", note="My slip.")
    assert Decision.objects.get(kind="reverse").state == "rejected"


def test_a_deal_is_admitted_or_parted_from_its_twin(agency):
    small = agency.deal("600", volume=100)
    first, twin = agency.deals("601", "601", buyer="Keel", seller="Mast")
    client, why = browser(agency, "reporter"), {"reason": "verified", "rationale": "Checked."}
    send(client, f"/market/deals/{small.id}/", f"deal-{small.id}-admit", despite=["size"], **why)
    send(client, f"/market/deals/{twin.id}/", f"deal-{twin.id}-separate", twin=first.id, **why)
    made = Decision.objects.order_by("id").values_list("kind", "despite", "twin")
    assert list(made) == [("admit", ["size"], None), ("separate", [], first.id)]


def test_an_editors_judgement_needs_a_countersignature_and_can_be_withdrawn(agency):
    editor, second = browser(agency, "editor"), browser(agency, "second_editor")
    given = {"basis": "grade_spread", "rationale": "In line."}
    assert "is not a number" in text(send(editor, PAGE, "judge", value="6OO", **given))
    assert "sign" not in offered(send(editor, PAGE, "judge", value="1,600.5", **given))
    send(second, PAGE, "countersign", digest=digest(second.get(PAGE)))
    assert "Signing publishes 1,600.50" in text(editor.get(PAGE))
    send(editor, PAGE, "withdraw", reason="Mistyped.")
    assert Judgement.objects.get().withdrawn


def test_a_range_is_judged_by_its_ends(agency):
    client, page = browser(agency, "reporter"), "/desk/barges/2025-02-28/"
    given = {"basis": "bids_offers", "rationale": "Between the best bid and offer."}
    assert "The low is above the high" in text(send(client, page, "judge", low="452", high="450", **given))
    assert "450.00 \u2013 452.00" in text(send(client, page, "judge", low="450", high="452", **given))


def test_a_key_source_is_analysed_before_signing(agency):
    agency.deals(source="Only Source")
    editor = browser(agency, "editor")
    page = editor.get(PAGE)
    assert {"analyse", "sign"} & offered(page) == {"analyse"}
    assert "sign" in offered(send(editor, PAGE, "analyse", digest=digest(page), text="Confirmed by buyers."))


def test_signing_early_takes_a_reason(agency):
    agency.deals(day=FRIDAY)
    with time_machine.travel(OPENED - timedelta(hours=2)):
        editor, page = browser(agency, "editor"), f"/desk/vlsfo/{FRIDAY}/"
        seen = digest(editor.get(page))
        assert "This field is required" in text(send(editor, page, "sign", digest=seen))
        send(editor, page, "sign", digest=seen, early_close="A typhoon shut the port.")
    assert SignOff.objects.get().signed_early == "A typhoon shut the port."


def test_a_day_is_left_without_a_price_and_reopened(agency):
    editor = browser(agency, "editor")
    assert offered(send(editor, PAGE, "no_price", reason="The port was shut.")) == {"reopen"}
    send(editor, PAGE, "reopen", reason="It opened after all.")
    assert Assessment.objects.get(series="vlsfo").state == "draft"


def test_a_curve_is_drawn_and_each_period_has_its_own_judgement(db):
    agency = Agency(CURVE)
    for month, value in (("2025-04", 500), ("2025-05", 497), ("2025-06", 494)):
        agency.value(value, "quotes", period=month)
    client, page = browser(agency, "reporter"), f"/desk/curve/{DAY}/?period=2025-05"
    assert "2025-06: 494.00" in client.get(page).text
    response = send(client, page, "judge", value="500", basis="timing_spread", rationale="Flat to April.")
    assert list(Judgement.objects.values_list("date", "period")) == [(date(2025, 3, 12), "2025-05")]
    assert "2025-Q2 498.00" in text(response)
