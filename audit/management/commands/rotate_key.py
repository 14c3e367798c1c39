from typing import Any

from django.utils import timezone

from audit.management.base import ShellCommand
from audit.selectors.people import OPERATOR
from audit.services import log


class Command(ShellCommand):
    help = "Sign with a new key from here on, and print its verifier key."

    def run(self, **options: Any) -> None:
        self.stdout.write(str(log.rotate_key(actor=OPERATOR, now=timezone.now())))
        self.say(
            "Give this key to every client, and take a backup. "
            "Receipts that they hold already still verify with the old key."
        )
