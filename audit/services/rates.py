"""Requests a minute, counted in small files: every process sees them, and none waits for the log's lock."""

import fcntl
import logging
import os
import struct
from datetime import datetime

from django.conf import settings

_TALLY = struct.Struct("!QQ")
logger = logging.getLogger(__name__)


def count_request(*, key: str, now: datetime) -> int:
    """Count one request, and return how many the key has made in this minute of the clock."""
    path, minute = settings.HOME / "rates" / key, int(now.timestamp()) // 60
    try:
        path.parent.mkdir(mode=0o700, exist_ok=True)
        file = os.open(path, os.O_RDWR | os.O_CREAT, 0o600)
        try:
            fcntl.flock(file, fcntl.LOCK_EX)
            then, count = _TALLY.unpack(os.read(file, _TALLY.size).ljust(_TALLY.size, b"\0"))
            count = count + 1 if then == minute else 1
            os.pwrite(file, _TALLY.pack(minute, count), 0)
        finally:
            os.close(file)
    except OSError as error:
        # A full disk must not stop clients from reading prices.
        logger.warning("Requests cannot be counted: %s", error)
        return 0
    return count
