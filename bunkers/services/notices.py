"""Notices to subscribers."""

from collections.abc import Iterable

from audit.models import Role
from audit.selectors import people
from audit.services import mail
from audit.services.log import Journal
from bunkers.models import Notice


def announce(
    journal: Journal, *, kind: Notice.Kind, title: str, text: str, reports: Iterable[str], about: int
) -> Notice:
    """Publish a notice, and mail it to the clients who take any of the reports."""
    notice = Notice(kind=kind.value, title=title[:200], text=text, reports=sorted(set(reports)), about=about)
    clients = people.active(Role.CLIENT)
    subscribers = (
        each for each in clients if not each.restricted or set(each.entitlements) & set(notice.reports)
    )
    mail.tell(subscribers, subject=title, body=text, now=journal.now)
    return journal.add(notice, "published")
