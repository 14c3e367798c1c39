from typing import Any

from django.core.management.base import CommandParser

from audit.management.base import ShellCommand, day, moment
from bunkers.selectors import prices, provenance


class Command(ShellCommand):
    help = "Print a price's receipt, as a client would get it."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("series", metavar="SERIES")
        parser.add_argument("date", type=day, metavar="DATE")
        parser.add_argument("--period", help="where the day has several, such as 2025-06")
        parser.add_argument("--as-of", type=moment, metavar="TIME", help="of the revision that stood then")

    def run(self, **options: Any) -> None:
        before = prices.horizon(options["as_of"])
        price = prices.one(None, options["series"], options["date"], options["period"], before=before)
        self.stdout.write(provenance.receipt(price, before=before))
