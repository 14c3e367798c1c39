import os
from typing import Any

from django.core.management.base import CommandParser

from audit.management.base import ShellCommand
from bunkers.management import processes, serving


class Command(ShellCommand):
    help = "Run the web server, a worker and the schedule."
    needs_store = False

    def add_arguments(self, parser: CommandParser) -> None:
        processes.add_address(parser)

    def run(self, **options: Any) -> None:
        if options["host"] in serving.EVERYWHERE and not os.environ.get("ULLAGE_URL"):
            self.say("Other machines are refused until ULLAGE_URL gives the address that they use.")
        serving.serve(
            host=options["host"],
            port=options["port"],
            ready=lambda address: self.say(f"Serving at {address}/. Ctrl-C stops it."),
        )
