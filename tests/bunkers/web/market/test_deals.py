from datetime import UTC, date, datetime

import pytest

from bunkers.models import Deal
from bunkers.services.market import amend_deal
from tests.bunkers.web.browsing import browser, send, text

ENTER = "/market/enter/"
TYPED = {
    "market": "Singapore VLSFO dob", "kind": "deal", "price": "601.25", "volume": "1,500", "seller": "Mast",
    "buyer": "Keel", "source": "Mast", "ref": "M1", "traded_at": "1030", "delivery_start": "+7",
    "sulphur": "0.49",
}  # fmt: skip


def as_shown(client, deal):
    form = client.get(f"/market/deals/{deal.id}/").context["amendment"]
    return {each.name: each.value() for each in form if each.value() not in (None, False)}


def test_a_deal_is_typed_in_its_markets_zone_and_the_market_stays_for_the_next(agency):
    response = send(browser(agency, "reporter"), ENTER, "enter", **TYPED)
    deal = Deal.objects.get()
    assert (deal.price, deal.volume, deal.unit, deal.quality) == ("601.25", "1500", "t", {"sulphur": "0.49"})
    assert (deal.traded_at, deal.delivery_start) == (
        datetime(2025, 3, 14, 2, 30, tzinfo=UTC),
        date(2025, 3, 21),
    )
    form = response.context["form"]
    assert (form["market"].value(), form["price"].value()) == ("singapore vlsfo dob", None)


@pytest.mark.parametrize(
    ("field", "typed", "said"),
    [
        ("market", "singapor vlsfo dob", "Did you mean singapore?"),
        ("market", "singapore", "location, grade and basis"),
        ("price", "601,25", "is not a number"),
        ("price", "NaN", "is not a number"),
        ("volume", "", "needs its volume"),
        ("traded_at", "23:59", "in the future"),
        ("traded_at", "2025-03-12", "is not a time"),
        ("traded_at", "0001-01-01 00:00+08:00", "cannot be right"),
        ("delivery_end", "+1", "ends before it starts"),
        ("delivery_start", "19/3", "is not a date"),
    ],
)
def test_a_fault_lands_on_its_field_and_all_that_was_typed_stays(agency, field, typed, said):
    response = send(browser(agency, "reporter"), ENTER, "enter", **TYPED | {field: typed})
    assert said in response.context["form"].errors[field][0]
    assert 'value="M1"' in response.text
    assert not Deal.objects.exists()


def test_a_time_that_the_clocks_repeat_needs_its_offset(agency):
    client, typed = browser(agency, "reporter"), TYPED | {"market": "rotterdam hsfo barge"}
    assert "Add its offset" in text(send(client, ENTER, "enter", **typed | {"traded_at": "2024-10-27 01:30"}))
    send(client, ENTER, "enter", **typed | {"traded_at": "2024-10-27 01:30+01:00"})
    assert Deal.objects.get().traded_at == datetime(2024, 10, 27, 0, 30, tzinfo=UTC)


def test_an_amendment_changes_only_what_was_retyped_and_never_undoes_anothers(agency):
    deal, client = agency.deal("600.00", notes="Two\nlines"), browser(agency, "reporter")
    page, shown = f"/market/deals/{deal.id}/", as_shown(client, deal)
    assert "That changes nothing" in text(send(client, page, "amend", **shown, reason="None."))
    response = send(client, page, "amend", **shown | {"price": "606.00", "linked": "on"}, reason="Misheard.")
    assert {each.field for each in response.context["versions"][-1].changes} == {"price", "linked"}
    assert "Price: 600.00 to 606.00" in text(response)
    shown = as_shown(client, deal)
    amend_deal(deal=deal, changes={"volume": "900"}, reason="Recounted.", **agency.by("editor"))
    assert "Someone has changed" in text(
        send(client, page, "amend", **shown | {"price": "1"}, reason="Late.")
    )
    assert Deal.objects.values_list("price", "volume").get() == ("606.00", "900")


def test_a_deal_is_doubted_and_cancelled(agency):
    deal, client = agency.deal("600"), browser(agency, "reporter")
    page = f"/market/deals/{deal.id}/"
    assert "&lt;i&gt;Too low" in send(client, page, "doubt", flag="challenged", note="<i>Too low").text
    assert client.get("/market/deals/?flagged=on").context["page"].paginator.count == 1
    send(client, page, "cancel", reason="Withdrawn by the seller.")
    assert Deal.objects.get().cancelled


def test_a_contributor_submits_as_itself_and_learns_of_no_other_company(agency):
    other, client = agency.deal("600"), browser(agency, "contributor")
    response = send(client, ENTER, "enter", **TYPED | {"received_at": "10:31"})
    own = Deal.objects.get(ref="M1")
    assert (own.source, own.received_at.hour) == ("Contributing Bunkers", 13)
    assert "Buyer D1" not in response.text
    assert [deal for deal, _ in client.get("/market/deals/").context["deals"]] == [own]
    assert send(client, f"/market/deals/{other.id}/", "cancel", reason="Mine now.").status_code == 404
    send(
        client,
        f"/market/deals/{own.id}/",
        "amend",
        **as_shown(client, own) | {"price": "602"},
        reason="Typo.",
    )
    assert Deal.objects.get(ref="M1").price == "602"


def test_the_list_is_paged_and_filtered_by_its_address(agency):
    agency.deals(*["600"] * 51)
    agency.deal("599", kind="bid")
    client = browser(agency, "compliance")
    assert "?kind=deal&amp;page=2" in client.get("/market/deals/?kind=deal").text
    for query, refs in (("kind=deal&page=2", ["D1"]), ("company=buyer+d7", ["D7"]), ("series=barges", [])):
        assert [deal.ref for deal, _ in client.get(f"/market/deals/?{query}").context["deals"]] == refs
    response = client.get("/market/deals/?series=nope&first=9999-12-31&ref=%00&page=x&upload=1e99")
    assert set(response.context["filters"].errors) == {"series", "first", "ref", "upload"}
