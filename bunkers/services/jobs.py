"""What each kind of job does."""

from datetime import datetime, timedelta

from audit.services import accounts, integrity, jobs, mail
from audit.services.jobs import Handler
from bunkers.services import corrections, drafts, schedule, surveillance

HANDLERS = {
    "mail": mail.HANDLER,
    "mail_reset": accounts.RESET_HANDLER,
    "surveil": surveillance.HANDLER,
    "draft": Handler(schedule.draft),
    "check_integrity": Handler(integrity.check, lease=timedelta(hours=1)),
    "tidy": Handler(schedule.tidy),
    "redraft": Handler(drafts.redraft),
    "publish_correction": Handler(corrections.publish_correction),
}


def work_off(*, now: datetime) -> None:
    """Do every job that is due, and those that they ask for, in this process."""
    while ids := jobs.due(now=now):
        for id in ids:
            jobs.run(id=id, handlers=HANDLERS, now=now)
