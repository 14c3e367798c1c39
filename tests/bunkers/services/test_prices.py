from datetime import UTC, date, datetime, time
from decimal import Decimal

import pytest

from audit.refusals import Cause, Refusal
from audit.selectors.people import Actor
from bunkers.engine.drafts import joint_digest
from bunkers.engine.market import Observation
from bunkers.models import Assessment, Judgement, Price
from bunkers.selectors import prices as published
from bunkers.selectors import provenance
from bunkers.services import assessments, catalogue, interests, market, prices
from tests.agency import CATALOGUE, DAY, FRIDAY, MONDAY, SINGAPORE, THURSDAY, TUESDAY, WEEK, Agency


def refusal_of(call, *args, **kwargs):
    with pytest.raises(Refusal) as caught:
        call(*args, **kwargs)
    return caught.value


def test_one_sign_off_takes_a_day_in_order_on_the_drafts_that_were_seen(agency):
    agency.deals()
    agency.value(70)
    seen = {code: draft.digest for code, draft in reversed(agency.assess().items())}
    signing = prices.sign_off_day(
        day=DAY, digests=seen, actor=Actor(agency.editor.user, "web"), now=agency.now
    )
    assert [(each.series, each.unbound) for each in signing.signed] == [("vlsfo", False), ("co2", False)]
    assert (agency.price().value, agency.price().volume, agency.price("co2").value) == (
        "602.00",
        "3000",
        "822.57",
    )


def test_a_derived_price_waits_for_its_input(agency):
    agency.deals()
    agency.value(70)
    assert refusal_of(agency.sign, "co2").details == ("It waits for the sign-off of vlsfo.",)


def test_only_the_shell_signs_without_a_digest_and_it_is_recorded(agency):
    agency.deals()
    by_api = {"actor": Actor(agency.editor.user, "api"), "now": agency.now}
    assert refusal_of(prices.sign_off, series="vlsfo", day=DAY, digest=None, **by_api).field == "digest"
    assert agency.sign_all().signed[0].unbound


def test_a_deal_amended_between_viewing_and_signing_is_named(agency):
    deal = agency.deals()[0]
    seen = agency.assess()["vlsfo"].digest
    deal = market.amend_deal(deal=deal, changes={"price": "601"}, reason="Misheard.", **agency.by("reporter"))
    refusal = refusal_of(prices.sign_off, series="vlsfo", day=DAY, digest=seen, **agency.by("editor"))
    assert refusal.cause is Cause.STALE
    assert refusal.details == (f"New or changed deals, in log entries {deal.entry}.", "The result changed.")
    assert not Price.objects.exists()


def test_the_shell_binds_several_drafts_to_one_digest(agency):
    agency.deals()
    value = agency.value(70)
    seen = joint_digest([draft.digest for draft in agency.assess().values()])
    agency.deal("602")
    assert "vlsfo of 2025-03-12: New or changed deals" in str(
        refusal_of(prices.sign_off_ready, first=DAY, expect=seen, **agency.by("editor"))
    )
    seen = joint_digest([draft.digest for draft in agency.assess().values()])
    signed = prices.sign_off_ready(first=DAY, expect=seen, **agency.by("editor")).signed
    assert [each.unbound for each in signed] == [False, False]
    assert value.entry in signed[1].values


def test_signing_before_the_cut_off_takes_a_recorded_early_close(db):
    agency = Agency(opened=datetime(2025, 3, 12, 18, tzinfo=SINGAPORE))
    agency.deals()
    assert "cut-off is 2025-03-12 19:00 Asia/Singapore" in refusal_of(agency.sign).details[0]
    assert agency.sign(early_close="The port shut at noon.").signed_early == "The port shut at noon."


def test_a_calendars_early_close_brings_the_cut_off_forward_and_is_signed(db):
    agency = Agency(opened=datetime(2025, 3, 12, 13, tzinfo=SINGAPORE))
    agency.deals()
    agency.deal("650", received_at=datetime(2025, 3, 12, 12, 45, tzinfo=SINGAPORE))
    catalogue.add_closure(
        calendar="weekdays", day=DAY, closes_at=time(12, 30), reason="Eve.", **agency.by("editor")
    )
    assert agency.draft().results[0].uses[-1].reasons == ("late",)
    assert agency.sign().early_close == time(12, 30)


