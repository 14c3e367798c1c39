from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from audit.management.base import ShellCommand
from audit.selectors.people import OPERATOR, named
from audit.services.accounts import remove_authenticator


class Command(ShellCommand):
    help = "Remove a user's lost authenticator, so that they can add another."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name", metavar="NAME")

    def run(self, **options: Any) -> None:
        user = remove_authenticator(user=named(options["name"]), actor=OPERATOR, now=timezone.now())
        self.stdout.write(f"The authenticator of {user.username} is removed.")
