from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from audit.management.base import ShellCommand, day
from bunkers.catalogue.consultations import as_toml
from bunkers.selectors import catalogue


class Command(ShellCommand):
    help = "Print the rules of some series as TOML, ready to be edited into a proposal."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("series", nargs="+", metavar="CODE")
        parser.add_argument(
            "--date", type=day, metavar="D", help="as they stand on this day, instead of today"
        )

    def run(self, **options: Any) -> None:
        book, on = catalogue.current(), options["date"] or timezone.now().date()
        self.stdout.write(as_toml(book.describing(code, on) for code in options["series"]))
