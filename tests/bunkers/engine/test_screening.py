from datetime import timedelta

import pytest
from msgspec.structs import replace

from bunkers.engine.assessments import assess
from bunkers.engine.cases import Status
from bunkers.engine.companies import Ownership, Register, mentions
from bunkers.engine.screening import Doubt, Past, screen
from tests.bunkers.engine.bench import DAY, ahead, assessed, bid, deal, decision, flagged, offer

WEEKDAYS_BACK = [day for back in range(1, 100) if (day := DAY - timedelta(days=back)).weekday() < 5]


def trade(price=600, volume=1000, **terms):
    return deal(price, volume, **{"buyer": "Alder", "seller": "Birch"} | terms)


def past(days):
    return [trade(day=day) for day in WEEKDAYS_BACK[:days]]


@pytest.mark.parametrize(
    ("ownerships", "related"),
    [
        ([], False),
        ([Ownership("Alder", "Birch")], True),
        ([Ownership("Alder", "Grove"), Ownership("Birch", "Copse"), Ownership("Copse", "Grove")], True),
        ([Ownership("Alder", "Grove"), Ownership("Birch", "Grove", since=DAY, until=DAY)], True),
        ([Ownership("Alder", "Grove"), Ownership("Birch", "Grove", since=ahead(1))], False),
        ([Ownership("Alder", "Grove"), Ownership("Birch", "Grove", until=ahead(-1))], False),
        ([Ownership("Alder", "Grove"), Ownership("Grove", "Alder")], False),
    ],
)
def test_affiliates_share_a_parent_on_the_day(ownerships, related):
    assert flagged(assessed([trade()], register=Register({}, ownerships)), "affiliates") == [1] * related


def test_one_company_on_both_sides_is_flagged_and_two_unnamed_parties_are_not():
    assert flagged(assessed([trade(seller="ALDER"), trade(buyer="", seller="")]), "affiliates") == [1]


@pytest.mark.parametrize(("price", "flags"), [("612", []), ("612.01", [3])])
def test_in_a_range_an_outlier_is_flagged_and_kept(price, flags):
    draft = assessed([deal(600), deal(600), deal(price)], method="low_high")
    assert flagged(draft, "outlier") == flags
    assert draft.results[0].high.normalize() == draft.case.deals[2].price
    assert draft.status is (Status.NEEDS_REVIEW if flags else Status.READY)


def test_a_flag_on_a_deal_that_is_not_used_blocks_nothing():
    draft = assessed([deal(600), deal(601), deal(602), deal(700)])
    assert draft.flags[0].evidence == {
        "price": "700",
        "distance": "98.5",
        "median": "601.5",
        "deviation": "1",
    }
    assert draft.status is Status.READY


@pytest.mark.parametrize(
    ("price", "outside"), [("594", False), ("593.99", True), ("707", False), ("707.01", True)]
)
def test_outside_range_is_over_one_percent_beyond_the_widest_quotes(price, outside):
    draft = assessed([deal(price), bid(600), bid(640), offer(660), offer(700)])
    assert flagged(draft, "outside_range") == [1] * outside


def test_an_outright_deal_is_not_set_against_the_quotes_of_a_differential():
    reports = [deal(700), deal(9, index="index"), offer(5, index="index")]
    draft = assessed(reports, 'differential_to = "index"', method="low_high")
    assert flagged(draft, "outside_range") == [2]


@pytest.mark.parametrize(("volume", "flags"), [(1000, [1, 2]), (999, [])])
def test_the_same_volume_traded_back_is_contingent(volume, flags):
    assert (
        flagged(assessed([trade(), trade(605, volume, buyer="Birch", seller="Alder")]), "contingent") == flags
    )


def test_a_declared_link_is_contingent():
    assert flagged(assessed([deal(600), deal(600, linked=True)]), "contingent") == [2]


@pytest.mark.parametrize(("volume", "days", "flags"), [(3000, 20, []), (3001, 20, [1]), (3001, 19, [])])
def test_large_volume_needs_twenty_days_of_history(volume, days, flags):
    assert flagged(assessed([trade(volume=volume), *past(days)]), "large_volume") == flags


