from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from audit.management.base import ShellCommand
from audit.proofs.checkpoints import to_base64
from audit.refusals import Refusal
from audit.services import backups
from bunkers.services import store


class Command(ShellCommand):
    help = "Fill an empty store from a backup of either database, and verify it."
    needs_store = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="a zip that `ullage backup` wrote")

    def run(self, **options: Any) -> None:
        with self.progress("Restoring") as progress:
            manifest = backups.restore(path=options["file"], progress=progress)
            store.migrate()
        with self.progress("Checking the log") as progress:
            verdict = backups.verify_restored(manifest=manifest, progress=progress)
        if verdict.findings:
            raise Refusal(
                "The backup is restored, but it does not agree with its log. Do not serve it.",
                details=verdict.findings,
            )
        self.stdout.write(
            f"Restored and verified the backup of {manifest.made_at:%Y-%m-%d %H:%M} UTC: "
            f"{verdict.entries:,} entries, root {to_base64(verdict.root)}."
        )
