from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from audit.management.base import ShellCommand
from bunkers.selectors import reviews


class Command(ShellCommand):
    help = "List the series whose yearly review of methodology is overdue."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--all", action="store_true", help="list those that are not yet due, too")

    def run(self, **options: Any) -> None:
        found = (reviews.schedule if options["all"] else reviews.overdue)(None, now=timezone.now())
        if not found:
            self.stdout.write("No review is overdue.")
            return
        rows = ((each.series, each.name, each.last_reviewed or "never", each.due_on) for each in found)
        self.print_table(("Series", "Name", "Last reviewed", "Due"), rows)
