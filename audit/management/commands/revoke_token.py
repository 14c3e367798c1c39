from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from audit.management.base import ShellCommand
from audit.refusals import Cause, Refusal
from audit.selectors.people import OPERATOR, named
from audit.services import people


class Command(ShellCommand):
    help = "Revoke one of a user's API tokens, or all of them."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("user", metavar="USER")
        which = parser.add_mutually_exclusive_group(required=True)
        which.add_argument("--id", type=int, help="the token's id, which `ullage users` lists")
        which.add_argument("--all", action="store_true")

    def run(self, **options: Any) -> None:
        user = named(options["user"])
        tokens = user.tokens.filter(revoked=False) if options["all"] else user.tokens.filter(id=options["id"])
        if not tokens:
            raise Refusal(f"{user.username} has no such token. `ullage users` lists them.", Cause.NOT_FOUND)
        for token in tokens:
            people.revoke_token(token=token, actor=OPERATOR, now=timezone.now())
            self.stdout.write(f"Revoked token {token.id} ({token.name}).")
