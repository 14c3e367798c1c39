"""What each kind of job does."""

from datetime import datetime

from audit.services import jobs, mail
from audit.services.jobs import Handler
from bunkers.services import corrections, drafts

HANDLERS = {
    "mail": mail.HANDLER,
    "redraft": Handler(drafts.redraft),
    "publish_correction": Handler(corrections.publish_correction),
}


def work_off(*, now: datetime) -> None:
    """Do every job that is due, and those that they ask for, in this process."""
    while ids := jobs.due(now=now):
        for id in ids:
            jobs.run(id=id, handlers=HANDLERS, now=now)
