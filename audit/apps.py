from typing import Any

from django.apps import AppConfig
from django.db.models.signals import post_migrate


def _reinstall_guards(**_: Any) -> None:
    """A migration that rebuilds a SQLite table drops its triggers."""
    from audit.services import guards

    guards.install()


class AuditConfig(AppConfig):
    name = "audit"

    def ready(self) -> None:
        post_migrate.connect(_reinstall_guards, sender=self)
