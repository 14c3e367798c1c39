from datetime import UTC, date, datetime, timedelta

import pytest

from bunkers.catalogue import loader
from bunkers.demo.diary import FLAGSHIP, Diary

BOOK = loader.load(loader.built_in())


@pytest.mark.parametrize(
    ("now", "whole", "open"),
    [
        ("2025-03-13T12:00", "2025-03-11", "2025-03-13"),  # After Singapore's cut-off.
        ("2025-03-13T10:59", "2025-03-10", "2025-03-12"),
        ("2025-03-16T12:00", "2025-03-12", "2025-03-14"),  # A Sunday.
        ("2025-03-17T12:00", "2025-03-13", "2025-03-17"),
        ("2025-12-25T12:00", "2025-12-22", "2025-12-24"),
        ("2025-04-22T12:00", "2025-04-17", "2025-04-22"),  # London shut on both days before.
    ],
)
def test_the_open_day_is_the_last_that_has_closed_in_singapore(now, whole, open):
    diary = Diary.until(datetime.fromisoformat(f"{now}Z"), BOOK)
    assert (diary.whole, diary.open) == (date.fromisoformat(whole), date.fromisoformat(open))


def test_every_day_of_a_year_has_a_month_of_signed_days_before_it():
    for days in range(365):
        diary = Diary.until(datetime(2026, 1, 1, 12, tzinfo=UTC) + timedelta(days=days), BOOK)
        assert len(diary.signed) == 22
        assert diary.signed[-1] < diary.open > diary.last_signed
        assert BOOK.is_due(FLAGSHIP, diary.open)
