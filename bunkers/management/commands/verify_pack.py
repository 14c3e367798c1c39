from contextlib import nullcontext
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from audit.management.base import ShellCommand, add_keys, file_bytes, verifier_keys
from audit.refusals import Refusal
from bunkers.engine.packs import checking
from bunkers.management import outputs


class Command(ShellCommand):
    help = "Check an auditor's pack, and recalculate every price in it. It needs no store and no network."
    needs_store = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")
        add_keys(parser)
        parser.add_argument("--checkpoint", type=Path, metavar="FILE", help="one that you kept in the period")
        parser.add_argument("--report", type=Path, metavar="FILE", help="write the report afresh, as HTML")

    def run(self, **options: Any) -> None:
        keys, kept, report = verifier_keys(options), None, options["report"]
        if path := options["checkpoint"]:
            kept = file_bytes(path, 2**20).decode("utf-8-sig", "replace").replace("\r\n", "\n")
        if report and report.resolve() == options["file"].resolve():
            raise Refusal("The report would replace the pack. Name another file.")
        with (
            options["file"].open("rb") as file,
            outputs.private_file(report) if report else nullcontext() as report_to,
            self.progress("Checking the pack") as progress,
        ):
            manifest, head, earlier, tally = checking.verify(
                file, keys, kept=kept, report_to=report_to, progress=progress
            )
        lines = [
            f"Verified: the pack for {manifest.first_day} to {manifest.last_day}.",
            f"It has {head.size - manifest.start:,} entries of the log {head.origin} with no gap, up to the "
            f"checkpoint of size {head.size:,}, and {earlier:,} earlier ones.",
            *(["The log extends the kept checkpoint."] if kept else []),
            f"Recalculated: {tally.prices:,} prices from {tally.sign_offs:,} sign-offs.",
            f"The period's {tally.complete:,} first publications took every deal and decision on record.",
            *(
                [f"Imported history, which cannot be recalculated: {tally.imported:,} prices."]
                if tally.imported
                else []
            ),
            "A pack cannot show:",
            *(f"  {line}" for line in checking.CANNOT_SHOW),
        ]
        self.stdout.write("\n".join(lines))
