from typing import Any

from django.conf import settings
from django.core.management.base import CommandParser
from django.utils import timezone

from audit.management.base import ShellCommand
from audit.selectors.people import OPERATOR
from bunkers.management import arguments
from bunkers.services import store


class Command(ShellCommand):
    help = "Create the store, or upgrade it. The first run loads the catalogue."
    needs_store = False

    def add_arguments(self, parser: CommandParser) -> None:
        arguments.add_catalogue(parser)

    def run(self, **options: Any) -> None:
        offered = arguments.offered_catalogue(options)
        store.migrate()
        if store.open_store(offered=offered, actor=OPERATOR, now=timezone.now()):
            self.stdout.write(
                f"Created the store, with {len(offered.versions):,} series. Its home is {settings.HOME}."
            )
        else:
            self.stdout.write("The store is up to date. Its catalogue stays as it is.")
