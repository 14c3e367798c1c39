"""The Celery tasks. Either may be lost, or delivered twice."""

from typing import Any

from celery import Task, shared_task
from django.db import close_old_connections
from django.utils import timezone

from audit.services import jobs, pulses
from bunkers.services import schedule
from bunkers.services.jobs import HANDLERS

MOST_SWEPT = 500


class StoreTask(Task):
    """Drops a connection that the database has closed, as Django does before each request."""

    def before_start(self, *arguments: Any) -> None:
        close_old_connections()


@shared_task(base=StoreTask)
def run_job(id: int) -> None:
    jobs.run(id=id, handlers=HANDLERS, now=timezone.now())


@shared_task(base=StoreTask)
def tick() -> None:
    """Sweep up the jobs whose messages were lost, and then ask for what has fallen due."""
    for id in jobs.due(now=timezone.now())[:MOST_SWEPT]:
        run_job.delay(id)
    schedule.tick(now=timezone.now())
    pulses.mark("tick")
