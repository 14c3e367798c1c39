from datetime import date, datetime
from decimal import Decimal

import pytest

from audit.refusals import Cause, Refusal
from bunkers.engine import periods
from bunkers.engine.corrections import Ruling
from bunkers.models import Exclusion, Flag
from bunkers.selectors import exclusions as queue
from bunkers.selectors import provenance
from bunkers.selectors import screening as reading
from bunkers.services import corrections, exclusions, interests, market, screening
from tests.agency import DAY, SINGAPORE, submission


def ruling(deal, kind="exclude", reason="wash_trade", rationale="Checked with both sides.", **more):
    return Ruling(deal=deal.id, kind=kind, reason=reason, rationale=rationale, **more)


def clear(agency, deal, flag, by="editor", **findings):
    given = ruling(deal, "clear", "verified", flag=flag)
    return screening.clear_flag(ruling=given, findings=findings, **agency.by(by))


def open_flags(agency):
    return [flag.code for flag in agency.draft().open_flags]


def test_a_flag_blocks_until_it_is_cleared_and_opens_again_when_the_deal_changes(agency):
    agency.deals()
    deal = agency.deal("601", buyer="Alder", seller="Alder")
    with pytest.raises(Refusal, match="Open flag affiliates"):
        agency.sign()
    decision = clear(agency, deal, "affiliates", wash_trade="not_found")
    assert open_flags(agency) == []
    assert (decision.findings["wash_trade"], decision.findings["linkage"]) == ("not_found", "not_checked")
    assert (decision.findings["minutes_to_cutoff"], decision.findings["track_record"]["reports"]) == (480, 1)
    with pytest.raises(Refusal, match="no open affiliates flag"):
        clear(agency, deal, "affiliates")
    market.amend_deal(deal=deal, changes={"price": "604"}, reason="Misheard.", **agency.by("reporter"))
    assert open_flags(agency) == ["affiliates"]
    assert Flag.objects.get().deal == deal


def test_a_later_doubt_opens_a_cleared_flag(agency):
    deal = agency.deals()[0]
    for _ in range(2):
        screening.record_doubt(
            deal=deal, flag="challenged", note="A broker doubts it.", **agency.by("reporter")
        )
        assert open_flags(agency) == ["challenged"]
        clear(agency, deal, "challenged")


def test_an_editor_does_not_clear_their_own_deal(agency):
    deal = agency.deal("601", buyer="Alder", seller="Alder", by="editor")
    with pytest.raises(Refusal, match="Another editor must clear"):
        clear(agency, deal, "affiliates")


def test_the_tests_that_need_history_start_after_twenty_days(agency):
    days = [day for day in periods.days(date(2025, 2, 12), date(2025, 3, 11)) if day.weekday() < 5]
    usual = [submission(str(day), "600", 500, day, buyer="Alder", seller="Birch") for day in days]
    market.enter_deals(submissions=usual[1:], **agency.by("reporter"))
    agency.deal("600", 1501, buyer="Alder")
    assert (len(days), agency.draft().flags[:-1]) == (20, [])
    market.enter_deals(submissions=usual[:1], **agency.by("reporter"))
    assert [flag.code for flag in agency.draft().flags if flag.deal] == ["large_volume", "unusual"]


def test_an_exclusion_takes_two_people_and_shows_its_effect_first(agency):
    agency.deals()
    deal = agency.deal("606")
    decision = screening.propose_decision(ruling=ruling(deal, note="Sealed."), **agency.by("editor"))
    [outcome] = reading.outcomes(decision)
    assert (outcome.before.value, outcome.after.value) == (Decimal("603.00"), Decimal("602.00"))
    with pytest.raises(Refusal, match="waits to be approved or rejected"):
        agency.sign()
    with pytest.raises(Refusal, match="Another editor must approve"):
        screening.approve_decision(decision=decision, **agency.by("editor"))
    screening.approve_decision(decision=decision, **agency.by("second_editor"))
    agency.sign()

    price = agency.price()
    left_out = provenance.inputs(provenance.provenance([price]))[price.id][-1]
    assert (price.value, left_out.reasons, left_out.decision.rationale) == (
        "602.00",
        ["decision"],
        "Checked with both sides.",
    )
    [effect] = reading.effects(deal)
    assert (effect.with_deal.value, effect.without_deal.value) == (Decimal("603.00"), Decimal("602.00"))
    with pytest.raises(Refusal, match="propose a correction"):
        screening.propose_decision(ruling=ruling(deal), **agency.by("reporter"))


