from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from audit.management.base import ShellCommand, acting, add_actor
from audit.selectors import records
from bunkers.models import Upload
from bunkers.services import uploads


class Command(ShellCommand):
    help = "Approve an import of history, which shows it to clients."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("id", metavar="ID", help="the upload, as import_history named it")
        add_actor(parser)

    def run(self, **options: Any) -> None:
        upload = records.get(Upload, options["id"])
        with self.progress("Publishing history"):
            uploads.decide_history(upload=upload, approve=True, actor=acting(options), now=timezone.now())
        self.stdout.write(f"The history in {upload.name} is published, labelled as imported.")
