from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from audit.management.base import ShellCommand, acting, add_actor
from bunkers.catalogue import loader
from bunkers.selectors import consultations
from bunkers.services.consultations import STUDY_DAYS, preview_change, propose_change


class Command(ShellCommand):
    help = "Propose a methodology change, and print its id. Its differences and impact go to standard error."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="TOML, with a table for each series")
        parser.add_argument("--title", default="")
        parser.add_argument("--rationale", default="", help="public")
        parser.add_argument(
            "--urgent", default="", metavar="WHY", help="lets the period for comments be short"
        )
        parser.add_argument("--not-material", action="store_true", help="it needs only a manager's approval")
        parser.add_argument("--study-days", type=int, default=STUDY_DAYS, metavar="N", help="days to replay")
        parser.add_argument("--dry-run", action="store_true", help="show it, and propose nothing")
        add_actor(parser)

    def run(self, **options: Any) -> None:
        given: dict[str, Any] = {
            "toml": loader.document(options["file"]).text,
            "study_days": options["study_days"],
            "actor": acting(options),
            "now": timezone.now(),
        }
        if options["dry_run"]:
            proposal = preview_change(**given)
        else:
            proposal = propose_change(
                title=options["title"],
                rationale=options["rationale"],
                material=not options["not_material"],
                urgency=options["urgent"],
                **given,
            )
            self.stdout.write(str(proposal.id))
        for change in consultations.changes(proposal):
            self.say(
                "\n  ".join([f"{change.kind.capitalize()} {change.series}", *map(str, change.differences)])
            )
        for study in consultations.impact(None, proposal):
            furthest = (
                f", by up to {abs(study.largest_difference):f} {study.unit}"
                if study.largest_difference
                else ""
            )
            self.say(
                f"{study.series}: of {study.prices} prices, {study.moved} would have moved{furthest}, and "
                f"{study.unpriced} would have had no calculated value."
            )
