from typing import Any

from django.conf import settings
from django.core.management.base import CommandParser
from django.utils.module_loading import import_string

from bunkers.management import processes


class Command(processes.ProcessCommand):
    help = "Run a Celery worker alone. Any number may run."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--threads", type=processes.count, default=4, metavar="N", help="4 by default")

    def work(self, **options: Any) -> None:
        if not settings.BROKER_URL:
            settings.SPOOL.mkdir(mode=0o700, exist_ok=True)
        worker = import_string(settings.CELERY_APP).Worker(
            pool_cls="threads",
            concurrency=options["threads"],
            quiet=True,
            without_gossip=True,
            without_mingle=True,
            without_heartbeat=True,
        )
        worker.start()
        raise SystemExit(worker.exitcode)
