from datetime import date

import pytest

from audit.refusals import Refusal
from bunkers.engine import periods
from tests.bunkers.engine.bench import at, catalogue

CARRIED = 'method = "external"\ncarried = true\n'


def april(keys, more=""):
    """The days of April 2025 with a price. In England, the 18th and 21st were holidays."""
    book = catalogue(f'{CARRIED}calendar = "GB-ENG"\n{keys}', more=more)
    return [day for day in range(1, 31) if book.is_due("price", date(2025, 4, day))]


@pytest.mark.parametrize(
    ("published", "days"),
    [
        ("week_start", [7, 14, 22, 28]),
        ("week_end", [4, 11, 17, 25]),
        ("month_start", [1]),
        ("month_end", [30]),
    ],
)
def test_a_holiday_moves_a_publication_within_its_period(published, days):
    assert april(f'published = "{published}"') == days


def test_a_closure_shuts_only_its_own_calendar_and_an_early_close_shuts_nothing():
    closures = """
    [[closures]]
    calendar = "GB-ENG"
    date = 2025-04-15
    [[closures]]
    calendar = "SG"
    date = 2025-04-16
    [[closures]]
    calendar = "GB-ENG"
    date = 2025-04-17
    closes_at = 12:30:00
    """
    assert [day for day in april("", closures) if 12 <= day <= 22] == [14, 16, 17, 22]


def test_publication_days_are_counted_back_over_holidays():
    assert catalogue(CARRIED).calendars.days_before("GB-ENG", date(2025, 4, 22), 2) == date(2025, 4, 16)


@pytest.mark.parametrize(
    ("keys", "day", "clock"),
    [
        ("cutoff = 16:30:00", date(2025, 3, 28), "16:30"),
        ("cutoff = 16:30:00", date(2025, 3, 31), "15:30"),
        ("", date(2025, 3, 31), "16:30"),
    ],
)
def test_a_day_is_drafted_by_its_own_zones_clock(keys, day, clock):
    book = catalogue(f'{CARRIED}timezone = "Europe/London"\n{keys}')
    assert book.calendars.drafted_at(book.on("price", day).rules, day) == at(clock, day)


@pytest.mark.parametrize(
    ("name", "first", "last", "following"),
    [
        ("2025-W01", "2024-12-30", "2025-01-03", "2025-W02"),
        ("2020-W53", "2020-12-28", "2021-01-01", "2021-W01"),
        ("2024-02-H1", "2024-02-01", "2024-02-15", "2024-02-H2"),
        ("2024-02-H2", "2024-02-16", "2024-02-29", "2024-03-H1"),
        ("2025-12", "2025-12-01", "2025-12-31", "2026-01"),
        ("2025-Q4", "2025-10-01", "2025-12-31", "2026-Q1"),
        ("2025", "2025-01-01", "2025-12-31", "2026"),
    ],
)
def test_periods_by_name(name, first, last, following):
    period = periods.named(name)
    assert (str(period.first), str(period.last), period.next.name) == (first, last, following)
    assert period.next.previous == period


@pytest.mark.parametrize(
    "name", ["2025-13", "2025-00", "2025-Q5", "2025-W53", "2025-03-H3", "25-03", "Mar 25"]
)
def test_a_name_that_is_no_period(name):
    with pytest.raises(Refusal, match="is not a period"):
        periods.named(name)


def test_periods_sort_by_length_and_then_by_date():
    names = ["", "2026-01-H2", "2025-12", "2026-01", "2025-Q1", "2024"]
    assert sorted(set(names), key=periods.order) == names
