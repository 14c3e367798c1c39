"""Formulas, averages and carried prices."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest

from audit.refusals import Refusal
from bunkers.engine import expressions
from bunkers.engine.cases import Status
from bunkers.engine.desk import Desk
from tests.bunkers.engine.bench import (
    DAY,
    MARKET,
    ahead,
    catalogue,
    deal,
    drafted,
    figures,
    forward,
    judgement,
    value,
)

BOTH = 'inputs = { a = "a", b = "b" }'
MONDAY = date(2025, 3, 17)


def derived(keys, values, **more):
    return drafted(catalogue(f'method = "formula"\n{keys}', ["a", "b"]), values=values, **more)


def test_a_formula_is_exact_and_rounded_once():
    draft = derived(
        f'formula = "a / b * 3 + k"\n{BOTH}\nparameters.k = 0.005', [value("a", 1), value("b", 3)]
    )
    assert figures(draft) == {"": "1.01"}
    assert [name for name, _ in draft.results[0].sources] == ["a", "b"]


def test_a_range_from_the_ends_of_its_inputs():
    keys = f'low = "a.low - b"\nhigh = "a.high - b.low"\n{BOTH}'
    (result,) = derived(keys, [value("a", (600, 605)), value("b", (10, 11))]).results
    assert (result.low, result.value, result.high) == (Decimal("589.5"), Decimal("592.25"), 595)


def test_a_missing_or_stale_input_is_named():
    draft = derived(f'formula = "a - b"\n{BOTH}', [value("a", 1), value("b", 1, ahead(-1))])
    assert draft.problems == ["Missing input: b."]


def test_division_by_zero_gives_no_price():
    assert (
        derived(f'formula = "a / b"\n{BOTH}', [value("a", 1), value("b", 0)]).status is Status.MISSING_INPUT
    )


def test_a_formula_covers_the_periods_that_its_inputs_share():
    a = forward("a", {"2025-Q2": 30, "2025-04": 10, "2025-05": 20})
    keys = f'formula = "a - b"\n{BOTH}'
    assert figures(derived(keys, [*a, *forward("b", {"2025-05": 1, "2025-06": 2})])) == {"2025-05": "19.00"}
    assert list(figures(derived(keys, [*a, value("b", 1)]))) == ["2025-04", "2025-05", "2025-Q2"]


def test_an_input_may_take_its_nth_period_and_another_the_same_one():
    keys = """formula = "a - b"
    inputs = { a = { series = "a", period = 2 }, b = { series = "b", period_of = "a" } }"""
    values = [*forward("a", {"2025-05": 20, "2025-04": 10}), *forward("b", {"2025-05": 1, "2025-06": 2})]
    assert figures(derived(keys, values)) == {"": "19.00"}


@pytest.mark.parametrize(
    ("days", "taken"), [((12, 13, 14, 17), "13.00"), ((11, 12, 14), "12.00"), ((7,), "7.00"), ((6, 14), None)]
)
@pytest.mark.parametrize("day", [MONDAY, ahead(1, MONDAY)])
def test_a_snapshot_is_thursdays_or_the_nearest_in_the_week_before(days, taken, day):
    keys = 'formula = "a"\ninputs.a = { series = "a", when = "thursday" }'
    values = [value("a", each, date(2025, 3, each)) for each in days]
    assert figures(derived(keys, values, day=day)) == {"": taken}


@pytest.mark.parametrize(("age", "taken"), [(30, "5.00"), (31, None), (-1, None)])
def test_the_latest_value_may_be_only_so_old(age, taken):
    keys = 'formula = "a"\ninputs.a = { series = "a", when = "latest", within_days = 30 }'
    assert figures(derived(keys, [value("a", 5, ahead(-age))])) == {"": taken}


def test_judgement_may_overrule_a_formula_or_stand_in_for_it():
    keys = 'formula = "a"\ninputs.a = "a"'
    assert derived(keys, [value("a", 5)], judgements=[judgement(6)]).results[0].judged == "overruled"
    assert figures(derived(keys, [], judgements=[judgement(6, period="2025-04")])) == {"2025-04": "6.00"}


def test_a_derived_price_rests_on_its_inputs_rounded_draft_and_keeps_its_digest_once_that_is_published():
    book = catalogue(
        'method = "formula"\nformula = "a * 1000"\ninputs.a = "a"',
        more=f'[series.a]\nmethod = "low_high"\n{MARKET}',
    )
    early = drafted(book, [deal("600.004")])
    late = drafted(book, values=[value("a", ("600.00", "600.00"))])
    assert (figures(early), early.waits_for) == ({"": "600000.00"}, [("a", DAY)])
    assert (late.digest, late.waits_for) == (early.digest, [])


@pytest.mark.parametrize(
    ("keys", "day", "period"),
    [
        ('period = "week"', date(2025, 3, 14), "2025-W11"),
        ('period = "week"\nappears = "next_period"', MONDAY, "2025-W11"),
        ('period = "month"', date(2025, 3, 31), "2025-03"),
        ('period = "quarter"\nappears = "next_period"', date(2025, 4, 1), "2025-Q1"),
    ],
)
def test_an_average_is_the_plain_mean_of_the_days_with_a_price(keys, day, period):
    values = [
        value("a", 999, date(2024, 12, 31)),
        value("a", (600, "600.01"), date(2025, 3, 10)),
        value("a", "600.005", date(2025, 3, 14)),
        value("a", 999, date(2025, 4, 1)),
    ]
    desk = Desk(catalogue(f'method = "average"\nof = "a"\n{keys}', ["a"]), values=values)
    (draft,) = desk.calculate(ahead(-2, day), ahead(2, day))
    assert (draft.case.date, figures(draft)) == (day, {period: "600.01"})
    assert draft.results[0].statistics["days"] == 2


def test_an_average_of_no_days_is_missing():
    draft = drafted(catalogue('method = "average"\nof = "a"\nperiod = "week"', ["a"]), day=ahead(2))
    assert draft.problems == ["Missing input: a has no price in 2025-W11."]


@pytest.mark.parametrize(
    ("published", "age", "price"),
    [("daily", 0, "5.13"), ("daily", 1, None), ("week_end", 6, "5.13"), ("week_end", 7, None)],
)
def test_a_carried_price_is_published_as_recorded_while_it_is_current(published, age, price):
    book = catalogue(f'method = "external"\ncarried = true\npublished = "{published}"')
    assert figures(drafted(book, values=[value("price", "5.125", ahead(-age))])) == {"": price}


def test_formulas_have_exact_constants_and_three_functions():
    formula = expressions.parse("-(0.1 + 0.2) * max(a, 2) + min(a, 1) / mean(a, 1, 2)")
    assert formula.evaluate({"a": Fraction(3)}) == Fraction(-2, 5)


@pytest.mark.parametrize(
    "formula",
    [
        "a ** 2",
        "a.real",
        "abs(a)",
        "a[0]",
        "'a'",
        "1e3",
        "True",
        "a if a else 1",
        "max()",
        "a +",
        "",
        "1+" * 300,
    ],
)
def test_a_formula_is_only_arithmetic(formula):
    with pytest.raises(Refusal):
        expressions.parse(formula)
