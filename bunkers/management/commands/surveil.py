from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from audit.management.base import ShellCommand, acting, add_actor, day
from bunkers.services import surveillance


class Command(ShellCommand):
    help = (
        "Look for patterns across the published days, as the schedule does each night, and list new alerts."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--date", type=day, help="the last day to look at (default: today)")
        add_actor(parser)

    def run(self, **options: Any) -> None:
        now = timezone.now()
        with self.progress("Looking for patterns"):
            alerts = surveillance.surveil(day=options["date"] or now.date(), actor=acting(options), now=now)
        if alerts:
            self.print_table(
                ("Alert", "Series", "From", "To", "Owner", "Found"),
                (
                    (each.id, each.series, each.first_day, each.last_day, each.owner, each.message)
                    for each in alerts
                ),
            )
        self.say(f"New alerts: {len(alerts)}.")
