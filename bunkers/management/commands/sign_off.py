from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from audit.management.base import ShellCommand, acting, add_actor
from audit.refusals import Refusal
from bunkers.management import arguments
from bunkers.services import prices


class Command(ShellCommand):
    help = "Publish what is ready, inputs first, and list what is not."

    def add_arguments(self, parser: CommandParser) -> None:
        arguments.add_days(parser)
        add_actor(parser)
        parser.add_argument(
            "--expect", metavar="DIGEST", help="sign only if the drafts are those that assess showed"
        )
        parser.add_argument(
            "--early-close",
            default="",
            metavar="REASON",
            help="sign before the cut-off, for this public reason",
        )
        parser.add_argument(
            "--analysis", default="", metavar="TEXT", help="your analysis of a key source or an abnormal move"
        )

    def run(self, **options: Any) -> None:
        first, last = arguments.days(options)
        given = {name: options[name] for name in ("series", "expect", "early_close", "analysis")}
        with self.progress("Signing"):
            signing = prices.sign_off_ready(
                first=first, last=last, **given, actor=acting(options), now=timezone.now()
            )
        refused = [
            f"{series} of {day}: {' '.join(why.details) or why.message}"
            for series, day, why in signing.refused
        ]
        if not signing.signed:
            raise Refusal(
                "Nothing could be signed." if refused else "Nothing waits for a sign-off on these days.",
                details=refused,
            )
        self.print_table(
            ("Date", "Series", "Sign-off"), ((each.date, each.series, each.id) for each in signing.signed)
        )
        for line in refused:
            self.say(f"Not signed: {line}")
        self.say(f"Published: {len(signing.signed):,}. Not signed: {len(refused):,}.")
