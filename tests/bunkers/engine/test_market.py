from decimal import Decimal

import pytest

from bunkers.engine.market import Observation
from tests.bunkers.engine.bench import DAY, ahead, at, bid, deal


@pytest.mark.parametrize(
    ("given", "fields"),
    [
        (deal(-5, received_at=at("10:00"), delivery_start=DAY, delivery_end=DAY), []),
        (bid(600), []),
        (deal(600, None), ["volume"]),
        (deal(600, "0"), ["volume"]),
        (deal("NaN"), ["price"]),
        (deal(600, "NaN"), ["volume"]),
        (deal(600, quality={"density": "NaN"}), ["density"]),
        (deal(600, quality={"density": 0}), ["density"]),
        (deal(600, ref=" ", received_at=at("09:59")), ["ref", "received_at"]),
        (deal(600, delivery_start=ahead(1), delivery_end=DAY), ["delivery_end"]),
        (deal(600, day=DAY.replace(year=1899)), ["traded_at"]),
        (deal(600, period="March"), ["period"]),
        (deal(600, buyer="Alder\x00"), ["buyer"]),
    ],
)
def test_each_fault_of_a_deal_names_its_field(given, fields):
    assert [fault.field for fault in given.faults()] == fields


@pytest.mark.parametrize(
    ("given", "fields"),
    [
        ({"value": 0}, []),
        ({"low": 1, "high": 1}, []),
        ({"low": 1, "high": 2, "value": 2}, []),
        ({}, ["value"]),
        ({"low": 1}, ["high"]),
        ({"low": 2, "high": 1}, ["low"]),
        ({"low": 1, "high": 2, "value": 3}, ["value"]),
        ({"low": "NaN", "high": 2}, ["low"]),
    ],
)
def test_each_fault_of_a_value_names_its_field(given, fields):
    figures = {name: Decimal(figure) for name, figure in given.items()}
    assert [fault.field for fault in Observation(series="a", date=DAY, **figures).faults()] == fields
