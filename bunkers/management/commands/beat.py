from typing import Any

from django.conf import settings
from django.utils.module_loading import import_string

from bunkers.management import processes


class Command(processes.ProcessCommand):
    help = "Run the schedule alone. One is enough, and two do no harm."

    def work(self, **options: Any) -> None:
        import_string(settings.CELERY_APP).Beat(quiet=True, socket_timeout=None).run()
