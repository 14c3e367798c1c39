"""What the home folder keeps beside the database: keys, and uploads by their digest."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from hashlib import sha256
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import IO

from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from django.conf import settings
from django.db import connection

from audit.proofs.checkpoints import Signer, VerifierKey
from audit.refusals import Cause, Refusal


def write_private(path: Path, data: bytes) -> None:
    with private(path) as file:
        file.write(data)


@contextmanager
def private(path: Path) -> Iterator[IO[bytes]]:
    """Write a file that only its owner can read: whole and on the disk, or not at all."""
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with NamedTemporaryFile(dir=path.parent, prefix=".", delete=False) as file:
        try:
            yield file
            file.flush()
            os.fsync(file.fileno())
            Path(file.name).replace(path)
        finally:
            Path(file.name).unlink(missing_ok=True)
    folder = os.open(path.parent, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)


def make_home() -> None:
    """The folder may be one that others can read, so what holds sealed data in it is private by itself."""
    settings.HOME.mkdir(mode=0o700, parents=True, exist_ok=True)
    (settings.HOME / "mail").mkdir(mode=0o700, exist_ok=True)
    # Closing any handle on an open SQLite file would drop this process's locks on it.
    if connection.vendor == "sqlite" and not (path := Path(connection.settings_dict["NAME"])).exists():
        path.touch(mode=0o600)


def make_secret() -> None:
    """Django's secret key, unless there is one."""
    if not (path := settings.HOME / "keys" / "secret").exists():
        write_private(path, secrets.token_urlsafe(50).encode())


def new_signer(origin: str) -> Signer:
    made = Signer(origin, Ed25519PrivateKey.generate())
    form = serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8
    write_private(
        _key_path(settings.HOME, made.key), made.private.private_bytes(*form, serialization.NoEncryption())
    )
    return made


def signer(key: str) -> Signer:
    """The private half of a verifier key."""
    return _signer(settings.HOME, key)


@lru_cache(maxsize=4)
def _signer(home: Path, key: str) -> Signer:
    public = VerifierKey.parse(key)
    path = _key_path(home, public)
    try:
        private = serialization.load_pem_private_key(path.read_bytes(), None)
    except (OSError, ValueError):
        raise Refusal(
            f"The log's signing key cannot be read from {path}. Restore it from a backup."
        ) from None
    if not isinstance(private, Ed25519PrivateKey) or Signer(public.name, private).key != public:
        raise Refusal(f"{path} is not this log's signing key. Restore it from a backup.")
    return Signer(public.name, private)


def _key_path(home: Path, key: VerifierKey) -> Path:
    return home / "keys" / f"{key.id.hex()}.pem"


def keep(data: bytes) -> str:
    """Keep a file, and return its SHA-256 digest."""
    digest = sha256(data).hexdigest()
    if not (path := settings.HOME / "uploads" / digest).exists():
        write_private(path, data)
    return digest


def kept(digest: str) -> bytes:
    """A file that `keep` was given, checked against its digest."""
    path: Path = settings.HOME / "uploads" / digest
    data = path.read_bytes() if digest.isalnum() and path.is_file() else None
    if data is None or sha256(data).hexdigest() != digest:
        raise Refusal(
            f"The file {digest[:64]} is missing or was altered. Restore it from a backup.", Cause.NOT_FOUND
        )
    return data
