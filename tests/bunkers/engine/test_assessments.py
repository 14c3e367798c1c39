from datetime import date
from decimal import Decimal

import pytest
from msgspec.structs import replace

from audit.refusals import Refusal
from bunkers.engine.assessments import assess
from bunkers.engine.cases import ENGINE, Status
from bunkers.engine.drafts import differences
from tests.bunkers.engine.bench import (
    ahead,
    assessed,
    at,
    bid,
    deal,
    figures,
    judgement,
    offer,
    reasons,
    value,
)

FALLBACK = 'fallback = { formula = "base + 1", inputs = { base = "index" } }'


def three():
    return [deal(600, 1000), deal(602, 500), deal("605.5", 2000)]


def test_a_weighted_average_with_its_statistics():
    (result,) = assessed(three()).results
    assert result.figures == {"value": "603.43", "low": None, "high": None, "volume": "3500"}
    assert result.statistics == {
        "deals": 3,
        "judgement": "none",
        "share_deals": "100",
        "share_bids_offers": "0",
        "share_other": "0",
        "volume_total": "3500",
        "price_low": "600.00",
        "price_high": "605.50",
        "price_mean": "602.50",
        "volume_low": "500",
        "volume_high": "2000",
        "volume_mean": "1166.667",
    }


def test_the_volume_counts_deals_left_out_only_for_size_delivery_or_as_outliers():
    def delivered(price, volume, days=5, **terms):
        return deal(price, volume, delivery_start=ahead(days), **terms)

    deals = [
        *(delivered(price, 1000) for price in (600, 601, 602)),
        delivered(600, 1),
        delivered(600, 520, days=30),
        delivered(900, 700),
        delivered(600, 8000, clock="20:00"),
        delivered(600, 2, clock="20:00"),
        bid(599, delivery_start=ahead(5)),
    ]
    draft = assessed(deals, "cutoff = 19:00:00\nsize.min = 500\ndelivery_days.max = 12")
    assert reasons(draft)[3:] == ["size", "delivery", "outlier", "late", "late size", ""]
    assert (draft.results[0].value, draft.results[0].volume) == (601, 4221)


def test_a_range_is_rounded_at_its_ends_and_its_value_is_their_exact_midpoint():
    (result,) = assessed([deal("600.004"), deal("600.245")], method="low_high").results
    assert result.figures == {"value": "600.125", "low": "600.00", "high": "600.25", "volume": None}


def test_two_deals_make_no_average_and_nothing_defaults_to_zero():
    draft = assessed(three()[:2], values=[value("price", 600, ahead(-1))])
    assert (draft.status, draft.results[0].value) == (Status.NEEDS_JUDGEMENT, None)


@pytest.mark.parametrize(("method", "ends"), [("vwa", (None, None)), ("low_high", (598, 603))])
def test_the_best_eligible_bid_and_offer_are_proposed_but_need_judgement(method, ends):
    quotes = [bid(595), bid(598), bid(602, clock="20:00"), offer(603), offer(609)]
    (result,) = assessed(quotes, "cutoff = 19:00:00", method=method).results
    assert (result.status, result.basis, result.value) == (
        Status.NEEDS_JUDGEMENT,
        "bids_offers",
        Decimal("600.5"),
    )
    assert (result.low, result.high) == ends
    assert [use.deal.id for use in result.uses if use.included] == [2, 4]
    assert result.statistics["share_bids_offers"] == "100"


def test_a_bid_alone_proposes_nothing():
    assert figures(assessed([bid(595)])) == {"": None}


def test_a_stated_fallback_can_be_signed_as_it_is():
    draft = assessed([deal(600), bid(590), offer(610)], FALLBACK, values=[value("index", (580, 590))])
    assert (draft.status, draft.results[0].basis, draft.results[0].value) == (Status.READY, "fallback", 586)


def test_a_fallback_is_not_read_while_there_are_deals_enough():
    assert assessed(three(), FALLBACK, values=[value("index", 580)]).case.values == ()


