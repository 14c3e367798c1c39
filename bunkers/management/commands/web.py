import logging
import os
import signal
from argparse import SUPPRESS
from typing import Any

from django.core.management.base import CommandParser
from django.core.servers.basehttp import get_internal_wsgi_application
from django.db import connections
from gunicorn import glogging
from gunicorn.app.base import BaseApplication

from bunkers.management import processes


class Command(processes.ProcessCommand):
    help = "Run the web server alone."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        processes.add_address(parser)
        parser.add_argument("--processes", type=processes.count, default=2, metavar="N", help="2 by default")
        parser.add_argument("--threads", type=processes.count, default=4, metavar="N", help="4 in each")
        parser.add_argument("--socket", type=int, help=SUPPRESS)

    def work(self, **options: Any) -> None:
        descriptor = options["socket"] or processes.listen(options["host"], options["port"]).detach()
        _Server(
            bind=f"fd://{descriptor}",
            workers=options["processes"],
            threads=options["threads"],
            worker_class="gthread",
            preload_app=True,
            timeout=120,
            graceful_timeout=processes.GRACE_SECONDS if options["supervised"] else 30,
            limit_request_line=8190,
            # Ctrl-C is the master's to pass on. A threaded worker that is told twice can hang.
            post_worker_init=lambda worker: signal.signal(signal.SIGINT, signal.SIG_IGN),
            logger_class=_Logger,
            control_socket_disable=True,
            worker_tmp_dir="/dev/shm" if os.access("/dev/shm", os.W_OK) else None,
        ).run()


class _Server(BaseApplication):
    def __init__(self, **options: Any) -> None:
        self.options = options
        super().__init__()

    def load_config(self) -> None:
        for name, value in self.options.items():
            self.cfg.set(name, value)

    def load(self) -> Any:
        application = get_internal_wsgi_application()
        connections.close_all()
        return application


class _Logger(glogging.Logger):
    def setup(self, cfg: Any) -> None:
        """Gunicorn's messages go the way of all others."""
        self.error_log.propagate = True
        self.error_log.setLevel(logging.WARNING)
