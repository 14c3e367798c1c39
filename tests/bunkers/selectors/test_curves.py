import json

import pytest
from django.core.management import call_command

from audit.refusals import Refusal
from bunkers.selectors import consultations, curves
from bunkers.services.consultations import preview_change
from tests.agency import CATALOGUE, DAY, TUESDAY, Agency

CURVES = """
[series.swaps]
method = "external"
[series.curve]
method = "curve"
quotes = "swaps"
months = 3
[series.spread]
method = "formula"
formula = "a - b"
inputs = { a = "curve", b = "swaps" }
[series.front]
method = "formula"
formula = "a"
inputs = { a = { series = "curve", period = 1 } }
"""


@pytest.fixture
def agency(db):
    agency = Agency(CATALOGUE + CURVES)
    for day, rise in ((TUESDAY, 0), (DAY, 2)):
        for period, swap in (("2025-04", 500), ("2025-05", 513), ("2025-06", 520)):
            agency.value(swap + rise, "swaps", day, period)
        agency.sign_all(day)
    return agency


def test_a_whole_curve_and_one_periods_history(agency):
    client = agency.client.user
    assert [each.series for each in curves.curves(client, DAY)] == ["curve", "spread"]
    points = curves.curve(client, "curve").points
    assert [(each.price.period, each.length, each.price.value, each.change) for each in points] == [
        ("2025-04", "month", "502.00", "2.00"), ("2025-05", "month", "515.00", "2.00"),
        ("2025-06", "month", "522.00", "2.00"), ("2025-Q2", "quarter", "513.00", "2.00"),
    ]  # fmt: skip
    assert [each.value for each in curves.period_history(client, "curve", "2025-Q2")] == ["511.00", "513.00"]
    with pytest.raises(Refusal, match="subscription does not include"):
        curves.curve(agency.products_client.user, "curve", DAY)


def test_monitoring_hides_each_signed_quote(agency, capsys):
    call_command("monitor_curves", "--date", "2025-03-11", "--points", "--json")
    errors = {each["period"]: each["error"] for each in json.loads(capsys.readouterr().out)}
    # With no history, a gap is bridged by a straight line and an end is held flat.
    assert errors == {"2025-04": "13.00", "2025-05": "-3.00", "2025-06": "-7.00"}
    call_command("monitor_curves", "--date", "2025-03-11")
    assert "7.6667" in capsys.readouterr().out
    with pytest.raises(Refusal, match="Only staff"):
        curves.monitor(agency.client.user, DAY, DAY)


def test_a_curves_impact_counts_every_period(agency):
    preview = preview_change(toml="months = 2", series="curve", **agency.by("editor"))
    [study] = consultations.impact(None, preview)
    assert (study.days, study.prices, study.moved, study.unpriced) == (2, 8, 0, 4)
