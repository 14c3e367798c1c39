"""The embedded broker: a folder of messages.

Kombu's own filesystem transport lets a worker read a message that is half written, and passes each one
through the system's temporary folder. This one renames a finished file into place.
"""

import time
from pathlib import Path
from queue import Empty
from typing import Any
from uuid import uuid4

from django.conf import settings
from kombu.transport import virtual
from kombu.utils import json


class Channel(virtual.Channel):
    do_restore = False  # The sweep sends again what a stopping worker held.

    def _put(self, queue: str, message: dict[str, Any], **options: Any) -> None:
        settings.SPOOL.mkdir(mode=0o700, exist_ok=True)  # A `serve` that stops takes the folder away.
        unfinished = settings.SPOOL / f"{time.time_ns()}-{uuid4().hex}"
        try:
            unfinished.write_text(json.dumps(message))
            unfinished.rename(unfinished.with_suffix(f".{queue}"))
        finally:
            unfinished.unlink(missing_ok=True)

    def _get(self, queue: str, timeout: int | None = None) -> Any:
        for path in _messages(queue):
            try:
                text = path.read_text()
                path.unlink()
                return json.loads(text)
            except (FileNotFoundError, ValueError):
                continue  # Another worker took it, or a power cut emptied it.
        raise Empty

    def _size(self, queue: str) -> int:
        return len(_messages(queue))


class Transport(virtual.Transport):
    Channel = Channel
    driver_type = driver_name = "spool"
    polling_interval = 0.05

    def drain_events(self, connection: Any, timeout: float | None = None, **options: Any) -> None:
        """A worker looks for a signal to stop only between these calls, so each is kept short."""
        super().drain_events(connection, timeout=min(timeout or 1, 0.2))


def _messages(queue: str) -> list[Path]:
    return sorted(settings.SPOOL.glob(f"*.{queue}"))
