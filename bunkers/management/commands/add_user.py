from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from audit.management.base import ShellCommand
from audit.models import Role
from audit.selectors.people import OPERATOR
from audit.services.log import writing
from audit.services.people import issue_token
from bunkers.services.people import add_user


class Command(ShellCommand):
    help = "Add a user, and print their API token."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name", metavar="NAME")
        parser.add_argument("--role", required=True, choices=Role.values)
        parser.add_argument(
            "--report", action="append", help="a report that a client may read; by default, all"
        )
        parser.add_argument("--email", default="")
        parser.add_argument(
            "--organisation", default="", metavar="COMPANY", help="a contributor's or client's company"
        )

    def run(self, **options: Any) -> None:
        now = timezone.now()
        with writing(OPERATOR, now):
            user = add_user(
                username=options["name"],
                role=options["role"],
                email=options["email"],
                organisation=options["organisation"]
                or (options["name"] if options["role"] == Role.CONTRIBUTOR else ""),
                reports=options["report"],
                actor=OPERATOR,
                now=now,
            )
            _, secret = issue_token(user=user, name="first", actor=OPERATOR, now=now)
        self.stdout.write(secret)
