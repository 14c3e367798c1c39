from datetime import datetime, timedelta

import pytest
from django.core import mail

from audit.refusals import Cause, Refusal
from audit.selectors import integrity, log
from bunkers.engine import receipts
from bunkers.engine.corrections import (
    AddedDeal,
    DealFix,
    Erratum,
    JudgementFix,
    Recalculation,
    Rewording,
    ValueFix,
    Withdrawal,
    moves_from,
)
from bunkers.models import Deal, Notice, Price, SignOff
from bunkers.selectors import notices, prices, provenance
from bunkers.services import corrections, market
from tests.agency import CATALOGUE, DAY, FRIDAY, MONDAY, SINGAPORE, THURSDAY, WEEK, Agency


def chain(agency):
    found = (agency.price(), agency.price("co2"), agency.price("weekly", FRIDAY))
    return [(price.value, price.revision) for price in found]


def slip(week, **changes):
    return DealFix(deal=week.dealt[DAY][0].id, changes=changes or {"price": "603.00"})


def verified(price):
    return receipts.verify(provenance.receipt(price).encode(), log.public_keys())


def assert_sound():
    assert all(verified(price) for price in prices.rows(Price.objects.all()))
    assert integrity.verify().findings == []


def test_a_preview_lists_every_price_that_would_move_and_moves_none(week):
    moves = moves_from(week.propose(slip(week)).preview)
    assert [(move.series, move.old["value"], move.new["value"]) for move in moves] == [
        ("vlsfo", "602.00", "603.00"),
        ("co2", "822.57", "823.57"),
        ("weekly", "822.57", "822.77"),
    ]
    assert chain(week) == [("602.00", 1), ("822.57", 1), ("822.57", 1)]
    assert Deal.objects.get(id=week.dealt[DAY][0].id).price == "600.00"


def test_a_slip_is_corrected_in_every_price_that_rests_on_it_and_the_past_stays(week):
    old_receipt, then = provenance.receipt(week.price()), week.now
    correction = week.correct(slip(week))
    corrections.publish_correction(id=correction.id, now=week.now)

    assert chain(week) == [("603.00", 2), ("823.57", 2), ("822.77", 2)]
    assert prices.one(None, "vlsfo", DAY, before=prices.horizon(then)).value == "602.00"
    assert [each.series for each in prices.changes(None) if each.revision == 2] == ["vlsfo", "co2", "weekly"]
    assert receipts.verify(old_receipt.encode(), log.public_keys()).price.data["value"] == "602.00"
    assert list(notices.notices(week.client.user)) == [Notice.objects.get(about=correction.id)]
    assert not notices.notices(week.products_client.user)
    assert [each.to for each in mail.outbox] == [["client@example.test"]]
    assert_sound()


def test_fixes_on_many_days_revise_a_shared_dependent_once(week):
    week.correct(*(ValueFix(series="eua", date=day, value="71") for day in WEEK), slip(week))
    assert chain(week) == [("603.00", 2), ("826.72", 2), ("825.92", 2)]
    assert_sound()


def test_what_was_learned_after_publication_stays_out(week):
    week.deal("605", 3000)
    deal = market.amend_deal(
        deal=week.dealt[DAY][0], changes={"volume": "3000"}, reason="News.", **week.by("reporter")
    )
    week.correct(slip(week))
    deal.refresh_from_db()
    assert (week.price().value, week.price().volume) == ("603.00", "3000")
    assert (deal.price, deal.volume) == ("603.00", "3000")
    assert_sound()


def test_a_price_that_does_not_move_is_reaffirmed(week):
    feed, then = prices.changes(None).count(), week.now
    week.correct(slip(week, price="600.001"))
    price = week.price()
    assert (prices.changes(None).count(), price.revision) == (feed, 1)
    assert verified(price).sign_off.action == "sign_off.reaffirmed"
    shown = [
        provenance.inputs(provenance.provenance([price], before=before))[price.id][0].price
        for before in (prices.horizon(then), None)
    ]
    assert shown == ["600.00", "600.001"]


def test_a_deal_is_added_only_if_it_was_received_before_publication(week):
    news = week.deal("606", received_at=week.now)
    with pytest.raises(Refusal, match="New information is no ground"):
        week.propose(AddedDeal(deal=news.id))
    week.correct(AddedDeal(deal=week.deal("606").id))
    assert week.price().value == "603.00"
    assert ["compliance@example.test"] in [each.to for each in mail.outbox]


def test_a_deal_under_the_wrong_date_moves_to_its_own(agency):
    agency.deals()
    agency.deals(day=THURSDAY)
    stray = agency.deal("606", day=THURSDAY, received_at=datetime(2025, 3, 13, 11, tzinfo=SINGAPORE))
    agency.sign_all(DAY, THURSDAY)
    agency.correct(
        DealFix(deal=stray.id, changes={"traded_at": "2025-03-12T10:00", "received_at": "2025-03-12T11:00"})
    )
    assert (agency.price().value, agency.price(day=THURSDAY).value) == ("603.00", "602.00")
    assert_sound()


