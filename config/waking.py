"""Tells a worker of a new job, from a thread of its own, so that a broker that is away holds nobody up."""

import atexit
import os
from queue import SimpleQueue
from threading import Lock, Thread

from django.conf import settings

_SECONDS_AT_EXIT = 2
_starting = Lock()
_queues: dict[int, "SimpleQueue[int | None]"] = {}


def wake(id: int) -> None:
    """Returns at once, and may lose the message: the sweep finds every job in the end."""
    if not settings.BROKER_URL and not settings.SPOOL.is_dir():
        return  # No embedded worker has started.
    with _starting:
        # By process, since a thread does not survive a fork.
        if (ids := _queues.get(os.getpid())) is None:
            ids = _queues[os.getpid()] = SimpleQueue()
            sender = Thread(target=_send_each, args=(ids,), name="waker", daemon=True)
            sender.start()
            atexit.register(_finish, ids, sender)
    ids.put(id)


def _send_each(ids: "SimpleQueue[int | None]") -> None:
    from config.celery import send  # Slow to load, and most commands ask for no job.

    while (id := ids.get()) is not None:
        if not send("run_job", id):
            while not ids.empty():
                if ids.get() is None:
                    return


def _finish(ids: "SimpleQueue[int | None]", sender: Thread) -> None:
    ids.put(None)
    sender.join(_SECONDS_AT_EXIT)
