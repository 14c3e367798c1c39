from typing import Any

from django.conf import settings
from django.core.management.base import CommandParser
from django.utils import timezone

from audit.management.base import ShellCommand
from audit.selectors.people import OPERATOR
from bunkers.management import arguments
from bunkers.selectors import editions
from bunkers.services import store
from bunkers.services.editions import take_additions

MOST_NAMED = 10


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
            return
        terms, closures = take_additions(offered=offered, actor=OPERATOR, now=timezone.now())
        self.stdout.write("The store is up to date. Its series stay as they are.")
        if terms or closures:
            self.stdout.write(f"Terms with new names or aliases: {terms}. Future closures added: {closures}.")
        if changes := editions.differences(offered):
            named = ", ".join(each.series for each in changes[:MOST_NAMED])
            more = f" and {len(changes) - MOST_NAMED:,} more" if changes[MOST_NAMED:] else ""
            files = "".join(f" --catalogue {path}" for path in options["catalogue"] or ())
            self.stdout.write(
                f"The {'given' if files else 'built-in'} catalogue differs in {named}{more}.\n"
                f"`ullage compare_catalogue{files}` lists each key, and with --as EDITOR makes proposals."
            )