def test_a_closed_day_is_not_assessed(agency):
    monday = date(2025, 3, 17)
    catalogue.add_closure(calendar="weekdays", day=monday, reason="Typhoon.", **agency.by("editor"))
    assert agency.assess(monday) == {}
    assert (
        "past"
        in refusal_of(
            catalogue.add_closure, calendar="weekdays", day=DAY, reason="No.", **agency.by("editor")
        ).message
    )


@pytest.mark.parametrize("work", ["deal", "amendment", "judgement", "value"])
def test_an_editor_signs_their_own_input_only_once_it_is_countersigned(agency, work):
    deals, series = agency.deals(), "co2" if work == "value" else "vlsfo"
    if work == "deal":
        agency.deal("601", by="editor")
    elif work == "amendment":
        for by, price in (("editor", "601"), ("reporter", "602")):
            market.amend_deal(deal=deals[0], changes={"price": price}, reason="Misheard.", **agency.by(by))
    elif work == "judgement":
        agency.judge("601", by="editor")
    else:
        agency.value(70, by="editor")
        agency.sign()
    assert refusal_of(agency.sign, series).cause is Cause.OWN_WORK
    seen = {"series": series, "day": DAY, "digest": agency.draft(series).digest}
    assert refusal_of(assessments.countersign, **seen, **agency.by("editor")).cause is Cause.CONFLICT
    assert assessments.countersign(**seen, **agency.by("second_editor")) == 1
    assert agency.sign(series).recorded_by == agency.editor.user


def test_a_key_source_needs_an_analysis_of_this_very_draft(agency):
    agency.deals(source="Big")
    assert "key_source" in refusal_of(agency.sign).details[0]
    assessments.write_analysis(
        series="vlsfo", day=DAY, digest=agency.draft().digest, text="Sound.", **agency.by("editor")
    )
    assert agency.draft().status == "ready"
    agency.deal("603", source="Big")
    assert agency.draft().status == "needs_review"
    assert agency.sign(analysis="Still sound.").flags == [["key_source", None]]


def test_a_thin_day_needs_a_judgement_and_says_so(agency):
    agency.deals("600", "601")
    assert "needs a reporter's judgement" in refusal_of(agency.sign).details[0]
    judgement = agency.judge("600.505")
    assessments.withdraw_judgement(judgement=judgement, reason="Too soon.", **agency.by("reporter"))
    assert agency.draft().status == "needs_judgement"
    agency.judge("600.505")
    agency.sign()
    price = agency.price()
    behind = provenance.provenance([price])
    assert (price.value, price.basis, behind[price.id].statistics["judgement"]) == (
        "600.51",
        "judgement",
        "filled",
    )
    assert provenance.judgements(behind)[price.id].rationale == "In line with the spread."
    assert "published already" in refusal_of(agency.judge, "1").message
    assert Judgement.history.count() == 3


def test_a_public_rationale_may_not_name_a_company(agency):
    agency.deal("600", buyer="Alder Marine Ltd")
    figure = Observation(series="vlsfo", date=DAY, value=Decimal(600))
    given = {"figure": figure, "basis": "deals", "rationale": "As ALDER marine paid."}
    assert refusal_of(assessments.give_judgement, **given, **agency.by("reporter")).field == "rationale"


def test_an_average_waits_for_each_drafted_day(agency):
    for day, prices_ in ((MONDAY, ("600", "600", "600")), (FRIDAY, ("603", "603", "603"))):
        agency.deals(*prices_, day=day)
        agency.value(0, day=day)
    agency.assess(TUESDAY)
    agency.sign_all(MONDAY)
    [(series, _, refusal)] = agency.sign_all(FRIDAY).refused
    assert (series, refusal.details) == ("weekly", ("It waits for the sign-off of co2 of 2025-03-11.",))
    assessments.record_no_price(series="co2", day=TUESDAY, reason="No trade.", **agency.by("editor"))
    assert Assessment.objects.get(series="weekly").waits_for == []
    agency.sign("weekly", FRIDAY)
    weekly = agency.price("weekly", FRIDAY)
    assert (weekly.value, provenance.provenance([weekly])[weekly.id].statistics["days"]) == ("601.50", 2)


def test_a_day_with_no_price_can_be_reopened(agency):
    agency.deals()
    assessments.record_no_price(series="vlsfo", day=DAY, reason="In doubt.", **agency.by("editor"))
    assert "no price" in refusal_of(agency.sign).message
    assessments.reopen(series="vlsfo", day=DAY, reason="Settled.", **agency.by("editor"))
    assert agency.sign().series == "vlsfo"


