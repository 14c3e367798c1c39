"""Mail goes out as jobs, so that none is sent for a transaction that fails and none is lost."""

from collections.abc import Iterable
from datetime import datetime, timedelta

from django.conf import settings
from django.core.mail import send_mail

from audit.models import User
from audit.services import jobs


def tell(users: Iterable[User], *, subject: str, body: str, now: datetime) -> None:
    """One message for each user who has an address, so that no reader learns of another."""
    for address in sorted({user.email for user in users if user.email and user.is_active}):
        jobs.ask("mail", to=address, subject=" ".join(subject.split()), body=body, now=now)


def _send(*, to: str, subject: str, body: str, now: datetime) -> None:
    send_mail(f"[{settings.AGENCY}] {subject}", f"{body}\n\n{settings.SITE_URL}/\n", None, [to])


HANDLER = jobs.Handler(_send, lease=timedelta(minutes=1))
