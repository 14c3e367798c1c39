from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from audit.management.base import ShellCommand
from audit.refusals import Refusal
from audit.services import backups


class Command(ShellCommand):
    help = "Write the database, keys and uploads to one file, while work goes on."
    needs_guards = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="a new zip, or a folder to put one in")

    def run(self, **options: Any) -> None:
        path, now = options["file"], timezone.now()
        if path.is_dir():
            path /= f"ullage-{now:%Y%m%dT%H%M%SZ}.zip"
        if not path.parent.is_dir():
            raise Refusal(f"There is no folder {path.parent}.")
        with self.progress("Backing up") as progress:
            manifest = backups.back_up(path=path, now=now, progress=progress)
        rows = sum(table.rows for table in manifest.tables.values())
        self.say(
            f"Backed up {rows:,} rows and {len(manifest.files):,} files. "
            "The backup holds the signing key and all that is sealed: keep it as safe as the server."
        )
        self.stdout.write(str(path))
