from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.db import models

from audit.models.records import Versioned, person, versions


class Role(models.TextChoices):
    CONTRIBUTOR = "contributor"
    REPORTER = "reporter"
    EDITOR = "editor"
    COMPLIANCE = "compliance"
    MANAGER = "manager"
    CLIENT = "client"


REPORTING = (Role.REPORTER, Role.EDITOR)
STAFF = (*REPORTING, Role.COMPLIANCE, Role.MANAGER)
READERS = (*STAFF, Role.CLIENT)
"""Those who may read published prices."""


class User(Versioned, AbstractBaseUser):
    """A person or a client's system. Deactivated, never deleted, so that the past keeps its authors."""

    subject = "user"
    internal = ("username", "email", "organisation", "entitlements")
    unlogged = ("password", "last_login")

    username = models.CharField(max_length=150, unique=True)
    email = models.EmailField(blank=True)
    role = models.CharField(max_length=20, choices=Role)
    organisation = models.CharField(
        max_length=200, blank=True, help_text="A contributor's or client's company."
    )
    restricted = models.BooleanField(default=False, help_text="Whether a client reads only its entitlements.")
    entitlements = models.JSONField(default=list, blank=True)
    is_active = models.BooleanField(default=True)
    history = versions(excluded_fields=list(unlogged))

    objects = BaseUserManager["User"]()
    USERNAME_FIELD = "username"
    EMAIL_FIELD = "email"

    @property
    def on_staff(self) -> bool:
        return self.role in STAFF


class Token(Versioned):
    """An API token, of which only the hash is kept."""

    subject = "token"
    internal = ("user", "name", "digest")

    user = person(null=False, db_index=True, related_name="tokens")
    name = models.CharField(max_length=200)
    digest = models.CharField(max_length=64, unique=True)
    expires_at = models.DateTimeField()
    revoked = models.BooleanField(default=False)
    history = versions()
