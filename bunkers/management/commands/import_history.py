from typing import Any

from bunkers.management.commands import import_values
from bunkers.services import uploads


class Command(import_values.Command):
    help = (
        "Propose the agency's own prices from before Ullage. They show, labelled as imported, once approved."
    )

    def load(self, **given: Any) -> uploads.Imported:
        return uploads.import_history(**given)
