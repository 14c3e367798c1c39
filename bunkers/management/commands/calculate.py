from collections.abc import Callable
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from audit.management.base import ShellCommand, file_bytes
from bunkers.engine.desk import Desk
from bunkers.engine.methodology import External
from bunkers.management import arguments, tables
from bunkers.sheets.deals import read_deals
from bunkers.sheets.reading import MOST_BYTES, Reading
from bunkers.sheets.values import read_values


class Command(ShellCommand):
    help = "Run the engine on files alone. It stores nothing, and needs no store."
    needs_store = False

    def add_arguments(self, parser: CommandParser) -> None:
        arguments.add_days(parser)
        arguments.add_catalogue(parser)
        parser.add_argument("--deals", type=Path, action="append", metavar="FILE", help="may be repeated")
        parser.add_argument("--values", type=Path, action="append", metavar="FILE", help="may be repeated")
        parser.add_argument("--json", action="store_true")
        arguments.add_sheet_options(parser)

    def run(self, **options: Any) -> None:
        first, last = arguments.days(options)
        book = arguments.offered_catalogue(options)

        def rows(paths: list[Path] | None, read: Callable[..., Reading[Any]]) -> list[Any]:
            found = []
            for path in paths or ():
                reading = read(
                    file_bytes(path, MOST_BYTES), catalogue=book, options=arguments.sheet_options(options)
                )
                found += reading.accepted(path.name)
                for line in (*reading.notes, *reading.warnings):
                    self.say(f"{path.name}: {line}")
            return found

        with self.progress("Calculating"):
            desk = Desk(book, rows(options["deals"], read_deals), rows(options["values"], read_values))
            drafts = (
                each
                for each in desk.calculate(first, last, options["series"])
                if not isinstance(each.case.rules, External)
            )
            found = [row for draft in drafts for row in tables.rows_of(draft)]
        tables.print_drafts(self, found, as_json=options["json"])
