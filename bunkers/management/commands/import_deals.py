from typing import Any

from bunkers.management.importing import ImportCommand
from bunkers.services import uploads


class Command(ImportCommand):
    help = "Import a sheet of deals, bids, offers and posted prices: all rows or none."

    def load(self, **given: Any) -> uploads.Imported:
        return uploads.import_deals(**given)
