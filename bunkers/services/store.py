"""Creating a store, and bringing one up to date."""

from datetime import datetime

from django.conf import settings
from django.core.management import call_command
from django.db import connection

from audit.models import LogHead
from audit.selectors.people import Actor
from audit.services import files, log, roles
from bunkers.catalogue.catalogue import Catalogue
from bunkers.models import MethodologyVersion
from bunkers.services import catalogue


def migrate() -> None:
    """Make the home folder and the tables, with their guards."""
    files.make_home()
    files.make_secret()
    call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
    if settings.DATABASE_APP_ROLE and connection.vendor == "postgresql":
        roles.limit(role=settings.DATABASE_APP_ROLE, password=settings.DATABASE_APP_PASSWORD)


def open_store(*, offered: Catalogue, demonstration: bool = False, actor: Actor, now: datetime) -> bool:
    """Start the log and load the first catalogue, where that is still to do. Returns whether it loaded."""
    if not LogHead.objects.exists():
        log.begin(demonstration=demonstration, actor=actor, now=now)
    if MethodologyVersion.objects.exists():
        return False
    catalogue.load_first(offered=offered, actor=actor, now=now)
    return True
