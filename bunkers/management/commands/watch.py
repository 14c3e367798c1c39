import os
import re
import time
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import CommandError, CommandParser
from django.utils import timezone

from audit.management.base import ShellCommand, file_bytes, verifier_keys
from audit.refusals import Refusal
from audit.services import watching
from bunkers.management.processes import count

ALARM = 3


class Command(ShellCommand):
    help = (
        "Keep an agency's last checkpoint, and fail if its log does not extend it. "
        f"It exits with {ALARM} if the log differs, and with 1 if it could not be checked."
    )
    needs_store = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("url", metavar="URL", help="the agency's address")
        parser.add_argument(
            "--token-file", type=Path, metavar="FILE", help="holds your API token; or set ULLAGE_TOKEN"
        )
        parser.add_argument(
            "--key", action="append", default=[], help="a verifier key to trust, or a file of them"
        )
        parser.add_argument(
            "--checkpoint", type=Path, metavar="FILE", help="where to keep it; by default, in the home folder"
        )
        parser.add_argument("--every", type=count, metavar="SECONDS", help="go on checking, until an alarm")

    def run(self, **options: Any) -> None:
        server, keys = watching.Server(options["url"], self._token(options)), verifier_keys(options)
        kept = options["checkpoint"] or settings.HOME / "watched" / re.sub(r"[^\w.-]", "_", server.place)
        while True:
            try:
                self._report(watching.watch(server=server, kept=kept, keys=keys), kept, told=bool(keys))
            except watching.Alarm as alarm:
                raise CommandError(f"ALARM. {alarm}", returncode=ALARM) from None
            except watching.Unanswered as unanswered:
                if not options["every"]:
                    raise
                self.say(f"Not checked. {unanswered}")
            if not options["every"]:
                return
            time.sleep(options["every"])

    def _token(self, options: dict[str, Any]) -> str:
        if path := options["token_file"]:
            return file_bytes(path, 2**20).decode("utf-8-sig", "replace").strip()
        if token := os.environ.get("ULLAGE_TOKEN", "").strip():
            return token
        raise Refusal("Set ULLAGE_TOKEN to your API token, or name a file that holds it with --token-file.")

    def _report(self, seen: watching.Sighting, kept: Path, *, told: bool) -> None:
        if seen.earlier:
            found = (
                f"The log has {seen.head.size:,} entries, and extends the {seen.earlier.size:,} seen before."
            )
        else:
            found = f"The log has {seen.head.size:,} entries. Its first checkpoint is kept in {kept}."
            if not told:
                self.say(f"Trusting the server's own key. Check it with the agency: {seen.keys[-1]}")
        self.stdout.write(f"{timezone.now():%Y-%m-%d %H:%M:%S} UTC  {found}")
        self.stdout.flush()
