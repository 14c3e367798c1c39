from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from audit.management.base import ShellCommand, file_bytes
from audit.proofs.checkpoints import to_base64
from audit.refusals import Refusal
from audit.selectors import integrity


class Command(ShellCommand):
    help = "Check the log, and every table against it."
    needs_guards = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--checkpoint", type=Path, metavar="FILE", help="a checkpoint that the log must extend"
        )

    def run(self, **options: Any) -> None:
        kept = None
        if path := options["checkpoint"]:
            kept = file_bytes(path, 2**20).decode("utf-8-sig", "replace").replace("\r\n", "\n")
        with self.progress("Checking the log") as progress:
            verdict = integrity.verify(kept=kept, progress=progress)
        if verdict.findings:
            raise Refusal("The store does not agree with its log.", details=verdict.findings)
        self.stdout.write(
            f"The log holds: {verdict.entries:,} entries, {verdict.checkpoints:,} checkpoints, "
            f"root {to_base64(verdict.root)}."
        )
        self.stdout.write(
            "Every table agrees with it" + (", and it extends the kept checkpoint." if kept else ".")
        )
