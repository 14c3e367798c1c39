import json
from datetime import UTC, datetime, timedelta
from io import BytesIO
from zipfile import ZIP_BZIP2, ZIP_DEFLATED, ZipFile

import msgspec
import pytest
from django.core.management import CommandError, call_command

from audit.proofs.checkpoints import TreeHead, open_checkpoint
from audit.refusals import Refusal
from audit.selectors import log
from audit.selectors.people import OPERATOR
from audit.services import files
from audit.services.log import rotate_key, writing
from bunkers.engine import assessments, signoffs
from bunkers.engine.cases import Links
from bunkers.engine.corrections import DealFix, Withdrawal
from bunkers.engine.drafts import Draft
from bunkers.engine.packs import archive, checking
from bunkers.models import Pack, Price, SignOff
from bunkers.services import companies, market, packs
from bunkers.services.prices import price_columns
from tests.agency import DAY, FRIDAY, MONDAY, THURSDAY, WEEK, Agency

NAMES = ["manifest.txt", "checkpoint.txt", "log.jsonl", "earlier.jsonl", "report.html"]


def made(agency, first=DAY, last=DAY, by="compliance"):
    file = BytesIO()
    packs.make_pack(first=first, last=last, file=file, **agency.by(by))
    return file


def verified(file, keys=None, **more):
    return checking.verify(file, keys or [log.public_key()], **more)


def contents(file):
    with ZipFile(file) as pack:
        return {name: pack.read(name) for name in pack.namelist()}


def zipped(members, method=ZIP_DEFLATED):
    file = BytesIO()
    with ZipFile(file, "w", method) as pack:
        for name, data in members.items():
            pack.writestr(name, data)
    return file


def signed_again(members, **changes):
    """What an agency that holds the key could make of a pack."""
    manifest = msgspec.json.decode(members.pop("manifest.txt").split(b"\n")[1], type=archive.Manifest)
    file = BytesIO()
    with archive.writer(file) as pack:
        for name, data in members.items():
            pack.add(name, [data])
        pack.sign(msgspec.structs.replace(manifest, **changes), files.signer(str(log.public_key())))
    return file


def publish_crookedly(agency, case, price=None, **changes):
    """A sign-off that replays, on inputs that were picked by hand."""
    case = msgspec.structs.replace(case, **changes)
    draft = Draft(case, assessments.assess(case))
    with writing(**agency.by("editor")) as journal:
        signed = journal.add(SignOff(**signoffs.statement(case, draft.results), digest=draft.digest), "given")
        journal.add(Price(**price_columns(signed, draft.results[0], draft) | (price or {})), "published")


@pytest.fixture
def live(db):
    """A week in which each day is recorded and signed on its own evening."""
    agency = Agency(opened=datetime(2025, 3, 1, tzinfo=UTC))
    companies.add_company(name="Kestrel Fuels", **agency.by("reporter"))
    companies.set_alias(alias="KF", company="Kestrel Fuels", **agency.by("reporter"))
    agency.dealt = {}
    for day in WEEK:
        agency.clock = datetime(2025, 3, day.day, 12, tzinfo=UTC)
        agency.dealt[day] = agency.deals(day=day)
        for buyer in ("Kestrel Fuels", "KF"):
            agency.deal("602.00", day=day, buyer=buyer, seller="Osprey Oil", source=buyer)
        agency.value(70, day=day)
        assert not agency.sign_all(day).refused
    return agency


def test_a_week_replays_and_its_making_is_logged(week):
    result = verified(made(week, MONDAY, FRIDAY, by="manager"))
    assert (result.tally.prices, result.tally.sign_offs, result.tally.complete) == (11, 11, 11)
    pack = Pack.objects.get()
    assert (pack.recorded_by, pack.start, pack.size) == (week.manager.user, 0, result.head.size)


@pytest.mark.parametrize("role", ["reporter", "editor", "client", "contributor"])
def test_only_compliance_and_managers_make_one(agency, role):
    with pytest.raises(Refusal, match="compliance or manager"):
        made(agency, by=role)