def test_a_fix_that_leaves_too_few_deals_needs_a_judgement_with_it(week):
    with pytest.raises(Refusal, match="Add a judgement or a withdrawal"):
        week.propose(slip(week, cancelled="true"))
    judged = JudgementFix(
        series="vlsfo", date=DAY, value="603", basis="deals", rationale="The two deals left."
    )
    week.correct(slip(week, cancelled="true"), judged)
    assert (week.price().value, week.price().basis) == ("603.00", "judgement")
    week.correct(JudgementFix(series="vlsfo", date=DAY, rationale="The mean of the two deals left."))
    assert week.price().revision == 2
    assert verified(week.price()).result.explanation[-1].endswith("The mean of the two deals left.")
    assert_sound()


def test_a_decisions_rationale_is_reworded(agency):
    agency.deals()
    decision = agency.decide(agency.deal("606"))
    agency.sign()
    agency.correct(Rewording(decision=decision.id, rationale="The buyer denies it."))
    price = agency.price()
    assert (
        provenance.inputs(provenance.provenance([price]))[price.id][-1].decision.rationale
        == "The buyer denies it."
    )
    assert_sound()


def test_a_mistyped_factor_is_mended_on_every_day_signed_under_it(week):
    week.correct(Erratum(series="co2", date=DAY, keys="parameters.factor = 3.2"), ground="methodology")
    assert [week.price("co2", day).value for day in WEEK] == ["826.00"] * 5
    assert chain(week) == [("602.00", 1), ("826.00", 2), ("826.00", 2)]
    assert_sound()


def test_a_withdrawal_takes_dependents_with_it_until_the_day_is_reinstated(week):
    week.correct(ValueFix(series="eua", date=DAY, value="75"))
    week.correct(Withdrawal(series="vlsfo", date=DAY))
    assert chain(week) == [(None, 2), (None, 3), ("822.57", 3)]
    assert week.price().basis == "withdrawn"
    week.correct(slip(week))
    assert week.price().value is None
    week.correct(Recalculation(series="vlsfo", date=MONDAY, to=FRIDAY), ground="calculation")
    assert chain(week) == [("603.00", 3), ("839.33", 4), ("825.92", 4)]
    assert_sound()


def test_only_the_three_grounds_are_accepted_and_nobody_approves_their_own(week):
    with pytest.raises(Refusal, match="New information is never one"):
        week.propose(slip(week), ground="new_information")
    correction = week.propose(slip(week), by="editor")
    with pytest.raises(Refusal) as refusal:
        corrections.approve_correction(correction=correction, digest=correction.digest, **week.by("editor"))
    assert refusal.value.cause is Cause.OWN_WORK
    assert (
        corrections.reject_correction(correction=correction, note="Not so.", **week.by("editor")).state
        == "rejected"
    )


def test_a_stale_preview_is_refused_and_shown_again(week):
    correction = week.propose(slip(week))
    week.correct(ValueFix(series="eua", date=DAY, value="71"))
    with pytest.raises(Refusal, match="changed since this preview"):
        corrections.approve_correction(correction=correction, digest=correction.digest, **week.by("editor"))
    correction.refresh_from_db()
    assert moves_from(correction.preview)[1].new["value"] == "826.72"
    corrections.approve_correction(correction=correction, digest=correction.digest, **week.by("editor"))
    week.work()
    assert week.price("co2").value == "826.72"


def test_a_change_between_approval_and_publication_publishes_nothing(week):
    first, second = week.propose(slip(week)), week.propose(ValueFix(series="eua", date=DAY, value="71"))
    for correction in (first, second):
        corrections.approve_correction(correction=correction, digest=correction.digest, **week.by("editor"))
    week.work()
    second.refresh_from_db()
    assert (second.state, SignOff.objects.filter(correction=second).count()) == ("proposed", 0)
    assert chain(week) == [("603.00", 2), ("823.57", 2), ("822.77", 2)]
    assert_sound()


def test_a_corrected_swap_revises_the_curve_and_its_differential(db):
    agency = Agency(
        CATALOGUE
        + '[series.swaps]\nmethod = "external"\n[series.futures]\nmethod = "external"\n'
        + '[series.curve]\nmethod = "curve"\nquotes = "swaps"\nmonths = 3\n'
        + '[series.spread]\nmethod = "formula"\nformula = "a - b"\ninputs = { a = "curve", b = "futures" }\n'
    )
    for period, swap in (("2025-04", 500), ("2025-05", 503), ("2025-06", 506)):
        agency.value(swap, "swaps", period=period)
        agency.value(400, "futures", period=period)
    agency.sign_all()
    agency.clock += timedelta(days=1)
    agency.correct(ValueFix(series="swaps", date=DAY, period="2025-05", value="506"))
    assert [
        (each.series, each.period, each.value) for each in prices.changes(None) if each.revision == 2
    ] == [
        ("curve", "2025-05", "506.00"),
        ("curve", "2025-Q2", "504.00"),
        ("spread", "2025-05", "106.00"),
        ("spread", "2025-Q2", "104.00"),
    ]
    assert_sound()
