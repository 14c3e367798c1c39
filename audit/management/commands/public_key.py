from typing import Any

from django.core.management.base import CommandParser

from audit.management.base import ShellCommand
from audit.selectors import log


class Command(ShellCommand):
    help = "Print the log's verifier key, in signed-note form."
    needs_guards = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--all", action="store_true", help="print every key that the log has had, oldest first"
        )

    def run(self, **options: Any) -> None:
        for key in log.public_keys() if options["all"] else [log.public_key()]:
            self.stdout.write(str(key))
