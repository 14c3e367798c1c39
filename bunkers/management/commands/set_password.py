import sys
from getpass import getpass
from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from audit.management.base import ShellCommand
from audit.refusals import Refusal
from audit.selectors.people import OPERATOR, named
from audit.services.accounts import reset_password


class Command(ShellCommand):
    help = "Set a user's password, and lift any lock-out. It is asked for, or read from standard input."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name", metavar="NAME")

    def run(self, **options: Any) -> None:
        user = named(options["name"])
        if not sys.stdin.isatty():
            password = sys.stdin.readline().rstrip("\r\n")
        elif (password := getpass("New password: ")) != getpass("Again: "):
            raise Refusal("The two passwords differ. Nothing was changed.")
        reset_password(user=user, password=password, actor=OPERATOR, now=timezone.now())
        self.stdout.write(f"The password of {user.username} is set.")
