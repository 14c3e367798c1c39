"""Which days a fix reaches, and what it lets in."""

from datetime import datetime, time

import pytest

from audit.refusals import Cause, Refusal
from bunkers.engine.corrections import AddedDeal, DealFix, Erratum, JudgementFix, Ruling, ValueFix
from bunkers.services import corrections, market, people, screening
from tests.agency import CATALOGUE, DAY, FRIDAY, MONDAY, SINGAPORE, THURSDAY, TUESDAY, Agency
from tests.bunkers.services.test_corrections import assert_sound

WIDER = (
    CATALOGUE
    + """
[series.range]
method = "low_high"
market = { locations = ["singapore"], grade = "vlsfo", basis = "dob" }
fallback = { low = "eua", high = "eua + 1", inputs = { eua = "eua" } }

[series.johor]
method = "low_high"
market = { locations = ["johor"], grade = "vlsfo", basis = "dob" }

[series.posted]
method = "posted"
market = { locations = ["busan"], grade = "vlsfo", basis = "dob" }

[series.ulsan]
method = "posted"
market = { locations = ["ulsan"], grade = "vlsfo", basis = "dob" }
"""
)


@pytest.fixture
def agency(db):
    return Agency(WIDER)


def post(agency, price, day, **more):
    terms = {"kind": "posted", "location": "busan", "seller": "Refiner", "source": "Refiner"}
    return agency.deal(price, None, day, **terms | more)


def posted(agency, *days):
    return [agency.price("posted", day).value for day in days]


@pytest.mark.parametrize("changes", [{"location": "ulsan"}, {"traded_at": "2025-03-13T00:30"}])
def test_a_posting_that_is_moved_away_leaves_every_day_that_held_it(agency, changes):
    post(agency, 500, MONDAY)
    wrong = post(agency, 510, TUESDAY, received_at=datetime.combine(TUESDAY, time(9), SINGAPORE))
    agency.sign("posted", TUESDAY), agency.sign("posted", DAY)
    agency.correct(DealFix(deal=wrong.id, changes=changes))
    assert posted(agency, TUESDAY, DAY) == ["500.00", "500.00"]
    assert_sound()


def test_an_added_posting_reaches_every_day_on_which_it_was_in_force(agency):
    post(agency, 500, MONDAY)
    for day in (MONDAY, TUESDAY, DAY):
        agency.sign("posted", day)
    agency.correct(AddedDeal(deal=post(agency, 510, TUESDAY).id))
    assert posted(agency, MONDAY, TUESDAY, DAY) == ["500.00", "510.00", "510.00"]
    assert_sound()


def test_a_doubt_about_an_old_posting_is_cleared_on_the_day_that_it_holds_up(agency):
    posting = post(agency, 500, MONDAY)
    agency.sign("posted", MONDAY)
    screening.record_doubt(deal=posting, flag="challenged", note="Doubted.", **agency.by("reporter"))
    assert agency.assess()["posted"].status == "needs_review"
    ruling = Ruling(deal=posting.id, kind="clear", flag="challenged", reason="verified", rationale="Seen.")
    screening.clear_flag(ruling=ruling, **agency.by("editor"))
    agency.sign("posted")
    assert posted(agency, DAY) == ["500.00"]


def test_a_fix_brings_no_deal_into_a_price_that_was_published_without_it(agency):
    agency.deals()
    agency.sign()
    later = agency.deal(605, received_at=agency.now)
    agency.sign("range")
    agency.correct(DealFix(deal=later.id, changes={"price": "606"}))
    assert (agency.price("range").high, agency.price().revision) == ("606.00", 1)


def test_a_deal_is_added_to_those_prices_that_were_published_after_it_came(agency):
    agency.deals()
    agency.sign()
    came = agency.now
    agency.sign("range")
    agency.correct(AddedDeal(deal=agency.deal(605, received_at=came).id))
    assert (agency.price("range").high, agency.price().revision) == ("605.00", 1)


def test_an_added_deal_brings_its_decisions(agency):
    agency.deals()
    agency.sign()
    wash = agency.deal(603)
    agency.decide(wash)
    agency.correct(AddedDeal(deal=wash.id))
    assert agency.price().value == "602.00"
    assert_sound()


def test_an_editor_does_not_approve_the_adding_of_their_own_deal(agency):
    agency.deals()
    agency.sign()
    correction = agency.propose(AddedDeal(deal=agency.deal(603, by="editor").id))
    with pytest.raises(Refusal) as refused:
        corrections.approve_correction(correction=correction, digest=None, **agency.by("editor"))
    assert refused.value.cause is Cause.OWN_WORK
    corrections.approve_correction(correction=correction, digest=None, **agency.by("second_editor"))


