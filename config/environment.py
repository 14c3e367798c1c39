"""Reads the environment, and refuses a value that cannot be meant. A message never repeats a secret."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from urllib.parse import SplitResult, quote, urlsplit

import environ
from django.core.exceptions import ImproperlyConfigured


def text(name: str, default: str = "") -> str:
    """The variable, or the content of the file that NAME_FILE names. An empty one counts as not set."""
    if path := os.environ.get(f"{name}_FILE"):
        if os.environ.get(name):
            raise ImproperlyConfigured(f"{name} and {name}_FILE are both set. Keep one.")
        if not (content := from_file(Path(path), f"{name}_FILE")):
            raise ImproperlyConfigured(f"{name}_FILE names {path}, which is empty.")
        return content
    return os.environ.get(name, "").strip() or default


def from_file(path: Path, what: str) -> str:
    try:
        return path.read_text("utf-8").strip()
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", "It is not text")
        raise ImproperlyConfigured(f"{what} cannot be read from {path}: {cause}.") from None


def secret(name: str, *, shortest: int) -> str:
    if 0 < len(value := text(name)) < shortest:
        raise ImproperlyConfigured(
            f"{name} needs at least {shortest} characters. Try `openssl rand -hex 24`."
        )
    return value


def number(name: str, default: int, *, most: int) -> int:
    value = text(name, str(default))
    if not (value.isascii() and value.isdigit() and 1 <= int(value) <= most):
        raise ImproperlyConfigured(f'{name} is "{value}". Give a whole number from 1 to {most:,}.')
    return int(value)


def choice(name: str, choices: Sequence[str], default: str) -> str:
    if (value := text(name, default).lower()) not in choices:
        raise ImproperlyConfigured(f'{name} is "{value}". Choose {", ".join(choices)}.')
    return value


def home() -> Path:
    path = Path(text("ULLAGE_HOME", "~/.ullage")).expanduser().absolute()
    if os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises where it may not look)
        raise ImproperlyConfigured(f"ULLAGE_HOME is {path}, which is a file. Name a folder.")
    return path


def site() -> SplitResult:
    """Where users reach the service."""
    example = "https://prices.example.com"
    url = _url("ULLAGE_URL", ("http", "https"), example) or urlsplit("http://127.0.0.1:8000")
    if not url.hostname or url.path.strip("/") or url.query or url.fragment or url.username:
        raise ImproperlyConfigured(f"ULLAGE_URL takes a scheme, a host and perhaps a port, as in {example}.")
    return url


def database() -> dict[str, Any] | None:
    example = "postgres://USER@HOST/NAME"
    if (url := _url("DATABASE_URL", ("postgres", "postgresql"), example)) is None:
        return None
    found: dict[str, Any] = environ.Env.db_url_config(text("DATABASE_URL"))
    if not url.path.strip("/") or not found.get("NAME"):
        raise ImproperlyConfigured(f"DATABASE_URL names no database. Write it as {example}.")
    return found | {"PASSWORD": text("DATABASE_PASSWORD", found.get("PASSWORD") or "")}


def broker() -> str:
    if (url := _url("CELERY_BROKER_URL", ("redis", "rediss"), "redis://HOST:6379/0")) is None:
        return ""
    if not url.hostname or (url.path.strip("/") and not url.path.strip("/").isdigit()):
        raise ImproperlyConfigured(
            "CELERY_BROKER_URL needs a host and a database number: redis://HOST:6379/0."
        )
    if password := text("CELERY_BROKER_PASSWORD"):
        place = url.netloc.rpartition("@")[2]
        url = url._replace(netloc=f"{url.username or ''}:{quote(password, safe='')}@{place}")
    return url.geturl()


def mail() -> dict[str, Any] | None:
    if _url("EMAIL_URL", ("smtp", "smtp+tls", "smtp+ssl"), "smtp+tls://USER:PASSWORD@HOST:587") is None:
        return None
    return dict(environ.Env.email_url_config(text("EMAIL_URL")))


def _url(name: str, schemes: Sequence[str], example: str) -> SplitResult | None:
    if not (value := text(name)):
        return None
    try:
        url = urlsplit(value)
        if url.scheme in schemes and url.port != 0:
            return url
    except ValueError:
        pass
    raise ImproperlyConfigured(
        f"{name} is not an address that Ullage can use. It starts with {' or '.join(schemes)}, as in "
        f"{example}, and a password in it is percent-encoded."
    )
