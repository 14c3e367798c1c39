from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from audit.management.base import ShellCommand, acting, add_actor
from bunkers.management import arguments, outputs
from bunkers.services import packs


class Command(ShellCommand):
    help = "Write the auditor's pack for a period: a zip of the log, its sealed parts and a report."

    def add_arguments(self, parser: CommandParser) -> None:
        arguments.add_days(parser, series=False)
        parser.add_argument("--output", type=Path, required=True, metavar="FILE", help="the zip to write")
        add_actor(parser)

    def run(self, **options: Any) -> None:
        (first, last), actor = arguments.days(options), acting(options)
        with outputs.private_file(options["output"]) as file, self.progress("Making the pack"):
            pack = packs.make_pack(first=first, last=last, file=file, actor=actor, now=timezone.now())
        self.say(
            f"Wrote {options['output']}, with {pack.size - pack.start:,} entries of the log. "
            "It names sources and counterparties, so keep it confidential."
        )