def test_an_erratum_to_the_market_takes_its_deals_as_they_stood(agency):
    own = agency.deal(590, location="johor")
    agency.sign("johor")
    market.amend_deal(deal=own, changes={"notes": "Checked."}, reason="Note", **agency.by("reporter"))
    _, _, last = agency.deals(day=THURSDAY)
    agency.deal(591, day=THURSDAY, location="johor")
    agency.sign("johor", THURSDAY)
    market.amend_deal(deal=last, changes={"price": "610"}, reason="Restated", **agency.by("reporter"))
    agency.deal(580, day=THURSDAY)
    keys = 'market = { locations = ["singapore"], grade = "vlsfo", basis = "dob" }'
    agency.correct(
        Erratum(series="johor", date=DAY, keys=keys),
        JudgementFix(series="johor", date=DAY, value="600", basis="grade_spread", rationale="No deals."),
    )
    price = agency.price("johor", THURSDAY)
    assert (price.low, price.high) == ("600.00", "604.63")
    assert_sound()
    with pytest.raises(Refusal, match="No published price rests"):
        agency.propose(DealFix(deal=own.id, changes={"price": "1"}))
    market.amend_deal(deal=own, changes={"location": "singapore"}, reason="Moved", **agency.by("reporter"))


def test_an_erratum_to_an_inputs_day_reads_that_day(agency):
    agency.deals(day=FRIDAY)
    agency.value(60, day=THURSDAY), agency.value(70, day=FRIDAY)
    agency.sign(day=FRIDAY), agency.sign("co2", FRIDAY)
    keys = 'inputs = { fuel = "vlsfo", eua = { series = "eua", when = "thursday" } }'
    agency.correct(Erratum(series="co2", date=FRIDAY, keys=keys))
    assert agency.price("co2", FRIDAY).value == "791.06"  # 602 + 3.151 * 60
    assert_sound()


def test_two_errata_to_one_version_are_refused(agency):
    errata = [Erratum(series="co2", date=DAY, keys=keys) for keys in ("decimals = 1", "name = 'CO2'")]
    with pytest.raises(Refusal, match="Make them one"):
        agency.propose(*errata)


@pytest.mark.parametrize("in_time", [True, False])
def test_a_fallback_takes_only_values_that_were_on_record_at_publication(agency, in_time):
    deal = agency.deal(600)
    steps = [lambda: agency.value(70), lambda: agency.sign("range")]
    for step in steps if in_time else reversed(steps):
        step()
    fix = DealFix(deal=deal.id, changes={"cancelled": "true"})
    if in_time:
        agency.correct(fix)
        assert agency.price("range").value == "70.50"
    else:
        with pytest.raises(Refusal, match="Add a judgement"):
            agency.propose(fix)


def test_a_corrected_index_reaches_a_price_whose_deal_was_amended_since(agency):
    agency.value(70)
    deal = agency.deal(5, index="eua", location="johor")
    agency.sign("johor")
    market.amend_deal(
        deal=deal, changes={"index": "", "price": "75"}, reason="Fixed", **agency.by("reporter")
    )
    agency.correct(ValueFix(series="eua", date=DAY, value="71"))
    assert agency.price("johor").value == "76.00"


def test_a_rationale_may_not_name_the_party_that_the_fix_brings(agency):
    deal = agency.deals()[0]
    agency.sign()
    with pytest.raises(Refusal, match="is public"):
        corrections.propose_correction(
            ground="clerical",
            rationale="The buyer was Quiet Marine.",
            fixes=[DealFix(deal=deal.id, changes={"buyer": "Quiet Marine"})],
            **agency.by("reporter"),
        )


def test_an_approver_who_is_no_longer_an_editor_signs_nothing(agency):
    deal = agency.deals()[0]
    agency.sign()
    correction = agency.propose(DealFix(deal=deal.id, changes={"price": "603"}))
    corrections.approve_correction(correction=correction, digest=None, **agency.by("editor"))
    profile = {"role": "manager", "email": "", "organisation": "", "reports": None, "is_active": True}
    people.change_user(user=agency.editor.user, **profile, **agency.by("manager"))
    agency.work()
    correction.refresh_from_db()
    assert (correction.state, agency.price().revision) == ("proposed", 1)
