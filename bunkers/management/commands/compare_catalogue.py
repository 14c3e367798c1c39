from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from audit.management.base import ShellCommand, acting
from audit.refusals import Refusal
from bunkers.catalogue import loader
from bunkers.management import arguments
from bunkers.selectors import editions
from bunkers.services.editions import offer_changes


class Command(ShellCommand):
    help = "List how the built-in catalogue, or a local one, differs from the store's. With --as, propose it."

    def add_arguments(self, parser: CommandParser) -> None:
        arguments.add_catalogue(parser)
        parser.add_argument(
            "--series", action="append", metavar="CODE", help="only this series; may be repeated"
        )
        parser.add_argument(
            "--as", dest="username", metavar="EDITOR", help="offer the differences as proposals"
        )
        parser.add_argument(
            "--rationale",
            default="To follow the newer edition of the catalogue.",
            help="the proposals' public rationale",
        )

    def run(self, **options: Any) -> None:
        files = options["catalogue"]
        offered = loader.read(map(loader.document, files) if files else loader.built_in())
        changes = editions.differences(offered, options["series"])
        if not changes:
            self.stdout.write("No series differs from the store's.")
            return
        rows: list[tuple[str | None, ...]] = []
        for change in changes:
            keys = change.differences if change.kind == "change" else [("", None, None)]
            rows += ((change.series, change.kind, *each) for each in keys)
        self.print_table(("Series", "Would", "Key", "In the store", "Offered"), rows)
        if not options["username"]:
            self.say("Nothing was changed. Add --as EDITOR to offer these as proposals.")
            return
        offer = offer_changes(
            offered=offered,
            series=options["series"],
            rationale=options["rationale"],
            actor=acting(options),
            now=timezone.now(),
        )
        for proposal in offer.proposed:
            self.stdout.write(f"Proposal {proposal.id} waits for a manager: {proposal.title}")
        if offer.waiting:
            self.stdout.write(f"Proposed already: {', '.join(offer.waiting)}")
        if offer.refused:
            raise Refusal("Some differences could not be proposed.", details=offer.refused)
