import json
from datetime import timedelta
from hashlib import sha256

import pytest
import rfc8785
from django.db import DatabaseError, connection, transaction

from audit.models import Checkpoint, Entry
from audit.proofs import merkle
from audit.proofs.checkpoints import from_base64, open_checkpoint
from audit.refusals import Refusal
from audit.selectors import guards, integrity, log, records
from audit.selectors.people import OPERATOR
from audit.services.log import rotate_key, writing
from bunkers.models import Company, Deal, Price
from bunkers.services import market


def test_an_entry_holds_only_salted_hashes_of_its_sealed_parts(agency):
    deal = agency.deal("600.00", notes="A remark", buyer="Alder", seller="Birch", source="Cedar", ref="R-77")
    entry = Entry.objects.get(position=deal.id)
    stated = json.loads(entry.text)

    assert entry.text.encode() == rfc8785.dumps(stated)
    assert stated["by"] == {"id": agency.reporter.id, "role": "reporter", "via": "shell"}
    assert stated["data"]["price"] == "600.00"
    assert not any(word in entry.text for word in ("Alder", "Birch", "Cedar", "R-77", "remark"))
    assert stated["sealed"] == {
        "parties": sha256(entry.parties.encode()).hexdigest(),
        "internal": sha256(entry.internal.encode()).hexdigest(),
    }
    twin = agency.deal("601.00", buyer="Alder", seller="Birch")
    assert Entry.objects.get(position=twin.id).parties != entry.parties


def test_a_contributor_has_no_id_in_the_open(agency):
    deal = agency.deal("600", by="contributor", source="")
    assert json.loads(Entry.objects.get(position=deal.id).text)["by"] == {
        "role": "contributor",
        "via": "shell",
    }


def test_a_failed_block_leaves_no_row_history_entry_or_checkpoint(agency):
    def counts():
        return [
            rows.count() for rows in (Company.objects, Company.history, Entry.objects, Checkpoint.objects)
        ]

    def fail():
        with writing(agency.reporter, agency.now) as journal:
            journal.add(Company(name="Alder", key="alder"), "added")
            raise Refusal("No.")

    before = counts()
    with pytest.raises(Refusal):
        fail()
    assert counts() == before
    assert integrity.verify().findings == []


def test_the_logs_time_does_not_run_backwards(agency):
    first = agency.deal("600")
    agency.clock -= timedelta(hours=1)
    assert agency.deal("601").recorded_at == first.recorded_at


def test_a_stale_copy_cannot_overwrite_a_newer_version(agency):
    deal = agency.deal("600")
    market.amend_deal(deal=deal, changes={"price": "601"}, reason="Misheard.", **agency.by("reporter"))
    with pytest.raises(RuntimeError, match="stale"), writing(agency.reporter, agency.now) as journal:
        journal.change(deal, "amended", volume="1")


def test_stored_proofs_hold_for_every_entry_and_every_earlier_checkpoint(agency):
    agency.deals()
    heads = [open_checkpoint(each.note, log.public_keys()) for each in Checkpoint.objects.order_by("size")]
    last = heads[-1]
    proofs = log.inclusion_proofs(range(last.size), last.size)
    for position, text in Entry.objects.values_list("position", "text"):
        proof = [from_base64(each) for each in proofs[position]]
        leaf = sha256(b"\0" + text.encode()).digest()
        assert merkle.includes(root=last.root, size=last.size, index=position, leaf=leaf, proof=proof)
    for old in heads:
        proof = [from_base64(each) for each in log.consistency_proof(old.size, last.size)]
        assert merkle.extends(
            root=last.root, size=last.size, old_root=old.root, old_size=old.size, proof=proof
        )
    with pytest.raises(Refusal, match="cannot go from"):
        log.consistency_proof(1, last.size + 1)


def test_the_checkpoint_that_brings_in_a_key_is_signed_by_both(agency):
    old = log.public_key()
    new = rotate_key(actor=OPERATOR, now=agency.now)
    assert open_checkpoint(log.checkpoint().note, [old]) == open_checkpoint(log.checkpoint().note, [new])
    agency.deal("600")
    with pytest.raises(Refusal, match="not signed by this key"):
        open_checkpoint(log.checkpoint().note, [old])
    assert integrity.verify().findings == []


def test_a_timeline_has_each_version_with_before_and_after(agency):
    deal = agency.deal("600")
    market.amend_deal(deal=deal, changes={"price": "601"}, reason="Misheard.", **agency.by("editor"))
    entered, amended = records.timeline(records.any_record(deal.id))
    assert (entered.action, entered.actor) == ("deal.entered", agency.reporter.user)
    assert (amended.action, amended.actor, amended.reason) == (
        "deal.amended",
        agency.editor.user,
        "Misheard.",
    )
    assert amended.changes == [records.Change("price", "600", "601")]


def test_the_log_is_searched_by_subject_actor_and_sealed_text(agency):
    deal = agency.deal("600", notes="Needle")
    agency.deal("601", by="editor")
    assert [each.record for each in log.search(text="needle")] == [deal.id]
    assert [each.record for each in log.search(action="deal", actor=agency.reporter.id)] == [deal.id]


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE audit_entry SET text = ''",
        "DELETE FROM audit_entry",
        "UPDATE audit_checkpoint SET note = ''",
        "UPDATE bunkers_historicaldeal SET price = '1'",
        "DELETE FROM bunkers_historicaldeal",
        "DELETE FROM bunkers_deal",
        "UPDATE bunkers_price SET value = '1'",
        "DELETE FROM bunkers_price",
        "UPDATE bunkers_signoff SET digest = ''",
        {
            "sqlite": "INSERT OR REPLACE INTO bunkers_price SELECT * FROM bunkers_price",
            "postgresql": "TRUNCATE audit_entry",
        },
    ],
    ids=str,
)
def test_the_database_refuses_to_change_the_past(agency, statement):
    agency.deals()
    agency.sign()
    with pytest.raises(DatabaseError, match="as they were written"), transaction.atomic():
        connection.cursor().execute(statement if isinstance(statement, str) else statement[connection.vendor])
    assert (Price.objects.get().value, Deal.objects.count(), guards.missing()) == ("602.00", 3, [])
