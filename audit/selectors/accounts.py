"""Who must give an authenticator code."""

from typing import Any

from django.conf import settings
from django_otp.plugins.otp_totp.models import TOTPDevice

from audit.models import User


def authenticator(user: User) -> Any:
    """The user's confirmed authenticator, or None."""
    return TOTPDevice.objects.filter(user_id=user.id, confirmed=True).first()


def must_have_authenticator(user: User) -> bool:
    return settings.REQUIRE_OTP and user.on_staff


def offered(user: User, id: int | None) -> Any:
    """The authenticator with this id that waits for the user's first code, or None."""
    return TOTPDevice.objects.filter(user_id=user.id, id=id, confirmed=False).first()
