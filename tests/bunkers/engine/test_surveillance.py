from datetime import date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction

import pytest
from msgspec.structs import replace

from bunkers.catalogue.loader import Document, load
from bunkers.engine import assessments, surveillance
from bunkers.engine.cases import Judgement
from bunkers.engine.companies import Register
from bunkers.engine.desk import Desk
from bunkers.engine.surveillance import Day, Removal
from tests.agency import CATALOGUE, SINGAPORE, submission

BOOK = load([Document("catalogue.toml", CATALOGUE)])
DAYS = [date(2025, 1, 6) + timedelta(weeks=count // 5, days=count % 5) for count in range(20)]


def days(*extras, register=None):
    """Each day has three deals of 1,000 t at 600, and its extras: (price, volume, changes)."""
    deals = [
        submission(f"{day}-{at}", price, volume, day, **changes)
        for day, extra in zip(DAYS, extras, strict=False)
        for at, (price, volume, changes) in enumerate([("600", 1000, {})] * 3 + extra)
    ]
    desk = Desk(BOOK, deals, register=register)
    return [
        Day(
            draft.case,
            draft.results[0],
            BOOK.calendars.cutoff(draft.case.rules, draft.case.date),
            desk.register,
        )
        for draft in desk.calculate(DAYS[0], DAYS[len(extras) - 1], ["vlsfo"])
    ]


def found(published):
    return [(each.pattern, each.about) for each in surveillance.watch(published)]


@pytest.mark.parametrize(("volume", "count", "alerts"), [(3000, 20, 0), (3001, 20, 1), (9000, 19, 0)])
def test_concentration_is_over_half_of_twenty_days(volume, count, alerts):
    published = days(*[[("600", volume, {"seller": "Osprey"})]] * count)
    assert found(published) == [("concentration", "seller osprey")] * alerts


def test_concentration_joins_aliases_and_counts_a_twice_reported_deal_once():
    split = [[("600", 2000, {"buyer": "Osprey"}), ("600", 2000, {"buyer": "OO"})]] * 20
    assert found(days(*split)) == []
    assert found(days(*split, register=Register({"OO": "Osprey"}))) == [("concentration", "buyer osprey")]
    assert found(days(*[[("600", 2000, {"buyer": "Osprey", "seller": "Kestrel"})] * 2] * 20)) == []


@pytest.mark.parametrize(
    ("prices", "about"),
    [
        (["601.24"] * 5, ["up osprey"]),  # 0.31 on 600.31 is over 0.05%.
        (["601.20"] * 5, []),  # 0.30 on 600.30 is not.
        (["596"] * 5, ["down osprey"]),
        (["604"] * 4, []),
        (["596"] * 3 + ["604"] * 5, ["up osprey"]),
        (["604"] * 5 + ["596"] * 6, ["up osprey", "down osprey"]),
        (["604", "604", "596", "604", "604", "604"], []),
        (["604"] * 5 + ["596"], ["up osprey"]),
    ],
)
def test_price_pressure_is_a_material_move_on_five_days_running(prices, about):
    published = days(*([(price, 1000, {"buyer": "Osprey"})] for price in prices))
    assert found(published) == [("price_pressure", each) for each in about]


@pytest.mark.parametrize(
    ("price", "received", "deals", "count", "about"),
    [
        ("603.01", time(18, 45), 2, 3, ["above"]),
        ("596.99", time(19), 2, 3, ["below"]),
        ("603.00", time(18, 45), 2, 3, []),
        ("605", time(18, 44, 59), 2, 3, []),
        ("605", time(19, 0, 1), 2, 3, []),
        ("605", time(18, 50), 1, 3, []),
        ("605", time(18, 50), 2, 2, []),
    ],
)
def test_bunching_is_two_deals_away_from_the_day_on_three_days(price, received, deals, count, about):
    bunches = (
        [(price, 1000, {"received_at": datetime.combine(day, received, SINGAPORE)})] * deals
        for day in DAYS[:count]
    )
    assert found(days(*bunches)) == [("cutoff_bunching", each) for each in about]


def test_late_deals_that_follow_a_moving_market_are_no_bunch():
    def evening(day, *times):
        moments = (datetime.combine(day, each, SINGAPORE) for each in times)
        return [("605", 1000, {"traded_at": at, "received_at": at}) for at in moments]

    closing = time(18, 50), time(18, 55)
    assert found(days(*(evening(day, time(18), time(18, 30), *closing) for day in DAYS[:3]))) == []
    assert found(days(*(evening(day, *closing) for day in DAYS[:3]))) == [("cutoff_bunching", "above")]


@pytest.mark.parametrize(("marks", "alerts"), [("jjjjj", 1), ("jjjj-jjjj", 0), ("jjjjjj-jjjjj", 2)])
def test_judgement_on_five_days_running(marks, alerts):
    judgement = Judgement(id=1, entry=1, value=Decimal(600), basis="carried_forward", rationale="Quiet.")
    published = days(*[[]] * len(marks))
    for day, mark in zip(published, marks, strict=True):
        day.case = replace(day.case, judgements=(judgement,) * (mark == "j"))
        [day.result] = assessments.assess(day.case)
    assert found(published) == [("standing_judgement", "")] * alerts


@pytest.mark.parametrize(
    ("effects", "age", "about"),
    [
        ([1] * 6, 89, ["up 7"]),
        ([1] * 6, 90, []),
        ([1] * 5 + [0], 0, []),
        ([-1] * 9 + [1], 0, ["down 7"]),
        ([-1] * 8 + [1], 0, []),
    ],
)
def test_leaning_is_nine_in_ten_of_six_or_more_decisions(effects, age, about):
    removals = [Removal(id, DAYS[0], (7, 100 + id), Fraction(effect)) for id, effect in enumerate(effects)]
    findings = surveillance.leaning_exclusions(removals * 2, DAYS[0] + timedelta(days=age))
    assert [each.about for each in findings] == about
