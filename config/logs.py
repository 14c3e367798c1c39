"""Logs as JSON lines that hold no token and nothing sealed.

An error's own text may quote a row, a query or a password, and so may the values that a library puts into its
messages. Both are left out. What remains says which error it was and where it was raised.
"""

import json
import logging
import re
import signal
import time
import traceback
from collections.abc import Callable, Iterator, Mapping
from datetime import UTC, datetime
from typing import Any

from django.http import HttpRequest, HttpResponseBase

_OURS = ("audit", "bunkers", "config")
_FIELDS = ("reference", "method", "route", "status", "milliseconds", "job", "kind")
_SECRETS = re.compile(r"ull_[\w-]+|(?<=bearer )\S+|(?<=://)[^/\s]*(?=@)", re.IGNORECASE)
_SIGNALS = frozenset(signal.Signals.__members__)
_WHOLLY_VALUES = {"celery.app.trace": "A task failed.", "django.request": "A request failed."}
"""Loggers whose messages would say nothing once their values were withheld."""
_LEFT_OUT = "[withheld]"
logger = logging.getLogger(__name__)


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line: dict[str, Any] = {
            "at": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "process": record.process,
            "message": _SECRETS.sub(_LEFT_OUT, _message(record)),
            **{name: getattr(record, name) for name in _FIELDS if hasattr(record, name)},
        }
        if record.exc_info and (error := record.exc_info[1]):
            line["errors"] = [{"type": _name(each), "trace": _trace(each)} for each in _with_causes(error)]
        return json.dumps(line, default=str)


def _message(record: logging.LogRecord) -> str:
    if not isinstance(record.msg, str):
        return type(record.msg).__name__
    if record.name == "gunicorn.error" and record.msg.startswith("Invalid request"):
        return "Invalid request"  # The rest quotes it.
    if record.name in _WHOLLY_VALUES:
        return _WHOLLY_VALUES[record.name]
    ours = record.name.partition(".")[0] in _OURS

    def shown(value: object) -> object:
        if isinstance(value, BaseException):
            return _name(value)
        harmless = isinstance(value, int | float | None) or (isinstance(value, str) and value in _SIGNALS)
        return value if ours or harmless else _LEFT_OUT

    try:
        if isinstance(record.args, Mapping):
            return record.msg % {name: shown(value) for name, value in record.args.items()}
        return record.msg % tuple(map(shown, record.args)) if record.args else record.msg
    except (TypeError, ValueError, KeyError):
        return record.msg


def _name(error: BaseException) -> str:
    """The error's class, with the database's or the system's code for it."""
    codes = (getattr(error, name, None) for name in ("sqlstate", "sqlite_errorname", "errno"))
    return " ".join((f"{type(error).__module__}.{type(error).__name__}", *map(str, filter(None, codes))))


def _trace(error: BaseException) -> list[str]:
    frames = traceback.walk_tb(error.__traceback__)
    return [f"{frame.f_globals.get('__name__')}:{line} {frame.f_code.co_name}" for frame, line in frames]


def _with_causes(error: BaseException | None) -> Iterator[BaseException]:
    seen = set()
    while error is not None and id(error) not in seen:
        seen.add(id(error))
        yield error
        error = error.__cause__ or error.__context__


def log_requests(
    get_response: Callable[[HttpRequest], HttpResponseBase],
) -> Callable[[HttpRequest], HttpResponseBase]:
    """One line for each request. It names the route, since an address or its query may hold a secret."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        started = time.monotonic_ns()
        response = get_response(request)
        fields = {
            "method": request.method,
            "route": request.resolver_match and f"/{request.resolver_match.route}",
            "status": response.status_code,
            "milliseconds": (time.monotonic_ns() - started) // 10**6,
        }
        logger.log(logging.WARNING if response.status_code >= 500 else logging.INFO, "Request", extra=fields)
        return response

    return middleware
