"""A background process shows that it is alive."""

import logging
import socket
from datetime import datetime

from audit.selectors import pulses

logger = logging.getLogger(__name__)


def mark(part: pulses.Part) -> None:
    try:
        pulses.folder().mkdir(exist_ok=True)
        (pulses.folder() / f"{part}@{socket.gethostname()}").touch()
    except OSError as error:
        logger.warning("The %s could not mark its pulse (%s).", part, error)


def forget(*, before: datetime) -> None:
    """Drop the pulses of hosts that are gone."""
    for path in pulses.folder().glob("*@*"):
        if path.stat().st_mtime < before.timestamp():
            path.unlink(missing_ok=True)