def test_a_fallback_without_its_input_needs_judgement():
    (result,) = assessed([], FALLBACK).results
    assert result.status is Status.NEEDS_JUDGEMENT
    assert "Missing input: index." in result.explanation[-1]


def test_judgement_fills_a_gap_and_uses_what_its_basis_names():
    (result,) = assessed([deal(600), bid(598)], judgements=[judgement("599.005", "bids_offers")]).results
    assert (result.status, result.judged, result.value) == (Status.READY, "filled", Decimal("599.01"))
    assert [use.included for use in result.uses] == [False, True]
    assert result.statistics["share_other"] == "50"


def test_judgement_overrules_a_calculated_price_and_says_so():
    (result,) = assessed(three(), judgements=[judgement(610)]).results
    assert (result.basis, result.judged, result.value) == ("judgement", "overruled", 610)
    assert "overrules the calculated 603.43 with 610.00" in result.explanation[-1]


def test_a_judged_range():
    given = judgement(601, low=Decimal(600), high=Decimal("602.25"))
    assert assessed([], method="low_high", judgements=[given]).results[0].value == Decimal("601.125")


@pytest.mark.parametrize(
    ("forward", "day", "names"),
    [
        ("months = 2, quarters = 1", "2025-03-15", ["2025-03", "2025-04", "2025-Q2"]),
        ("months = 2, quarters = 1", "2025-03-16", ["2025-04", "2025-05", "2025-Q2"]),
        ("months = 2, quarters = 1", "2025-04-16", ["2025-05", "2025-06", "2025-Q3"]),
        ("months = 1, roll_day = 1", "2025-12-01", ["2026-01"]),
        ("half_months = 2, ahead = 3", "2025-03-15", ["2025-04-H2", "2025-05-H1"]),
        ("half_months = 2, ahead = 3", "2025-03-16", ["2025-05-H1", "2025-05-H2"]),
    ],
)
def test_forward_periods_roll(forward, day, names):
    assert list(figures(assessed([], f"periods = {{ {forward} }}", day=date.fromisoformat(day)))) == names


def test_each_period_has_its_own_deals_and_its_own_index():
    deals = [deal(1, period="2025-03", index="index"), deal(2, period="2025-04", index="index")]
    values = [value("index", 500, period="2025-03"), value("index", 510, period="2025-04")]
    draft = assessed(deals, "periods.months = 2", method="low_high", values=values)
    assert figures(draft) == {"2025-03": "501.00", "2025-04": "512.00"}


def posted(price, **terms):
    return deal(price, None, **{"kind": "posted", "seller": "Alder", "source": "Alder"} | terms)


@pytest.mark.parametrize(
    ("postings", "price"),
    [
        ([], None),
        ([posted(590, day=ahead(-40)), posted(600, day=ahead(-30)), posted(610, day=ahead(1))], "600.00"),
        ([posted(590, day=ahead(-1)), posted(600, clock="18:00")], "600.00"),
        ([posted(600, clock="00:00"), posted(610, clock="12:01")], "600.00"),
        ([posted(600, clock="00:00"), posted(610, clock="11:59")], "610.00"),
        ([posted(590, day=ahead(-1)), posted(600, source="Birch")], "590.00"),
        ([posted(590, day=ahead(-1)), posted(600, source="Birch", confirmed=True)], "600.00"),
        ([deal(600, source="Alder", seller="Alder")], None),
    ],
)
def test_posted_prices(postings, price):
    assert figures(assessed(postings, method="posted")) == {"": price}


def test_the_digest_binds_the_inputs_and_says_what_changed():
    deals = three()
    seen = assessed(deals, "cutoff = 19:00:00")
    later = assessed([*deals, deal(1, received_at=at("20:00"))], "cutoff = 19:00:00")
    assert seen.digest == assessed(deals, "cutoff = 19:00:00").digest != later.digest
    assert differences(seen.fingerprint, later.fingerprint) == ["New or changed deals, in log entries 4."]


def test_a_price_of_a_newer_engine_is_not_guessed_at():
    with pytest.raises(Refusal, match="Upgrade"):
        assess(replace(assessed(three()).case, engine=ENGINE + 1))