def test_a_period_runs_forwards_and_may_be_empty(agency):
    with pytest.raises(Refusal, match="not a period"):
        made(agency, FRIDAY, MONDAY)
    for day in (DAY.replace(year=2001), DAY.replace(year=2040)):
        assert verified(made(agency, day, day)).tally.prices == 0


def test_a_late_period_brings_only_the_earlier_entries_that_it_rests_on(live):
    file = made(live, FRIDAY, FRIDAY)
    result = verified(file)
    earlier = [json.loads(json.loads(line)["entry"]) for line in contents(file)["earlier.jsonl"].splitlines()]
    assert result.manifest.start > live.dealt[DAY][0].id
    assert (result.tally.prices, result.tally.complete) == (5, 3)
    assert sum(each["action"] == "price.published" for each in earlier) == 3
    assert not any(each["action"].startswith("deal.") for each in earlier)


def test_corrections_replay_with_the_aliases_of_the_first_publication(live):
    companies.set_alias(alias="KF", company="", **live.by("reporter"))
    live.clock += timedelta(days=30)
    live.correct(DealFix(deal=live.dealt[MONDAY][0].id, changes={"price": "601.00"}))
    live.correct(DealFix(deal=live.dealt[MONDAY][1].id, changes={"notes": "Mended."}))
    live.correct(Withdrawal(series="vlsfo", date=THURSDAY))
    for day in (MONDAY, live.clock.date()):
        file = made(live, day, day)
        manifest, head, _, tally = verified(file)
        assert tally.prices == Price.objects.filter(id__range=(manifest.start, head.size - 1)).count() > 3
        assert b"Typed wrongly." in contents(file)["report.html"]


def test_any_file_edited_added_or_removed_fails(live):
    members = contents(made(live, FRIDAY, FRIDAY))
    assert sorted(members) == sorted(NAMES)
    assert verified(zipped(members)).tally.prices
    for name, data in members.items():
        flipped = (
            data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :] for at in (0, len(data) // 2, len(data) - 2)
        )
        for edited in (*flipped, data + b"\n", data[:-1]):
            with pytest.raises(Refusal):
                verified(zipped(members | {name: edited}))
        with pytest.raises(Refusal, match=name):
            verified(zipped({other: data for other, data in members.items() if other != name}))
    with pytest.raises(Refusal, match=r"notes\.txt"):
        verified(zipped(members | {"notes.txt": b""}))


def test_what_is_no_pack_is_refused(week):
    whole = made(week).getvalue()
    for data in (b"", b"PK", whole[: len(whole) // 2], whole[:500] + b"\0" * 9 + whole[509:]):
        with pytest.raises(Refusal):
            verified(BytesIO(data))
    with pytest.raises(Refusal, match="unpacks to"):
        verified(zipped({"manifest.txt": bytes(2**24)}))
    with pytest.raises(Refusal, match="compressed"):
        verified(zipped(contents(BytesIO(whole)), ZIP_BZIP2))
    with pytest.raises(Refusal, match="not signed by this key"):
        verified(BytesIO(whole), [files.new_signer(log.public_key().name).key])


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda lines: lines[:5] + lines[6:], "has a gap"),
        (lambda lines: lines[:-1], "not the signed log"),
        (lambda lines: [line.replace(b"601.37", b"601.38") for line in lines], "not the signed log"),
        (lambda lines: [line.replace(b"Osprey", b"Falcon") for line in lines], "not the one that was sealed"),
        (
            lambda lines: [line.split(b',"opened"')[0] + b',"opened":{}}\n' for line in lines],
            "lacks its sealed",
        ),
    ],
)
def test_the_key_holder_cannot_edit_the_range(live, edit, message):
    members = contents(made(live, FRIDAY, FRIDAY))
    members["log.jsonl"] = b"".join(edit(members["log.jsonl"].splitlines(keepends=True)))
    with pytest.raises(Refusal, match=message):
        verified(signed_again(members))


def test_a_range_that_starts_inside_the_period_fails(live):
    with pytest.raises(Refusal, match="does not begin before the period"):
        verified(signed_again(contents(made(live, FRIDAY, FRIDAY)), first_day=DAY))


