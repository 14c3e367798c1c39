"""What the three import commands share."""

from abc import abstractmethod
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from audit.management.base import ShellCommand, acting, add_actor, file_bytes
from audit.refusals import Refusal
from bunkers.management import arguments
from bunkers.services import uploads
from bunkers.sheets.reading import MOST_BYTES


class ImportCommand(ShellCommand):
    @abstractmethod
    def load(self, **given: Any) -> uploads.Imported:
        """Call the service."""

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="CSV, TSV, xlsx, xls or ods")
        add_actor(parser)
        parser.add_argument("--dry-run", action="store_true", help="check it, and store nothing")
        parser.add_argument(
            "--save-habits", action="store_true", help="keep these options for --source's later sheets"
        )
        arguments.add_sheet_options(parser)

    def run(self, **options: Any) -> None:
        actor, path, dry_run = acting(options), options["file"], options["dry_run"]
        reading = arguments.sheet_options(options, series=options.get("series") or "")
        if options["save_habits"] and (dry_run or not reading.source):
            raise Refusal("--save-habits needs --source, and does not go with --dry-run.")
        data = file_bytes(path, MOST_BYTES)
        with self.progress(f"Importing {path.name}"):
            imported = self.load(
                data=data, name=path.name, options=reading, dry_run=dry_run, actor=actor, now=timezone.now()
            )
        for line in (*imported.reading.notes, *(f"Warning: {each}" for each in imported.reading.warnings)):
            self.say(line)
        if imported.problems:
            raise Refusal(f"{path.name} would be refused whole.", details=imported.problems)
        if options["save_habits"]:
            uploads.save_habits(options=reading, actor=actor, now=timezone.now())
        verb = "Would import" if dry_run else "Imported"
        waits = imported.upload and imported.upload.state == imported.upload.State.PROPOSED
        repeats = f"; {imported.repeated:,} were on record already" if imported.repeated else ""
        self.stdout.write(
            f"{'Proposed' if waits else verb} {imported.added:,} of {len(imported.reading.rows):,} "
            f"rows{repeats}."
        )
        if imported.upload and waits:
            self.say(f"They show once an editor runs `ullage approve_history {imported.upload.id}`.")
