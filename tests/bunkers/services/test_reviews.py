from datetime import UTC, date, datetime

import pytest
from django.core.management import call_command

from audit.refusals import Refusal
from bunkers.selectors import reviews as reading
from bunkers.services import reviews
from tests.agency import MONDAY, TUESDAY


def review(agency, by="editor", **which):
    return reviews.record_review(conclusion="keep", findings="It is liquid.", **which, **agency.by(by))


def test_a_review_keeps_the_years_figures(agency):
    agency.deals(day=MONDAY)
    agency.deal(602, day=MONDAY, source="Source D1", volume=500)
    agency.deal(602, day=MONDAY, volume=100)
    agency.deal(599, day=TUESDAY, kind="bid")
    agency.judge(601, day=TUESDAY)
    agency.sign(day=MONDAY)
    agency.sign(day=TUESDAY)
    [row] = review(agency, series=["vlsfo"])
    assert reading.Liquidity(**row.figures) == reading.Liquidity(
        days_published=2, days_with_deals=1, days_with_judgement=1, days_without_price=0, days_corrected=0,
        deals=4, deals_per_day="2", volume="3500", deals_left_out=1, bids_and_offers=1, sources=3,
        largest_source_percent="50", complaints=0, subscribers=1, derived_series=2,
    )  # fmt: skip


def test_a_series_is_overdue_a_year_after_its_last_review(agency, capsys):
    assert reading.overdue(None, now=datetime(2026, 3, 14, tzinfo=UTC)) == []
    agency.clock = datetime(2026, 3, 15, tzinfo=UTC)
    assert [each.series for each in reading.overdue(None, now=agency.now)] == [
        "barges",
        "co2",
        "vlsfo",
        "weekly",
    ]
    review(agency, report="bunkers")
    assert [each.series for each in reading.overdue(None, now=agency.now)] == ["barges"]
    assert reading.schedule(None, now=agency.now)[-1].due_on == date(2027, 3, 15)
    call_command("reviews_due", "--all")
    assert "never" in capsys.readouterr().out


def test_reviews_are_for_staff(agency):
    review(agency, series=["vlsfo"])
    assert not reading.reviews(agency.client.user)
    with pytest.raises(Refusal, match="Only staff"):
        reading.liquidity(agency.client.user, "vlsfo", MONDAY, TUESDAY)
    with pytest.raises(Refusal, match="Only the role editor"):
        review(agency, by="reporter", series=["vlsfo"])
