import json
from datetime import UTC, date, datetime

import pytest
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from audit.proofs.checkpoints import Signer
from audit.refusals import Refusal
from audit.selectors import log
from audit.services.log import writing
from bunkers.engine import receipts, signoffs
from bunkers.models import Price, SignOff
from bunkers.selectors import prices, provenance
from bunkers.services import market
from tests.agency import DAY, Agency


def verify(receipt, keys=None):
    return receipts.verify(json.dumps(receipt).encode(), keys or log.public_keys())


def receipt_of(price):
    return json.loads(provenance.receipt(price))


@pytest.fixture
def receipt(agency):
    """Of a price that rests on every kind of entry that a price from deals can."""
    first = agency.deals()[0]
    agency.deal("600.00", buyer=first.buyer, seller=first.seller)
    agency.decide(agency.deal("606"))
    agency.judge("602.10", basis="deals")
    agency.sign()
    return receipt_of(agency.price())


def test_a_receipt_replays_without_a_sealed_name(receipt):
    verified = verify(receipt)
    assert (str(verified.result.value), verified.entries) == ("602.10", 10)
    assert [use.reasons for use in verified.result.uses[3:]] == [("duplicate",), ("decision",)]
    assert not any(word in json.dumps(receipt) for word in ("Buyer", "Seller", "Source", " D1", "opened"))


def test_a_receipt_fails_when_any_entry_is_changed_dropped_swapped_or_repeated(receipt):
    entries = receipt["entries"]
    for at, entry in enumerate(entries):
        other = (at + 1) % len(entries)
        swapped = list(entries)
        swapped[at], swapped[other] = entries[other], entry
        for broken in (
            [*entries[:at], entry | {"entry": entry["entry"].replace("2025", "2026", 1)}, *entries[at + 1 :]],
            [*entries[:at], entry | {"entry": entries[other]["entry"]}, *entries[at + 1 :]],
            [*entries[:at], entry | {"index": entry["index"] + 1}, *entries[at + 1 :]],
            [*entries[:at], entry | {"proof": entry["proof"][1:]}, *entries[at + 1 :]],
            [*entries[:at], *entries[at + 1 :]],
            [*entries, entry],
            swapped,
        ):
            with pytest.raises(Refusal):
                verify(receipt | {"entries": broken})


def test_a_receipt_fails_with_another_logs_key(receipt):
    impostor = Signer(log.public_key().name, Ed25519PrivateKey.generate())
    with pytest.raises(Refusal, match="another log's"):
        verify(receipt, [impostor.key])


@pytest.mark.parametrize("data", [b"", b"[]", b"\xff", b'{"format": "ullage-receipt/2"}', b"[" * 100_000])
def test_what_is_no_receipt_is_refused(data):
    with pytest.raises(Refusal, match="not a receipt"):
        receipts.verify(data, [])


@pytest.mark.parametrize(
    ("by", "sign_off", "price", "message"),
    [
        (
            "editor",
            {},
            {"value": "610.00"},
            "does not follow from its inputs: value 610.00, recalculated 602.00",
        ),
        ("editor", {}, {"basis": "judgement"}, "a basis that is not its own"),
        ("editor", {}, {"date": date(2025, 3, 13)}, "not a price of the series and day"),
        ("editor", {"digest": "0" * 64}, {}, "given for other inputs"),
        ("editor", {"links": {"outsiders": [1]}, "deals": []}, {}, "treatment of its inputs"),
        ("editor", {"date": date(2025, 3, 13)}, {}, "do not belong to it"),
        ("editor", {"engine": 99}, {}, "Upgrade Ullage"),
        ("reporter", {}, {}, "not an editor's sign-off"),
    ],
)
def test_a_correctly_signed_price_that_does_not_follow_fails(agency, by, sign_off, price, message):
    agency.deals()
    draft = agency.draft()
    honest = {
        "series": "vlsfo",
        "date": DAY,
        "basis": "deals",
        "value": "602.00",
        "volume": "3000",
        "unit": "USD/t",
    }
    with writing(getattr(agency, by), agency.now) as journal:
        stated = signoffs.statement(draft.case, draft.results) | {"digest": draft.digest} | sign_off
        journal.add(Price(**honest | price, sign_off=journal.add(SignOff(**stated), "given")), "published")
    with pytest.raises(Refusal, match=message):
        verify(receipt_of(prices.rows(Price.objects.all())[0]))


def test_a_derived_receipt_stops_at_its_direct_inputs(week):
    receipt = receipt_of(week.price("co2"))
    actions = [json.loads(each["entry"])["action"] for each in receipt["entries"]]
    assert actions == [
        "price.published",
        "methodology.loaded",
        "value.entered",
        "price.published",
        "sign_off.given",
    ]
    assert str(verify(receipt).result.value) == "822.57"
    price = week.price("co2")
    taken = provenance.input_values(provenance.provenance([price]))[price.id]
    assert [(each.name, each.value, each.revision) for each in taken] == [
        ("eua", "70", None),
        ("fuel", "602.00", 1),
    ]


def test_counterparties_are_opened_only_where_named_and_not_confidential(db):
    agency, day = Agency(opened=datetime(2025, 4, 1, tzinfo=UTC)), date(2025, 3, 31)
    barge = {"location": "rotterdam", "grade": "hsfo", "basis": "barge", "day": day}
    agency.deal("450", buyer="Alder", **barge)
    agency.deal("451", buyer="Birch", confidential=True, **barge)
    later = agency.deal("452", buyer="Cedar", **barge)
    agency.sign("barges", day)
    market.amend_deal(deal=later, changes={"confidential": "true"}, reason="Asked.", **agency.by("reporter"))

    price = agency.price("barges", day)
    receipt = receipt_of(price)
    assert [each.buyer for each in provenance.inputs(provenance.provenance([price]))[price.id]] == [
        "Alder",
        None,
        None,
    ]
    assert [deal.buyer for deal in verify(receipt).case.deals] == ["Alder", "", ""]
    with pytest.raises(Refusal, match="not the one that was sealed"):
        verify(json.loads(json.dumps(receipt).replace("Alder", "Elder")))
