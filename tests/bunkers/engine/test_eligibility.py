from datetime import date

import pytest

from tests.bunkers.engine.bench import ahead, assessed, at, bid, deal, reasons

SULPHUR = "quality = { sulphur = { max = 0.5 }, flash = { min = 60 } }"
WINDOWS = """cutoff = 19:00:00
delivery_days = { min = 2, max = 15 }
windows = [
  { start = 09:00:00, end = 12:00:00, cutoff = 12:30:00, delivery_by_weekday.wed = { min = 3, max = 15 } },
  { start = 14:00:00, end = 17:30:00, delivery_by_weekday = { wed = { min = 5, max = 15 } } },
]"""


def why(keys, one, **more):
    return reasons(assessed([one], keys, **more))[0]


@pytest.mark.parametrize(("received", "reason"), [("11:00:00", ""), ("11:00:01", "late")])
def test_the_cut_off_is_inclusive_and_in_the_series_zone(received, reason):
    assert (
        why('cutoff = 19:00:00\ntimezone = "Asia/Singapore"', deal(600, received_at=at(received))) == reason
    )


def test_with_no_cut_off_nothing_is_late():
    assert why("", deal(600, received_at=at("10:00", ahead(3)))) == ""


@pytest.mark.parametrize(("received", "reason"), [("12:30:00", ""), ("12:30:01", "late")])
def test_an_early_close_brings_the_cut_off_forward(received, reason):
    closure = '[[closures]]\ncalendar = "weekdays"\ndate = 2025-03-12\ncloses_at = 12:30:00'
    assert why("cutoff = 19:00:00", deal(600, received_at=at(received)), more=closure) == reason


def test_the_day_is_that_of_the_series_zone():
    times = [at("15:59:59", ahead(-1)), at("16:00", ahead(-1)), at("15:59:59"), at("16:00")]
    draft = assessed([deal(600, traded_at=each) for each in times], 'timezone = "Asia/Singapore"')
    assert [each.id for each in draft.case.deals] == [2, 3]


@pytest.mark.parametrize(
    ("clock", "received", "days", "reason"),
    [
        ("08:59:59", "12:00", 5, "window"),
        ("09:00", "12:30", 3, ""),
        ("12:00", "12:30:01", 3, "late"),
        ("12:00", "12:00", 2, "delivery"),
        ("12:00:01", "13:00", 5, "window"),
        ("14:00", "19:00", 5, ""),
        ("17:30", "18:00", 4, "delivery"),
        ("17:30:01", "18:00", 5, "window"),
    ],
)
def test_each_window_has_its_own_cut_off_and_delivery(clock, received, days, reason):
    assert (
        why(WINDOWS, deal(600, clock=clock, received_at=at(received), delivery_start=ahead(days))) == reason
    )


@pytest.mark.parametrize(
    ("source", "reason"),
    [("ALDER", ""), ("Birch", ""), ("Cedar", ""), ("Damson", "submitter"), ("", "submitter")],
)
def test_only_parties_and_brokers_may_report(source, reason):
    one = deal(600, buyer="Alder", seller="Birch", broker="Cedar", source=source)
    assert (why("parties_only = true", one), why("", one)) == (reason, "")


@pytest.mark.parametrize(
    ("stated", "reason"),
    [
        ({}, ""),
        ({"sulphur": "0.5", "flash": 60}, ""),
        ({"sulphur": "0.501"}, "quality"),
        ({"flash": 59}, "quality"),
    ],
)
def test_what_is_not_stated_meets_the_standard(stated, reason):
    assert why(SULPHUR, deal(600, quality=stated)) == reason


@pytest.mark.parametrize(
    ("stated", "reason"), [({}, "quality"), ({"sulphur": "0.1"}, "quality"), ({"sulphur": "0.11"}, "")]
)
def test_above_needs_a_stated_and_greater_figure(stated, reason):
    assert why("quality = { sulphur = { above = 0.1 } }", deal(600, quality=stated)) == reason


@pytest.mark.parametrize(
    ("day", "reason"),
    [("2025-09-30", ""), ("2025-10-01", "quality"), ("2026-01-02", "quality"), ("2026-03-31", "quality"),
     ("2026-04-01", "")],
)  # fmt: skip
def test_a_season_may_run_over_the_new_year(day, reason):
    keys = 'seasons = [{ start = "10-01", end = "03-31", quality = { cloud = { max = -7 } } }]'
    day = date.fromisoformat(day)
    assert why(keys, deal(600, day=day, quality={"cloud": 0}), day=day) == reason


@pytest.mark.parametrize(
    ("volume", "terms", "reason"),
    [
        ("499.999", {}, "size"),
        (500, {}, ""),
        (3000, {}, ""),
        ("3000.001", {}, "size"),
        (100, {"location": "roads"}, ""),
        (99, {"location": "roads"}, "size"),
        (3175, {"unit": "bbl"}, ""),
        (3174, {"unit": "bbl"}, "size"),
    ],
)
def test_size(volume, terms, reason):
    keys = (
        "size = { min = 500, max = 3000 }\nsize_by_location.roads = { min = 100 }\nbarrels_per_tonne = 6.35"
    )
    assert why(keys, deal(600, volume, **terms)) == reason


def test_a_bid_need_not_state_its_size():
    assert why("size = { min = 500 }", bid(600)) == ""


@pytest.mark.parametrize(
    ("start", "end", "reason"),
    [(4, 12, ""), (3, 12, "delivery"), (4, 13, "delivery"), (None, 12, ""), (None, None, "delivery")],
)
def test_both_delivery_days_lie_in_the_range(start, end, reason):
    one = deal(600, delivery_start=start and ahead(start), delivery_end=end and ahead(end))
    assert why("delivery_days = { min = 4, max = 12 }", one) == reason


@pytest.mark.parametrize(
    ("days", "reason"), [(2, "delivery"), (4, "delivery"), (5, ""), (7, ""), (8, "delivery")]
)
def test_a_range_may_skip_weekends(days, reason):
    keys = "delivery_days = { min = 3, max = 5, skip_weekends = true }"
    assert why(keys, deal(600, delivery_start=ahead(days))) == reason


@pytest.mark.parametrize(("day", "reason"), [(ahead(-1), ""), (ahead(0), "delivery")])
def test_a_range_may_depend_on_the_weekday(day, reason):
    keys = "delivery_days = { min = 3, max = 15 }\ndelivery_by_weekday.wed = { min = 5, max = 15 }"
    assert why(keys, deal(600, day=day, delivery_start=ahead(3, day)), day=day) == reason


def test_a_deal_gets_every_reason_that_applies():
    keys = f"{WINDOWS}\n{SULPHUR}\nsize = {{ min = 500 }}\nparties_only = true"
    one = deal(600, 10, clock="20:00", quality={"sulphur": 3})
    assert why(keys, one) == "late window submitter quality size delivery"


def test_a_deal_for_a_period_or_in_a_unit_that_the_series_cannot_take():
    assert reasons(assessed([deal(600, period="2025-04"), deal(600, unit="bbl")])) == ["period", "pricing"]
