"""What the long-running commands share."""

import os
import signal
import socket
import time
from abc import abstractmethod
from argparse import SUPPRESS, ArgumentTypeError
from threading import Thread
from typing import Any

from django.core.management.base import CommandParser
from django.db import connections

from audit.management.base import ShellCommand
from audit.refusals import Refusal
from audit.selectors import log, readiness
from audit.services import files

GRACE_SECONDS = 5


class ProcessCommand(ShellCommand):
    """Refuses to start on a store that is not fit to serve."""

    needs_store = False

    @abstractmethod
    def work(self, **options: Any) -> None:
        """Run until a signal says to stop."""

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--supervised", action="store_true", help=SUPPRESS)

    def run(self, **options: Any) -> None:
        if options["supervised"]:
            Thread(target=_end_with_parent, daemon=True).start()
        else:
            check_service()
        self.work(**options)


def check_service() -> None:
    """Refuse unless there is all that a server or a worker needs."""
    readiness.check_store()
    readiness.check_guards()
    readiness.check_keys()
    files.signer(str(log.public_key()))
    connections.close_all()


def _end_with_parent() -> None:
    """`serve` holds the other end of standard input, which closes however it dies."""
    os.read(0, 1)
    os.kill(os.getpid(), signal.SIGTERM)
    time.sleep(GRACE_SECONDS + 1)
    os._exit(1)


def add_address(parser: CommandParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="the address to listen on (127.0.0.1)")
    parser.add_argument("--port", type=port, default=8000, metavar="N", help="8000; 0 takes any free port")


def port(text: str) -> int:
    if not (text.isascii() and text.isdigit() and int(text) < 2**16):
        raise ArgumentTypeError(f'"{text}" is not a port from 0 to 65535')
    return int(text)


def count(text: str) -> int:
    if not (text.isascii() and text.isdigit() and int(text) > 0):
        raise ArgumentTypeError(f'"{text}" is not a whole number above 0')
    return int(text)


def listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family, backlog=1024)
    except OSError as error:
        cause = (error.strerror or "no such address").partition(" (")[0]
        raise Refusal(
            f"Cannot listen on {host}, port {port}: {cause}. Choose another with --port or --host."
        ) from None
