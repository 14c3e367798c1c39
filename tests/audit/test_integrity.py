import pytest
from django.db import connection

from audit.models import Checkpoint, Entry, LogHead
from audit.proofs import merkle
from audit.proofs.checkpoints import TreeHead
from audit.selectors import integrity, log
from audit.services import files
from bunkers.models import Deal
from bunkers.services import market
from tests.tampering import drop_guards, guards_off


@pytest.fixture
def signed(agency):
    deal = agency.deals()[0]
    market.amend_deal(deal=deal, changes={"price": "600.50"}, reason="Misheard.", **agency.by("reporter"))
    agency.sign()
    return {"deal": deal.id, "price": agency.price().id}


@pytest.mark.parametrize(
    ("statement", "finding"),
    [
        (
            "UPDATE bunkers_deal SET price = '1' WHERE id = {deal}",
            "table row of deal {deal} differs from its history in price",
        ),
        (
            "UPDATE bunkers_deal SET buyer = 'X' WHERE id = {deal}",
            "table row of deal {deal} differs from its history in buyer",
        ),
        (
            "UPDATE bunkers_deal SET price = '600.00', entry = id WHERE id = {deal}",
            "table row of deal {deal} differs",
        ),
        ("DELETE FROM bunkers_deal WHERE id = {deal}", "table row of deal {deal} is missing"),
        (
            "UPDATE bunkers_historicaldeal SET price = '1' WHERE history_id = {deal}",
            "history row of deal {deal} at entry {deal} differs from the log in price",
        ),
        ("UPDATE bunkers_historicaldeal SET history_user_id = NULL WHERE id = {deal}", "who changed it"),
        (
            "DELETE FROM bunkers_historicaldeal WHERE history_id = {deal}",
            "history row of deal {deal} at entry {deal} is missing",
        ),
        ("UPDATE bunkers_price SET value = '1'", "table row of price {price} differs from the log in value"),
        ("DELETE FROM bunkers_price", "table row of price {price} is missing"),
        ("UPDATE bunkers_price SET id = 99999", "has a row 99999 that the log knows nothing of"),
        (
            "UPDATE audit_entry SET text = replace(text, '600.00', '500.00') WHERE position = {deal}",
            "entry {deal} (deal.entered of record {deal}) is not the text that was hashed",
        ),
        (
            "UPDATE audit_entry SET parties = replace(parties, 'Buyer', 'Other') WHERE position = {deal}",
            "parties part of entry {deal} is not the one that was sealed",
        ),
        ("UPDATE audit_entry SET parties = '' WHERE position = {deal}", "has lost a sealed part"),
        ("UPDATE audit_entry SET actor_id = NULL WHERE position = {deal}", "filed under another"),
        ("DELETE FROM audit_entry WHERE position = {deal}", "entry {deal} is missing"),
        ("DELETE FROM audit_checkpoint WHERE size > {price}", "No checkpoint covers"),
        ("UPDATE audit_checkpoint SET note = replace(note, 'ullage/', 'ullage!')", "not signed by this key"),
        ("UPDATE audit_user SET role = 'editor' WHERE role = 'client'", "differs from its history in role"),
    ],
)
def test_an_edit_to_any_copy_is_found_and_named(signed, statement, finding):
    assert integrity.verify().findings == []
    with guards_off():
        connection.cursor().execute(statement.format(**signed))
    findings = integrity.verify().findings
    assert any(finding.format(**signed) in each for each in findings), findings


def test_a_save_that_goes_round_the_services_is_found(signed):
    deal = Deal.objects.get(id=signed["deal"])
    deal.notes = "Slipped in"
    deal.save()
    assert integrity.verify().findings == [
        f"The table row of deal {deal.id} differs from its history in notes."
    ]


def test_missing_guards_are_a_finding(agency):
    drop_guards()
    assert "guards are missing" in integrity.verify().findings[0]


def test_only_a_kept_checkpoint_finds_a_rewrite_by_the_holder_of_the_key(agency):
    early = log.checkpoint().note
    deal = agency.deal("600.00")
    kept = log.checkpoint().note
    signer, tree = files.signer(str(log.public_key())), merkle.Frontier()
    with guards_off():
        for model in (Deal.objects, Deal.history):
            model.filter(id=deal.id).update(price="500.00")
        for entry in Entry.objects.order_by("position"):
            entry.text = entry.text.replace("600.00", "500.00")
            entry.hashes = tree.append(entry.text.encode())
            entry.save()
        Checkpoint.objects.filter(size=tree.size).update(
            note=TreeHead(signer.name, tree.size, tree.root).note([signer])
        )
        LogHead.objects.update(peaks=b"".join(tree.peaks))

    assert integrity.verify(kept=early).findings == []
    assert "does not extend the kept checkpoint" in integrity.verify(kept=kept).findings[0]