def test_a_report_in_other_words_verifies_if_it_was_signed_so(week):
    members = contents(made(week))
    fresh = BytesIO()
    verified(signed_again(members | {"report.html": b"An older wording."}), report_to=fresh)
    assert fresh.getvalue() == members["report.html"]


def test_a_deal_left_out_is_found_and_one_recorded_afterwards_is_no_fault(agency):
    agency.deals()
    case = agency.draft().case
    hidden = agency.deal("603.00")
    publish_crookedly(agency, case)
    agency.deal("602.50")
    with pytest.raises(Refusal) as refused:
        verified(made(agency))
    [finding] = refused.value.details
    assert f"deal {hidden.id} was recorded before it, and is missing" in finding


def test_a_decision_or_judgement_left_out_and_a_superseded_deal_are_found(agency):
    deals = agency.deals()
    case = agency.draft().case
    decision, judgement = agency.decide(deals[0]), agency.judge("610")
    market.cancel_deal(deal=deals[1], reason="Withdrawn.", **agency.by("reporter"))
    publish_crookedly(agency, case)
    with pytest.raises(Refusal) as refused:
        verified(made(agency))
    assert len(refused.value.details) == 3
    for words in (
        f"decision {decision.id} was",
        f"judgement {judgement.id} was",
        f"takes deal {deals[1].id}",
    ):
        assert words in str(refused.value)


def test_hidden_twins_and_a_wrong_price_are_found(agency):
    agency.deals()
    for source in ("Kestrel", "Osprey"):
        agency.deal("602.00", buyer="Kestrel", seller="Osprey", source=source)
    publish_crookedly(agency, agency.draft().case, price={"value": "599.00"}, links=Links())
    with pytest.raises(Refusal, match=r"(?s)sealed names.*value 599\.00, recalculated 602\.00"):
        verified(made(agency))


def test_any_of_the_logs_keys_verifies_a_pack_made_after_rotations(live):
    live.clock += timedelta(days=30)
    for _ in range(2):
        rotate_key(actor=OPERATOR, now=live.now)
    file = made(live)
    assert [verified(file, [key]).tally.complete for key in log.public_keys()] == [2, 2, 2]
    with pytest.raises(Refusal):
        open_checkpoint(contents(file)["manifest.txt"].decode(), log.public_keys())


def test_a_kept_checkpoint_is_held_against_the_range(live):
    file, kept = made(live, FRIDAY, FRIDAY), log.checkpoint(live.dealt[FRIDAY][0].id)
    assert verified(file, kept=kept.note).tally.complete == 3
    signer = files.signer(str(log.public_key()))
    with pytest.raises(Refusal, match="rewritten"):
        verified(file, kept=TreeHead(signer.name, kept.size, bytes(32)).note([signer]))
    with pytest.raises(Refusal, match="Give one from"):
        verified(file, kept=log.checkpoint(1).note)


def test_the_report_names_people_by_control_and_escapes_their_text(agency):
    deals = agency.deals("600", "601", "602", "603")
    agency.decide(deals[0], note="<script>rang twice</script>")
    agency.sign()
    page = contents(made(agency))["report.html"].decode()
    sections = {part.split(">")[1].split("<")[0]: part for part in page.split("<h2")[1:]}
    assert "<b>value</b> 602.00" in sections["Sign-offs"]
    assert "&lt;script&gt;rang twice" in sections["Exclusions"]
    assert "<b>decided by</b> editor" in sections["Exclusions"]
    assert "Nothing was recorded" in sections["Corrections"]


def test_the_commands(week, tmp_path, capsys):
    path, days = tmp_path / "pack.zip", ("--date", "2025-03-10", "--to", "2025-03-14")
    with pytest.raises(CommandError, match="compliance or manager"):
        call_command("evidence_pack", *days, "--output", path, "--as", "editor")
    assert not path.exists()
    call_command("evidence_pack", *days, "--output", path, "--as", "compliance")
    call_command("verify_pack", path, "--key", str(log.public_key()), "--report", tmp_path / "report.html")
    assert "11 prices from 11 sign-offs" in capsys.readouterr().out
    assert (tmp_path / "report.html").read_bytes() == contents(path)["report.html"]
    assert path.stat().st_mode & 0o077 == 0
