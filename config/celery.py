"""The Celery app. Its messages only wake a worker, so none needs to be kept, acknowledged late or retried."""

import logging
import warnings
from typing import Any

from celery import Celery, beat, bootsteps, signals
from celery.exceptions import SecurityWarning
from django.conf import settings

from audit.services import pulses

logger = logging.getLogger(__name__)
# It warns root against pickled messages, and only JSON is accepted.
warnings.filterwarnings("ignore", category=SecurityWarning)

# Celery's Django fix-up would load every page into the worker. The tasks look after their own connections.
app = Celery("ullage", fixups=[], include=["bunkers.tasks"])
app.conf.update(
    broker_read_url=settings.BROKER_URL or "localhost",
    broker_write_url=settings.BROKER_URL or "localhost",
    broker_transport=None if settings.BROKER_URL else "config.spool:Transport",
    broker_transport_options={"socket_connect_timeout": 2, "socket_timeout": 10, "socket_keepalive": True},
    broker_connection_max_retries=None,
    broker_connection_retry_on_startup=True,
    broker_channel_error_retry=True,
    beat_scheduler="config.celery:Schedule",
    task_default_queue="ullage",
    task_ignore_result=True,
    worker_cancel_long_running_tasks_on_connection_loss=True,  # None acks late. It only ends a warning.
    worker_enable_remote_control=False,
    worker_prefetch_multiplier=16,
    worker_redirect_stdouts=False,
    worker_timer_precision=0.2,
)
app.set_default()


def send(task: str, *arguments: int, expires: int | None = None) -> bool:
    """Send a task, trying once. Returns whether the broker took it."""
    try:
        with app.connection_for_write(transport_options={"max_retries": 0}) as connection:
            app.send_task(
                f"bunkers.tasks.{task}", arguments, connection=connection, retry=False, expires=expires
            )
    except Exception as error:
        logger.warning("The broker is away (%s). Work waits in the database until it is back.", error)
        return False
    return True


class Schedule(beat.Scheduler):
    """One tick every few seconds. It keeps no time of its own, so setting the clock back cannot stall it."""

    def tick(self, *arguments: Any, **options: Any) -> int:
        pulses.mark("schedule")
        send("tick", expires=60)
        return settings.TICK_SECONDS


class Pulse(bootsteps.StartStopStep):
    """Shows that this worker is alive."""

    requires = {"celery.worker.components:Timer"}

    def start(self, worker: Any) -> None:
        pulses.mark("worker")
        worker.timer.call_repeatedly(settings.TICK_SECONDS, pulses.mark, ("worker",))


app.steps["worker"].add(Pulse)


@signals.setup_logging.connect
def keep_our_logging(**_: Any) -> None:
    """While this signal has a receiver, Celery leaves logging as the settings made it."""
