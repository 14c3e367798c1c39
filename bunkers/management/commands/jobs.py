from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from audit.management.base import ShellCommand
from audit.selectors.jobs import unfinished
from audit.services.jobs import retry
from bunkers.services import schedule
from bunkers.services.jobs import work_off


class Command(ShellCommand):
    help = "List the background jobs that are waiting or have failed."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--retry", action="store_true", help="first make those that failed due again")
        parser.add_argument("--run", action="store_true", help="first do all that is due, with no worker")

    def run(self, **options: Any) -> None:
        if options["retry"]:
            self.say(f"Jobs that are due again: {retry(now=timezone.now()):,}.")
        if options["run"]:
            with self.progress("Working"):
                schedule.tick(now=timezone.now())
                work_off(now=timezone.now())
        rows = [
            (job.id, job.kind, job.state, f"{job.asked_at:%Y-%m-%d %H:%M:%S}", job.attempts, job.error)
            for job in unfinished()
        ]
        if rows:
            self.print_table(("Job", "Kind", "State", "Asked (UTC)", "Failures", "Last error"), rows)
        else:
            self.stdout.write("No job is waiting.")
