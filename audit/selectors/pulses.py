"""When each background process was last seen.

A pulse is the time of a file in the home folder, so that it never waits for the database's write lock.
"""

from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Literal

from django.conf import settings

Part = Literal["worker", "schedule", "tick"]
PARTS: tuple[Part, ...] = ("worker", "schedule", "tick")


def folder() -> Path:
    return settings.HOME / "pulses"


def last(part: Part) -> datetime | None:
    """On any host."""
    times = []
    for path in folder().glob(f"{part}@*"):
        with suppress(FileNotFoundError):
            times.append(datetime.fromtimestamp(path.stat().st_mtime, UTC))
    return max(times, default=None)
