import sys
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from audit.management.base import ShellCommand, moment
from audit.refusals import Refusal
from bunkers.management import arguments
from bunkers.selectors import prices
from bunkers.sheets.exports import FORMATS, PriceRow


class Command(ShellCommand):
    help = "Print published prices."

    def add_arguments(self, parser: CommandParser) -> None:
        arguments.add_days(parser)
        parser.add_argument(
            "--as-of", type=moment, metavar="TIME", help="as a client would have seen them then"
        )
        parser.add_argument("--format", choices=FORMATS, help="without it, a table")
        parser.add_argument(
            "--output", type=Path, metavar="FILE", help="write to a file, not to standard output"
        )

    def run(self, **options: Any) -> None:
        first, last = arguments.days(options)
        found = prices.prices(
            None, series=options["series"], first=first, last=last, before=prices.horizon(options["as_of"])
        )
        rows, chosen, path = prices.for_export(found), options["format"], options["output"]
        if not chosen and path:
            raise Refusal(f"Say with --format how to write {path}: {', '.join(FORMATS)}.")
        if not chosen:
            headers = [name.capitalize() for name in PriceRow._fields]
            self.print_table(headers, rows, figures=headers[4:])
            return
        if chosen == "xlsx" and not path and sys.stdout.isatty():
            raise Refusal("A workbook is not text. Give --output FILE.")
        with path.open("wb") if path else nullcontext(sys.stdout.buffer) as file:
            file.writelines(FORMATS[chosen].write(rows))
