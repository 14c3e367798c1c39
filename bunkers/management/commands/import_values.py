from typing import Any

from django.core.management.base import CommandParser

from bunkers.management.importing import ImportCommand
from bunkers.services import uploads


class Command(ImportCommand):
    help = "Import a sheet of values of external series: all rows or none."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--series", metavar="CODE", help="the series of a date-and-value file")

    def load(self, **given: Any) -> uploads.Imported:
        return uploads.import_values(**given)