def test_data_that_arrives_after_publication_changes_nothing(week):
    week.deal("650", 3000)
    week.work()
    assert week.sign_all().signed == []
    assert (week.price().value, len(week.draft().case.deals)) == ("602.00", 3)


def test_an_index_that_a_deal_names_is_signed_first(db):
    port = (
        '[series.aaa]\nmethod = "low_high"\nmarket = '
        '{ locations = ["klang"], grade = "vlsfo", basis = "dob" }\n'
    )
    agency = Agency(CATALOGUE.replace("[series.vlsfo]", port + "[series.vlsfo]"))
    agency.deals()
    agency.deal("-2.5", location="klang", index="vlsfo")
    assert [each.series for each in agency.sign_all().signed] == ["vlsfo", "aaa"]
    assert agency.price("aaa").value == "599.50"


def test_a_declared_interest_bars_a_sign_off_and_a_gift_does_not(agency):
    agency.deals(buyer="Alder Marine")
    declared = {"company": "ALDER MARINE", "description": "Declared."}
    interests.declare_interest(kind="gift", **declared, **agency.by("second_editor"))
    interest = interests.declare_interest(kind="holding", **declared, **agency.by("editor"))
    assert refusal_of(agency.sign).cause is Cause.INTEREST
    assert (
        refusal_of(interests.end_interest, interest=interest, reason="Sold.", **agency.by("editor")).cause
        is Cause.FORBIDDEN
    )
    assert agency.sign(by="second_editor").series == "vlsfo"


def test_a_client_reads_only_its_reports(week):
    assert published.prices(week.client.user).count() == 2 * len(WEEK) + 1
    assert not published.changes(week.products_client.user)
    assert not published.prices(week.contributor.user)
    assert refusal_of(published.prices, week.products_client.user, series=["vlsfo"]).cause is Cause.FORBIDDEN


def test_change_is_on_the_last_published_price(agency):
    agency.deals("600", "600", "600", day=MONDAY)
    agency.deals(day=THURSDAY)
    agency.sign_all(MONDAY, THURSDAY)
    last = published.LastPrices(Price.objects.all())
    assert (last.change("vlsfo", MONDAY, "", "600.00"), last.change("vlsfo", THURSDAY, "", "602.00")) == (
        None,
        "2.00",
    )
    assert published.latest(None, "vlsfo").get().date == THURSDAY
    assert not published.latest(None, "vlsfo", before=published.horizon(datetime(2020, 1, 1, tzinfo=UTC)))


def countersign(agency, by):
    return assessments.countersign(series="vlsfo", day=DAY, digest=agency.draft().digest, **agency.by(by))


def test_an_editor_who_amended_a_deal_out_of_the_day_needs_a_countersignature(agency):
    deal = agency.deals("600", "601", "602", "605")[-1]
    changes = {"traded_at": "2025-03-11T10:00"}
    market.amend_deal(deal=deal, changes=changes, reason="Wrong day.", **agency.by("editor"))
    assert refusal_of(agency.sign).cause is Cause.OWN_WORK
    assert countersign(agency, "second_editor") == 1
    assert agency.sign().recorded_by == agency.editor.user


def test_two_editors_with_a_hand_in_one_input_check_each_other(agency):
    deal = agency.deals(by="editor")[0]
    market.amend_deal(deal=deal, changes={"price": "601"}, reason="Misheard.", **agency.by("second_editor"))
    assert countersign(agency, "second_editor") == 3
    assert refusal_of(agency.sign, by="second_editor").cause is Cause.OWN_WORK
    assert agency.sign().recorded_by == agency.editor.user


def test_a_deal_that_is_left_out_holds_up_nothing_by_its_index(agency):
    agency.deals()
    agency.deal("1", index="co2", received_at=datetime.combine(DAY, time(20), SINGAPORE))
    agency.value(70)
    assert [each.series for each in agency.sign_all().signed] == ["vlsfo", "co2"]


def test_a_price_is_signed_once_a_deal_on_its_own_derivative_is_excluded(agency):
    agency.deals()
    circular = agency.deal("1", index="co2")
    assert agency.draft().status == "missing_input"
    agency.decide(circular)
    agency.sign()
    assert agency.price().value == "602.00"


def test_an_average_is_not_judged_as_a_range(agency):
    figure = Observation(series="weekly", date=FRIDAY, period="2025-W11", low=Decimal(1), high=Decimal(2))
    given = {"figure": figure, "basis": "market_conditions", "rationale": "Thin.", **agency.by("reporter")}
    assert refusal_of(assessments.give_judgement, **given).field == "low"
