from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from audit.management.base import ShellCommand
from audit.refusals import Refusal
from audit.selectors.people import OPERATOR, named
from audit.services import people


class Command(ShellCommand):
    help = "Print a new API token for a user."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("user", metavar="USER")
        parser.add_argument("--name", default="shell", help="what the token is for")
        parser.add_argument(
            "--days", type=int, default=people.TOKEN_DAYS, help="how long it lasts (%(default)s)"
        )

    def run(self, **options: Any) -> None:
        if not (user := named(options["user"])).is_active:
            raise Refusal(f"{user.username} is deactivated, so a token would not work.")
        token, secret = people.issue_token(
            user=user, name=options["name"], days=options["days"], actor=OPERATOR, now=timezone.now()
        )
        self.say(f"Token {token.id} lasts until {token.expires_at:%Y-%m-%d}. It is not shown again.")
        self.stdout.write(secret)
