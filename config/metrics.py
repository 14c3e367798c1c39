"""Prometheus metrics, read from the store at each scrape, so that every web process gives the same."""

from collections.abc import Iterator
from datetime import datetime
from hmac import compare_digest

from django.conf import settings
from django.http import Http404, HttpRequest, HttpResponse
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe
from prometheus_client import CollectorRegistry, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from audit.selectors import integrity, jobs, log, pulses
from bunkers.selectors import schedule


@require_safe
@never_cache
def metrics(request: HttpRequest) -> HttpResponse:
    if not settings.METRICS_TOKEN:
        raise Http404
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() != "bearer" or not compare_digest(token.encode(), settings.METRICS_TOKEN.encode()):
        message = "Send ULLAGE_METRICS_TOKEN as a bearer token.\n"
        return HttpResponse(message, "text/plain", 401, headers={"WWW-Authenticate": "Bearer"})
    registry = CollectorRegistry()
    registry.register(_Store(timezone.now()))
    return HttpResponse(generate_latest(registry), "text/plain; version=0.0.4; charset=utf-8")


class _Store(Collector):
    def __init__(self, now: datetime) -> None:
        self.now = now

    def collect(self) -> Iterator[GaugeMetricFamily]:
        queue = jobs.queue(now=self.now)
        late = schedule.late_sign_offs(after=settings.SIGN_OFF_WITHIN, now=self.now)
        yield _gauge("late_sign_offs", "Drafts that are still unsigned well after their cut-off.", late)
        yield _gauge("jobs_waiting", "Jobs that are not done yet.", queue.waiting)
        yield _gauge("jobs_failed", "Jobs that have used up their attempts.", queue.failed)
        yield _gauge(
            "queue_age_seconds", "How long the oldest job has waited.", int(queue.age.total_seconds())
        )
        yield _gauge("log_entries", "Entries in the log.", log.checkpoint().size)
        check = integrity.last_check()
        ran = _seconds(check.recorded_at if check else None)
        yield _gauge("integrity_check_timestamp_seconds", "When the last nightly check ran, or 0.", ran)
        if check:
            yield _gauge("integrity_check_passed", "Whether it passed.", int(check.passed))
        seen = GaugeMetricFamily("ullage_pulse_timestamp_seconds", "When last seen, or 0.", labels=["part"])
        for part in pulses.PARTS:
            seen.add_metric([part], _seconds(pulses.last(part)))
        yield seen


def _gauge(name: str, meaning: str, value: int) -> GaugeMetricFamily:
    return GaugeMetricFamily(f"ullage_{name}", meaning, value)


def _seconds(moment: datetime | None) -> int:
    return int(moment.timestamp()) if moment else 0
