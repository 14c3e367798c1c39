"""Getting into an account: reset links, lock-outs and authenticators."""

from datetime import datetime, timedelta
from typing import Any

from axes.models import AccessAttempt
from django.conf import settings
from django.contrib.auth.tokens import default_token_generator
from django.core.mail import send_mail
from django.db import transaction
from django.urls import reverse
from django_otp.plugins.otp_totp.models import TOTPDevice

from audit.models import Role, User
from audit.refusals import Cause, Refusal
from audit.selectors import accounts
from audit.selectors.people import SCHEDULE, Actor
from audit.services import jobs, mail, people
from audit.services.log import writing

RESET_EVERY = timedelta(minutes=5)
WRONG_CODE = "That code is not right, or was used already. Wait for the next one, and try again."


def ask_for_reset(*, email: str, page: str, now: datetime) -> None:
    """Mail a link to each active user with this address, whether or not they have had a password.

    `page` names the URL that takes the user's id and the token. Asking again at once sends nothing more.
    """
    if users := list(User.objects.filter(email__iexact=email, is_active=True).exclude(email="")):
        turn = (now - now.min.replace(tzinfo=now.tzinfo)) // RESET_EVERY
        with writing(SCHEDULE, now):
            for user in users:
                jobs.ask("mail_reset", key=f"reset:{user.id}:{turn}", user=user.id, page=page, now=now)


def _mail_reset(*, user: int, page: str, now: datetime) -> None:
    """The token is made here, so that no table holds it."""
    reader = User.objects.get(id=user)
    link = settings.SITE_URL + reverse(page, args=(user, default_token_generator.make_token(reader)))
    body = (
        f"Choose a password for {reader.username} here:\n\n{link}\n\n"
        f"The link works once, within {settings.PASSWORD_RESET_TIMEOUT // 3600} hours. "
        "If you did not ask for it, you need do nothing.\n"
    )
    send_mail(f"[{settings.AGENCY}] Choose a password", body, None, [reader.email])


RESET_HANDLER = jobs.Handler(_mail_reset, lease=timedelta(minutes=1))


def reset_password(*, user: User, password: str, actor: Actor, now: datetime) -> User:
    """Set a password, and lift any lock-out."""
    with writing(actor, now):
        AccessAttempt.objects.filter(username=user.username).delete()
        return people.set_password(user=user, password=password, actor=actor, now=now)


def offer_authenticator(*, user: User) -> Any:
    """A new key for the user to scan, in place of any offered before. It counts once it is confirmed."""
    with transaction.atomic():
        _check_has_none(user)
        TOTPDevice.objects.filter(user_id=user.id, confirmed=False).delete()
        return TOTPDevice.objects.create(user_id=user.id, name="authenticator", confirmed=False)


def confirm_authenticator(*, device: Any, code: str, actor: Actor, now: datetime) -> None:
    user = actor.require(*Role, to="add an authenticator")
    if device.user_id != user.id:
        raise Refusal("An authenticator is added by its own user.", Cause.FORBIDDEN)
    check_code(device=device, code=code)
    with writing(actor, now) as journal:
        _check_has_none(user)
        TOTPDevice.objects.filter(id=device.id).update(confirmed=True)
        journal.change(User.objects.get(id=user.id), "authenticator_added")


def check_code(*, device: Any, code: str) -> None:
    """A code works once. Each wrong one doubles the wait before the next is looked at."""
    with transaction.atomic():
        locked = TOTPDevice.objects.select_for_update().filter(id=device.id).first()
        right = locked is not None and locked.verify_token("".join(code.split()))
    if not right:
        raise Refusal(WRONG_CODE, field="code")


def remove_authenticator(*, user: User, actor: Actor, now: datetime) -> User:
    """For its own user, or if it is lost, for a manager or whoever has the shell."""
    if actor.id != user.id:
        actor.require_unless_system(Role.MANAGER, to="remove another user's authenticator")
    with writing(actor, now) as journal:
        if not accounts.authenticator(user):
            raise Refusal(f"{user.username} has no authenticator.", Cause.CONFLICT)
        TOTPDevice.objects.filter(user_id=user.id).delete()
        body = (
            f"The authenticator of {user.username} was removed. If you did not ask for that, tell the agency."
        )
        mail.tell([user], subject="Your authenticator was removed", body=body, now=now)
        return journal.change(User.objects.get(id=user.id), "authenticator_removed")


def _check_has_none(user: User) -> None:
    if accounts.authenticator(user):
        raise Refusal("You have an authenticator. Remove it before you add another.", Cause.CONFLICT)