@pytest.mark.parametrize(("back", "flags"), [(20, []), (21, [1])])
def test_large_volume_looks_back_twenty_publication_days(back, flags):
    large = [trade(volume=5000, day=WEEKDAYS_BACK[back - 1]) for _ in range(30)]
    assert flagged(assessed([trade(volume=5000), *past(20), *large]), "large_volume") == flags


@pytest.mark.parametrize(("back", "days", "flags"), [(60, 20, []), (61, 20, [1]), (61, 19, [])])
def test_a_counterparty_unseen_for_sixty_publication_days_is_unusual(back, days, flags):
    deals = [trade(buyer="Cedar"), trade(seller="Cedar", day=WEEKDAYS_BACK[back - 1]), *past(days)]
    assert flagged(assessed(deals), "unusual") == flags


@pytest.mark.parametrize("code", ["challenged", "unusual"])
@pytest.mark.parametrize(("cleared_at", "status"), [(19, Status.NEEDS_REVIEW), (21, Status.READY)])
def test_a_doubt_is_open_until_a_later_clearance(code, cleared_at, status):
    clearance = decision(cleared_at, "clear", 1, flag=code)
    draft = assessed([deal(600)], method="low_high", doubts=[Doubt(20, 1, code)], decisions=[clearance])
    assert (flagged(draft, code), draft.status) == ([1], status)


def test_a_clearance_answers_only_its_own_flag():
    clearance = decision(10, "clear", 1, flag="affiliates")
    draft = assessed([trade(seller="Alder", linked=True)], method="low_high", decisions=[clearance])
    assert [flag.code for flag in draft.open_flags] == ["contingent"]


@pytest.mark.parametrize(
    ("other", "flags"),
    [
        ({}, []),
        ({"price": "600.5"}, [1, 2]),
        ({"volume": 900}, [1, 2]),
        ({"price": 601, "source": "Alder"}, []),
        ({"price": 601, "delivery_start": ahead(9)}, []),
    ],
)
def test_two_sources_that_disagree_on_one_deal_are_a_mismatch(other, flags):
    assert (
        flagged(assessed([trade(source="Alder"), trade(**{"source": "Birch"} | other)]), "mismatch") == flags
    )


def test_one_delivery_day_is_the_same_however_a_source_writes_it():
    deals = [trade(delivery_start=ahead(5)), trade(601, delivery_start=ahead(5), delivery_end=ahead(5))]
    assert flagged(assessed(deals), "mismatch") == [1, 2]


def test_a_deal_that_the_other_source_cancelled_is_a_mismatch():
    case = assessed([trade(), trade()]).case
    case = replace(case, deals=(case.deals[0], replace(case.deals[1], cancelled=True)))
    (flag,) = (each for each in screen(case, assess(case), Register(), Past(), ()) if each.deal)
    assert (flag.code, flag.deal, flag.evidence["other_deal"]) == ("mismatch", 1, "2")


def test_the_later_twin_is_flagged_as_the_duplicate():
    assert flagged(assessed([trade(), trade()]), "duplicate") == [2]


@pytest.mark.parametrize(
    ("own", "others", "raised"),
    [([100, 100], [500, 500], False), ([100] * 3, [500, 500], True), ([1000], [500, 500], False),
     ([1001], [500, 500], True)],
)  # fmt: skip
def test_a_key_source_gave_over_half_by_count_or_by_volume(own, others, raised):
    deals = [*(deal(600, each, source="Alder") for each in own), *(deal(600, each) for each in others)]
    assert assessed(deals).status is (Status.NEEDS_REVIEW if raised else Status.READY)
    assert assessed(deals, analysed=["key_source"]).status is Status.READY
    assert assessed(deals, method="low_high").flags == []


def test_a_series_runs_only_the_tests_that_it_lists():
    draft = assessed([trade(seller="Alder", linked=True)], 'tests = ["contingent"]')
    assert [flag.code for flag in draft.flags] == ["contingent"]


@pytest.mark.parametrize(
    ("text", "named"),
    [("Sold by ALDER MARINE.", True), ("Álder Marine's barge", True), ("Alder marines", False)],
)
def test_a_name_is_found_without_its_legal_form(text, named):
    assert mentions(text, "Alder Marine Pte. Ltd.") is named
