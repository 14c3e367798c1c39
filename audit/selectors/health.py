"""Whether each part of the service works, in words that anyone may read."""

import logging
from datetime import datetime, timedelta

from django.conf import settings
from django.db import Error

from audit.models import LogHead
from audit.selectors import integrity, jobs, pulses

OK = "ok"
LONGEST_WAIT = timedelta(minutes=5)
_MISSED_TICKS = 12
logger = logging.getLogger(__name__)


def checks(*, now: datetime) -> dict[str, str]:
    """`tick` stops when the schedule, the broker or every worker does."""
    since = now - timedelta(seconds=_MISSED_TICKS * settings.TICK_SECONDS)
    alive: dict[str, str] = {
        part: OK if (seen := pulses.last(part)) and seen > since else "stopped" for part in pulses.PARTS
    }
    try:
        if not LogHead.objects.exists():
            return {"store": "empty", **alive}
        queue, check = jobs.queue(now=now), integrity.last_check()
    except Error:
        logger.exception("The database cannot be read.")
        return {"store": "unreachable", **alive}
    return {
        "store": OK,
        **alive,
        "jobs": "failed" if queue.failed else "late" if queue.age > LONGEST_WAIT else OK,
        "integrity": "failed" if check and not check.passed else OK,
    }
