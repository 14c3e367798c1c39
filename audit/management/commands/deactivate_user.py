from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from audit.management.base import ShellCommand
from audit.selectors.people import OPERATOR, named
from audit.services import people


class Command(ShellCommand):
    help = "Stop a user from signing in and from using their tokens. Their past work keeps their name."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("user", metavar="USER")
        parser.add_argument("--undo", action="store_true", help="let the user in again")

    def run(self, **options: Any) -> None:
        user = people.set_active(
            user=named(options["user"]), is_active=options["undo"], actor=OPERATOR, now=timezone.now()
        )
        self.stdout.write(f"{user.username} is {'active' if user.is_active else 'deactivated'}.")