def test_a_late_deal_is_admitted_and_the_admission_reversed(agency):
    agency.deals()
    late = agency.deal("606", received_at=datetime(2025, 3, 12, 19, 5, tzinfo=SINGAPORE))
    admission = agency.decide(late, "admit", "circumstances", despite=("late",))
    assert agency.draft().results[0].value == Decimal("603.00")
    agency.decide(late, "reverse", "mistaken", reverses=admission.id)
    assert agency.draft().results[0].value == Decimal("602.00")
    assert reading.track_record(late.source, now=agency.now).late == 1


def test_a_rejected_proposal_changes_nothing(agency):
    deal = agency.deals()[0]
    decision = screening.propose_decision(ruling=ruling(deal), **agency.by("reporter"))
    screening.reject_decision(decision=decision, note="No evidence.", **agency.by("editor"))
    with pytest.raises(Refusal, match="rejected already"):
        screening.approve_decision(decision=decision, **agency.by("second_editor"))
    assert len(agency.sign().deals) == 3


@pytest.mark.parametrize(
    ("given", "field"),
    [
        ({"reason": "verified"}, "reason"),
        ({"kind": "admit", "reason": "verified"}, "despite"),
        ({"kind": "admit", "reason": "verified", "despite": ("cancelled",)}, "despite"),
        ({"rationale": " "}, "rationale"),
        ({"rationale": "Seller D1 denies it."}, "rationale"),
        ({"series": "co2"}, "series"),
    ],
)
def test_a_bad_proposal_is_refused_by_its_field(agency, given, field):
    with pytest.raises(Refusal) as refusal:
        screening.propose_decision(ruling=ruling(agency.deal("600"), **given), **agency.by("reporter"))
    assert refusal.value.field == field


def test_an_interest_bars_an_approval(agency):
    deal = agency.deal("600")
    interests.declare_interest(
        kind="family", company=deal.seller, description="A sister.", **agency.by("editor")
    )
    with pytest.raises(Refusal) as refusal:
        agency.decide(deal)
    assert refusal.value.cause is Cause.INTEREST


@pytest.fixture
def queued(agency):
    """An outlier, a duplicate and a decided exclusion, around a price of 602.00."""
    first = agency.deals()[0]
    agency.deal("642")
    agency.deal("600.00", buyer=first.buyer, seller=first.seller)
    agency.decide(agency.deal("606"))
    return {each.reason: each for each in Exclusion.objects.all()}


def test_the_queue_has_each_exclusion_with_its_effect(agency, queued):
    def found(**filters):
        return sorted(each.reason for each in queue.queue(**filters, now=agency.now))

    assert {reason: each.effect for reason, each in queued.items()} == {
        "outlier": "-10.00",
        "duplicate": "0.50",
        "decision": "-1.00",
    }
    assert found(least_effect=Decimal(1)) == ["decision", "outlier"]
    assert found(reason="wash_trade") == found(person=agency.editor.id) == ["decision"]
    assert found(source="source d4") == ["outlier"]
    assert found(older_than_days=1) == found(location="rotterdam") == []


def test_an_exclusion_lapses_when_the_deal_counts_again(agency, queued):
    market.amend_deal(
        deal=queued["outlier"].deal, changes={"price": "602"}, reason="Misheard.", **agency.by("reporter")
    )
    agency.work()
    with pytest.raises(Refusal, match="lapsed already"):
        exclusions.uphold_exclusion(exclusion=queued["outlier"], note="Fine.", **agency.by("compliance"))


@pytest.mark.parametrize(
    ("reason", "value"), [("outlier", "612.00"), ("duplicate", "601.50"), ("decision", "603.00")]
)
@pytest.mark.parametrize("published", [False, True])
def test_a_challenge_proposes_to_undo_it_and_changes_no_price(agency, queued, reason, value, published):
    if published:
        agency.sign()
    challenged = exclusions.challenge_exclusion(
        exclusion=queued[reason], note="Real.", **agency.by("compliance")
    )
    assert agency.draft().results[0].value == Decimal("602.00")
    if published:
        corrections.approve_correction(correction=challenged.correction, digest=None, **agency.by("editor"))
        agency.work()
    else:
        screening.approve_decision(decision=challenged.proposal, **agency.by("editor"))
    assert agency.draft("vlsfo", DAY).results[0].value == Decimal(value)


def test_a_duplicate_is_queued_against_the_twin_that_stayed(agency):
    twin = {"buyer": "Alder", "seller": "Birch"}
    cancelled, kept, duplicate = (agency.deal("600", **twin) for _ in range(3))
    market.cancel_deal(deal=cancelled, reason="Sent twice.", **agency.by("reporter"))
    agency.assess()
    assert Exclusion.objects.get(deal=duplicate).twin_id == kept.id
