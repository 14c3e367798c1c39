from decimal import Decimal

import pytest
from msgspec.structs import replace

from bunkers.engine.assessments import assess, supposing
from bunkers.engine.companies import Register
from tests.bunkers.engine.bench import ahead, assessed, at, deal, decision, reasons, value


def twin(price=600, volume=1000, **terms):
    return deal(price, volume, **{"buyer": "Alder", "seller": "Birch", "delivery_start": ahead(5)} | terms)


def test_of_twins_the_first_received_stays_and_on_a_tie_the_first_recorded():
    deals = [twin(received_at=at(clock)) for clock in ("12:00", "11:00", "11:00")]
    assert reasons(assessed(deals)) == ["duplicate", "", "duplicate"]


@pytest.mark.parametrize(
    "difference",
    [
        {"price": "600.01"},
        {"volume": 1001},
        {"location": "roads"},
        {"buyer": "Cedar"},
        {"buyer": "Birch", "seller": "Alder"},
        {"delivery_end": ahead(6)},
    ],
)
def test_any_difference_makes_two_deals(difference):
    assert reasons(assessed([twin(), twin(**difference)])) == ["", ""]


def test_spellings_and_aliases_hide_no_duplicate():
    deals = [twin(), twin("600.00", buyer="ALDER."), twin(buyer="Old Alder")]
    assert reasons(assessed(deals, register=Register({"Old Alder": "Alder"}))) == [
        "",
        "duplicate",
        "duplicate",
    ]


def test_deals_with_an_unnamed_party_are_never_duplicates():
    assert reasons(assessed([twin(buyer=""), twin(buyer="")])) == ["", ""]


def test_an_off_size_twin_is_counted_once_in_the_volume():
    draft = assessed([twin(volume=100), twin(volume=100)], "size = { min = 500 }")
    assert reasons(draft) == ["size", "size duplicate"]
    assert draft.results[0].volume == 100


def test_a_twin_that_is_out_for_another_reason_displaces_nothing():
    deals = [twin(quality={"sulphur": 3}), twin()]
    assert reasons(assessed(deals, "quality.sulphur.max = 0.5")) == ["quality", ""]


def test_a_cancelled_deal_is_left_out_and_its_twin_stays():
    case = assessed([twin(), twin()]).case
    (result,) = assess(replace(case, deals=(replace(case.deals[0], cancelled=True), case.deals[1])))
    assert [use.reasons for use in result.uses] == [("cancelled",), ()]


@pytest.mark.parametrize(
    ("decisions", "expected"),
    [
        ([decision(10, "exclude", 1)], ["decision", "decision"]),
        ([decision(10, "exclude", 2)], ["decision", "decision"]),
        ([decision(10, "separate", 2, twin=1)], ["", ""]),
        ([decision(10, "separate", 2, twin=1), decision(11, "exclude", 1)], ["decision", ""]),
        ([decision(10, "exclude", 1), decision(11, "reverse", 1, reverses=10)], ["", "duplicate"]),
        ([decision(10, "separate", 1, twin=2), decision(11, "reverse", 1, reverses=10)], ["", "duplicate"]),
        ([decision(10, "exclude", 1, series="other")], ["", "duplicate"]),
        ([decision(10, "exclude", 1, series="price")], ["decision", "decision"]),
        ([decision(10, "clear", 2, flag="duplicate")], ["", "duplicate"]),
    ],
)
def test_decisions_on_twins(decisions, expected):
    assert reasons(assessed([twin(), twin()], decisions=decisions)) == expected


def test_reversing_a_reversal_restores_the_decision():
    decisions = [
        decision(10, "exclude", 1),
        decision(11, "reverse", 1, reverses=10),
        decision(12, "reverse", 1, reverses=11),
    ]
    assert reasons(assessed([deal(600)], decisions=decisions)) == ["decision"]


@pytest.mark.parametrize(
    ("admissions", "reason"),
    [([("late",)], "size"), ([("late", "size")], ""), ([("late",), ("size",)], "")],
)
def test_a_deal_is_admitted_despite_the_reasons_that_its_admissions_name(admissions, reason):
    decisions = [decision(10 + at, "admit", 1, despite=each) for at, each in enumerate(admissions)]
    draft = assessed([deal(600, 10, clock="20:00")], "cutoff = 19:00:00\nsize.min = 500", decisions=decisions)
    assert reasons(draft) == [reason]


@pytest.mark.parametrize(
    ("prices", "out"),
    [
        ((596, 600, 600, 604, 620), False),  # Exactly 5 deviations of 4.
        ((596, 600, 600, 604, "620.01"), True),
        ((600, 600, 612), False),  # Exactly 2% of the median.
        ((600, 600, "612.01"), True),
        ((600, 600, 588), False),
        ((600, 600, "587.99"), True),
        ((-600, -600, -612), False),
        ((-600, -600, -613), True),
        ((600, 900), False),
    ],
)
def test_an_outlier_is_beyond_both_limits(prices, out):
    assert reasons(assessed(list(map(deal, prices)))) == [""] * (len(prices) - 1) + ["outlier" * out]


def test_outliers_are_removed_in_one_pass():
    # Without 900, the median would be 600 with no deviation, and 620 would go too.
    assert reasons(assessed(list(map(deal, (600, 600, 600, 610, 620, 900))))) == [""] * 5 + ["outlier"]


def test_an_admitted_outlier_counts_and_its_flag_is_answered():
    admission = decision(10, "admit", 3, despite=("outlier",))
    draft = assessed([deal(600), deal(600), deal(630)], decisions=[admission])
    assert (draft.results[0].value, draft.open_flags) == (610, [])


def test_a_price_with_and_without_a_deal():
    case = assessed([deal(600), deal(601), deal(602), deal(605, 10)], "size.min = 500\nmin_deals = 2").case
    assert supposing(case, 1, included=False)[0].value == Decimal("601.50")
    assert supposing(case, 4, included=True)[0].value == Decimal("601.01")


def test_a_differential_takes_the_days_value_of_its_index():
    values = [value("index", 500, ahead(-1)), value("index", 700)]
    (result,) = assessed([deal("-12.5", index="index")], method="low_high", values=values).results
    assert result.value == Decimal("687.5")
    assert [(name, each.value) for name, each in result.sources] == [("index", 700)]


def test_a_differential_without_its_index_is_never_taken_as_outright():
    draft = assessed(
        [deal(600), deal(5, index="index")], method="low_high", values=[value("index", 1, ahead(-1))]
    )
    assert (draft.results[0].value, draft.problems) == (None, ["Missing input: index."])


def test_a_differential_series_takes_only_deals_on_its_index():
    draft = assessed([deal(600), deal(-4, index="index")], 'differential_to = "index"', method="low_high")
    assert (draft.results[0].value, reasons(draft)) == (-4, ["pricing", ""])


def test_a_stated_density_is_scaled_to_the_standard():
    deals = [deal(755, quality={"density": 740}), deal(760)]
    (result,) = assessed(deals, "standard_density = 755", method="low_high").results
    assert (result.low, result.high) == (740, 760)
    assert "density of 740" in result.explanation[0]
