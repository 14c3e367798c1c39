from typing import Any

from audit.management.base import ShellCommand
from audit.selectors import log


class Command(ShellCommand):
    help = "Print the newest signed checkpoint, to be kept somewhere else."
    needs_guards = False

    def run(self, **options: Any) -> None:
        self.stdout.write(log.checkpoint().note)
