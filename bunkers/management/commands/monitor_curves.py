from typing import Any

import msgspec
from django.core.management.base import CommandParser

from audit.management.base import ShellCommand
from bunkers.management import arguments
from bunkers.selectors import curves


class Command(ShellCommand):
    help = "Hide each quote of the published curves in turn, rebuild the curve, and report the errors."

    def add_arguments(self, parser: CommandParser) -> None:
        arguments.add_days(parser)
        parser.add_argument("--points", action="store_true", help="list each hidden quote, not the summary")
        parser.add_argument("--json", action="store_true")

    def run(self, **options: Any) -> None:
        with self.progress("Rebuilding curves"):
            report = curves.monitor(None, *arguments.days(options), options["series"])
        self.say(f"Published curves: {report.curves:,}. Quotes hidden: {len(report.misses):,}.")
        if options["json"]:
            rows = report.misses if options["points"] else report.accuracy
            self.print_json(msgspec.to_builtins(each._asdict()) for each in rows)
        elif options["points"]:
            figures = ("Quoted", "Rebuilt", "Error")
            self.print_table(("Curve", "Date", "Period", "Method", *figures), report.misses, figures=figures)
        else:
            figures = ("Points", "Mean error", "Worst error")
            self.print_table(("Curve", "Method", *figures), report.accuracy, figures=figures)
