"""Jobs are rows, written in the transaction that asks for them. Running one twice has one effect."""

import logging
from collections.abc import Callable, Mapping
from datetime import datetime, timedelta
from functools import partial
from typing import Any, NamedTuple

from django.conf import settings
from django.db import transaction
from django.db.models import F
from django.utils.module_loading import import_string

from audit.models import Job
from audit.selectors.people import SCHEDULE
from audit.services.log import writing

MOST_ATTEMPTS = 20
logger = logging.getLogger(__name__)


class Handler(NamedTuple):
    """`work` takes `now` and the job's arguments.

    With no `lease`, it runs under the log's lock and commits together with the job's row, so it happens
    exactly once. Slow work and mail take a lease instead, and run again if their worker dies before it ends.
    """

    work: Callable[..., object]
    lease: timedelta | None = None


def ask(kind: str, *, key: str | None = None, now: datetime, **arguments: Any) -> None:
    """Ask for work, from inside `writing`. Work with a `key` is done once, however often it is asked for."""
    if key is None or not Job.objects.filter(key=key).exists():
        job = Job.objects.create(kind=kind, key=key, arguments=arguments, asked_at=now, due_at=now)
        if settings.JOB_WAKER:
            transaction.on_commit(partial(import_string(settings.JOB_WAKER), job.id), robust=True)


def due(*, now: datetime) -> list[int]:
    """The ids of the jobs that a worker could take now, oldest first."""
    waiting = Job.objects.filter(state=Job.State.WAITING, due_at__lte=now)
    return list(waiting.order_by("id").values_list("id", flat=True))


def run(*, id: int, handlers: Mapping[str, Handler], now: datetime) -> None:
    """Do a job, unless it is done or taken. One that fails is tried again, later each time."""
    row = Job.objects.filter(id=id)
    takeable = row.filter(state=Job.State.WAITING, due_at__lte=now)
    if (job := takeable.first()) is None:
        return
    done = {"state": Job.State.DONE, "finished_at": now, "error": ""}
    try:
        handler = handlers[job.kind]
        if handler.lease is None:
            with writing(SCHEDULE, now):
                if takeable.update(**done):
                    handler.work(now=now, **job.arguments)
        elif takeable.update(due_at=now + handler.lease):
            handler.work(now=now, **job.arguments)
            row.update(**done)
    except Exception as error:
        logger.exception("A job failed.", extra={"job": id, "kind": job.kind})
        row.filter(state=Job.State.WAITING).update(
            state=Job.State.FAILED if job.attempts + 1 >= MOST_ATTEMPTS else Job.State.WAITING,
            attempts=F("attempts") + 1,
            due_at=now + timedelta(seconds=min(2**job.attempts, 3600)),
            error=type(error).__name__,
        )
    else:
        logger.info("A job is done.", extra={"job": id, "kind": job.kind})


def retry(*, now: datetime) -> int:
    """Make every job that has failed due again, with its attempts anew. Returns how many there were."""
    failing = Job.objects.filter(attempts__gt=0).exclude(state=Job.State.DONE)
    return failing.update(state=Job.State.WAITING, attempts=0, due_at=now)


def forget(*, before: datetime) -> None:
    """Drop finished jobs. One with a key stays, so that its work is never asked for again."""
    Job.objects.filter(state=Job.State.DONE, key=None, finished_at__lt=before).delete()
