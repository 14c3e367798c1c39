from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone
from prometheus_client.parser import text_string_to_metric_families

from audit.models import Job
from audit.selectors.pulses import PARTS
from audit.services import integrity, jobs, pulses
from bunkers.services.jobs import work_off

TOKEN = "a-token-for-the-monitor"


@pytest.fixture
def running(agency):
    for part in PARTS:
        pulses.mark(part)
    yield agency
    pulses.forget(before=timezone.now() + timedelta(days=1))


def scrape(client):
    text = client.get("/metrics", headers={"Authorization": f"Bearer {TOKEN}"}).text
    families = text_string_to_metric_families(text)
    return {sample.name.removeprefix("ullage_"): sample.value for each in families for sample in each.samples}


def test_all_is_well(running, client):
    response = client.get("/healthz?strict")
    assert (response.status_code, set(response.json().values())) == (200, {"ok"})


def test_a_stopped_worker_and_schedule_are_told_and_requests_are_still_served(running, client):
    with time_machine.travel(timezone.now() + timedelta(seconds=90)):
        plain, strict = client.get("/healthz"), client.get("/healthz?strict")
    assert (plain.status_code, strict.status_code) == (200, 503)
    assert plain.json().items() >= {"status": "degraded", "worker": "stopped", "schedule": "stopped"}.items()


def test_with_no_log_the_service_is_down(db, client):
    response = client.get("/healthz")
    assert (response.status_code, response.json()["store"]) == (503, "empty")


def test_a_job_that_keeps_failing_is_told_until_it_is_retried(running, client):
    now = timezone.now()
    jobs.ask("unknown", now=now - timedelta(minutes=6))
    assert client.get("/healthz").json()["jobs"] == "late"
    for hours in range(jobs.MOST_ATTEMPTS):
        work_off(now=now + timedelta(hours=hours))
    assert client.get("/healthz").json()["jobs"] == "failed"
    assert jobs.retry(now=now) == 1
    assert Job.objects.values_list("state", "attempts").get(kind="unknown") == ("waiting", 0)


def test_metrics_need_their_own_token(agency, client, settings):
    assert client.get("/metrics").status_code == 404
    settings.METRICS_TOKEN = TOKEN
    for header in ("", "Bearer é", f"Bearer {agency.token('manager')}", f"Basic {TOKEN}"):
        assert client.get("/metrics", headers={"Authorization": header}).status_code == 401


def test_metrics_give_late_sign_offs_queue_age_and_the_last_check(agency, client, settings):
    settings.METRICS_TOKEN = TOKEN
    assert scrape(client)["integrity_check_timestamp_seconds"] == 0
    agency.deals()
    agency.assess()
    agency.work()
    check = integrity.check(now=agency.now)
    jobs.ask("tidy", now=agency.clock)
    with time_machine.travel(agency.clock + timedelta(seconds=42), tick=False):
        found = scrape(client)
    assert (found["late_sign_offs"], found["jobs_waiting"], found["queue_age_seconds"]) == (2, 1, 42)
    assert found["integrity_check_passed"] == 1
    assert found["integrity_check_timestamp_seconds"] == check.recorded_at.timestamp()
