from decimal import Decimal

from bunkers.engine.curves.monitoring import Accuracy, hide_one_errors, summary
from tests.bunkers.engine.bench import assessed, catalogue, deal, drafted, forward

BOOK = catalogue('method = "curve"\nquotes = "swaps"\nmonths = 6', ["swaps"])


def misses(quotes):
    return hide_one_errors(drafted(BOOK, values=forward("swaps", quotes)).case)


def test_each_quote_is_hidden_in_turn_and_errors_are_summed_up_by_method():
    found = misses({"2025-04": 500, "2025-05": 511, "2025-06": 520})
    assert [(miss.period, miss.method, miss.quoted, miss.rebuilt, miss.error) for miss in found] == [
        ("2025-04", "spread", 500, 511, 11),
        ("2025-05", "spread", 511, 510, -1),
        ("2025-06", "spread", 520, 511, -9),
    ]
    assert summary(found) == [Accuracy("price", "spread", 3, Decimal(7), Decimal(11))]


def test_a_wholly_quoted_strip_and_its_months_rebuild_each_other():
    found = misses({"2025-04": 500, "2025-05": 510, "2025-06": 520, "2025-Q2": 510})
    assert summary(found) == [Accuracy("price", "strip", 1, 0, 0), Accuracy("price", "strip_shape", 3, 0, 0)]


def test_a_lone_quote_and_a_series_that_is_no_curve_give_nothing():
    assert misses({"2025-04": 500}) == []
    assert hide_one_errors(assessed([deal(500)]).case) == []
