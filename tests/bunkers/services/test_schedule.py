from datetime import UTC, date, datetime, timedelta

import pytest

from audit.models import Job, LogHead
from audit.selectors import integrity
from bunkers.models import Assessment
from bunkers.selectors.schedule import late_sign_offs
from bunkers.services import jobs, schedule
from tests.agency import Agency
from tests.tampering import guards_off

CATALOGUE = """
[defaults]
reports = ["bunkers"]
unit = "USD/t"

[series.singapore]
method = "vwa"
market = { locations = ["singapore"], grade = "vlsfo", basis = "dob" }
timezone = "Asia/Singapore"
cutoff = 19:00:00

[series.london]
method = "vwa"
market = { locations = ["london"], grade = "vlsfo", basis = "dob" }
timezone = "Europe/London"
cutoff = 16:30:00

[series.los_angeles]
method = "vwa"
market = { locations = ["los_angeles"], grade = "vlsfo", basis = "dob" }
timezone = "America/Los_Angeles"
cutoff = 17:00:00
"""


def at(text):
    return datetime.fromisoformat(f"2025-{text}").replace(tzinfo=UTC)


def tick(text):
    schedule.tick(now=at(text))
    jobs.work_off(now=at(text))


def drafted(series):
    return [f"{day:%m-%d}" for day in Assessment.objects.filter(series=series).dates("date", "day")]


def asked(kind):
    return list(Job.objects.filter(kind=kind).order_by("id").values_list("key", flat=True))


@pytest.fixture
def opened(db):
    return lambda text: Agency(CATALOGUE, opened=at(text))


def test_each_market_is_drafted_at_its_own_cut_off(opened):
    opened("03-12T00:30")
    tick("03-12T10:59:59")
    assert not Assessment.objects.exists()
    tick("03-12T11:00")
    assert list(Assessment.objects.values_list("series", "date")) == [("singapore", date(2025, 3, 12))]
    tick("03-12T23:59:59")
    assert (drafted("london"), drafted("los_angeles")) == (["03-12"], [])
    tick("03-13T00:00")
    assert drafted("los_angeles") == ["03-12"]


def test_a_cut_off_before_the_store_began_is_never_drafted(opened):
    opened("03-12T12:00")
    tick("03-12T20:00")
    assert (drafted("singapore"), drafted("london")) == ([], ["03-12"])


def test_the_cut_off_follows_the_clock_change(opened):
    opened("03-28T16:00")
    tick("03-28T16:29")
    assert drafted("london") == []
    tick("03-31T15:29")
    assert drafted("london") == ["03-28"]
    tick("03-31T15:30")
    assert drafted("london") == ["03-28", "03-31"]


@pytest.mark.parametrize(
    ("began", "back", "days"),
    [
        ("03-26T00:30", "04-02T12:00", ["03-26", "03-27", "03-28", "03-31", "04-01"]),
        ("10-22T00:30", "10-29T12:00", ["10-22", "10-23", "10-24", "10-27", "10-28"]),
    ],
)
def test_downtime_across_a_clock_change_is_caught_up_once(opened, began, back, days):
    opened(began)
    tick(f"{days[0]}T11:00")
    tick(back)
    tick(back)
    assert drafted("london") == drafted("los_angeles") == days
    assert drafted("singapore") == [*days, back[:5]]
    assert len(asked("draft")) == Assessment.history.count() == 16


def test_a_system_clock_that_was_wrong_for_a_while_skips_nothing_and_repeats_nothing(opened):
    opened("03-12T00:30")
    tick("03-13T12:00")
    tick("03-12T12:00")
    tick("03-14T12:00")
    assert drafted("singapore") == ["03-12", "03-13", "03-14"]
    assert len(asked("draft")) == Assessment.history.count() == 7


def test_with_nothing_due_a_tick_only_reads(opened, django_assert_max_num_queries):
    opened("03-12T00:30")
    tick("03-20T12:00")
    with django_assert_max_num_queries(6) as queries:
        schedule.tick(now=at("03-20T12:01"))
    assert {query["sql"].split()[0] for query in queries} == {"SELECT"}


def test_each_missed_night_is_surveilled_and_the_log_is_checked_once(opened):
    opened("03-12T04:00")
    tick("03-13T02:59")
    assert asked("surveil") == asked("check_integrity") == []
    tick("03-13T03:00")
    tick("03-16T03:00")
    assert asked("surveil") == [f"surveil:2025-03-{day}" for day in (12, 13, 14, 15)]
    assert asked("check_integrity") == ["check_integrity:2025-03-12", "check_integrity:2025-03-15"]
    assert not Job.objects.exclude(state="done").exists()
    check = integrity.last_check()
    assert (check.passed, check.recorded_at, check.entries) == (True, at("03-16T03:00"), check.id)


def test_a_failed_night_check_is_logged_and_mailed(opened, mailoutbox):
    deal = opened("03-12T04:00").deal("600")
    with guards_off():
        type(deal).objects.update(price="500")
    tick("03-13T03:00")
    check = integrity.last_check()
    assert not check.passed
    assert f"deal {deal.id}" in check.findings[0]
    assert check.id < LogHead.objects.get().size
    assert {each.to[0] for each in mailoutbox if "does not agree" in each.subject} == {
        "compliance@example.test",
        "manager@example.test",
    }


def test_finished_jobs_are_dropped_after_a_month_unless_they_have_a_key(opened):
    opened("03-12T04:00").deal("600")
    tick("03-12T12:00")
    schedule.tidy(now=at("04-11T11:00"))
    assert asked("redraft")
    schedule.tidy(now=at("04-11T13:00"))
    assert not asked("redraft")
    assert asked("draft")


def test_a_sign_off_is_late_once_its_allowance_has_run_out(opened):
    opened("03-12T04:00")
    tick("03-12T17:00")
    times = ("03-12T13:00", "03-12T13:01", "03-12T18:31", "03-20T00:00")
    assert [late_sign_offs(after=timedelta(hours=2), now=at(each)) for each in times] == [0, 1, 2, 2]
