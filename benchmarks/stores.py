"""The benchmark's stores, which are kept between runs, and the copies on which it writes."""

import json
import os
import shutil
import sys
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from hashlib import sha256
from pathlib import Path
from typing import Any, Self
from urllib.parse import urlsplit

import psycopg

from benchmarks import processes
from benchmarks.processes import ROOT, Run
from benchmarks.sizes import Size

_SHAPED_BY = ("*/migrations/*.py", "bunkers/catalogue/data/*.toml", "benchmarks/probes/filling.py")
_OF_ANOTHER_STORE = ("ULLAGE_", "DATABASE_", "CELERY_", "EMAIL_", "DJANGO_")


class Store(ABC):
    database: str

    def __init__(self, folder: Path, size: Size) -> None:
        self.size = size
        self.home = folder / f"{self.database.lower()}_{size}"

    @property
    def environment(self) -> dict[str, str]:
        kept = {name: value for name, value in os.environ.items() if not name.startswith(_OF_ANOTHER_STORE)}
        return kept | {"ULLAGE_HOME": str(self.home), "DJANGO_SETTINGS_MODULE": "config.settings"}

    @property
    def contents(self) -> dict[str, Any]:
        """How many series, deals, prices and entries it has."""
        return json.loads((self.home / "built.json").read_text())

    def command(self, *arguments: object) -> Run:
        return processes.command(self.environment, *arguments)

    def probe(self, name: str, **arguments: Any) -> Run:
        return processes.probe(self.environment, name, **arguments)

    def build(self) -> None:
        """Fill the store, unless an earlier run did with the same tables and catalogue."""
        sources = sorted(path for pattern in _SHAPED_BY for path in ROOT.glob(pattern))
        shape = sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
        if (self.home / "built.json").exists() and self.contents["shape"] == shape and self._exists():
            return
        sys.stderr.write(f"Building {self.home}.\n")
        self._discard()
        self._create()
        run = self.probe("filling.fill", weeks=self.size.weeks, whole=self.size.whole)
        (self.home / "built.json").write_text(json.dumps(run.found | {"shape": shape}))
        sys.stderr.write(f"Built {self.home.name} in {run.seconds:.0f} s.\n")

    @contextmanager
    def scratch(self) -> Iterator[Self]:
        """A copy to write on, so that every run starts from the same store."""
        other = copy(self)
        other.home = self.home.with_name(f"{self.home.name}_scratch")
        other._discard()
        try:
            shutil.copytree(self.home, other.home, ignore=shutil.ignore_patterns("*-wal", "*-shm"))
            other._create(like=self)
            yield other
        finally:
            other._discard()

    def _discard(self) -> None:
        shutil.rmtree(self.home, ignore_errors=True)

    @abstractmethod
    def _exists(self) -> bool: ...

    @abstractmethod
    def _create(self, like: Self | None = None) -> None:
        """Make its database: an empty one, or a copy."""


class SqliteStore(Store):
    database = "SQLite"

    def _exists(self) -> bool:
        return (self.home / "ullage.sqlite3").exists()

    def _create(self, like: Self | None = None) -> None:
        """A copy came with the folder. It goes to disk now, so that no timed commit waits for it."""
        if like:
            with (self.home / "ullage.sqlite3").open("rb") as file:
                os.fsync(file.fileno())


class PostgresStore(Store):
    database = "PostgreSQL"

    def __init__(self, folder: Path, size: Size, server: str) -> None:
        super().__init__(folder, size)
        self.server = server

    @staticmethod
    def problem_with(server: str) -> str:
        try:
            psycopg.connect(server, connect_timeout=5).close()
        except psycopg.Error as error:
            return f"BENCH_DATABASE_URL cannot be reached: {str(error).splitlines()[0]}"
        return ""

    @property
    def name(self) -> str:
        """It differs by folder, since a database is of no use without the key in its home."""
        return f"ullage_bench_{self.size}_{sha256(bytes(self.home)).hexdigest()[:8]}"

    @property
    def environment(self) -> dict[str, str]:
        url = urlsplit(self.server)._replace(path=f"/{self.name}").geturl()
        return super().environment | {"DATABASE_URL": url}

    def _exists(self) -> bool:
        return self._execute(f"SELECT 1 FROM pg_database WHERE datname = '{self.name}'") > 0

    def _create(self, like: Self | None = None) -> None:
        self._execute(f"CREATE DATABASE {self.name}" + (f" TEMPLATE {like.name}" if like else ""))

    def _discard(self) -> None:
        super()._discard()
        self._execute(f"DROP DATABASE IF EXISTS {self.name} WITH (FORCE)")

    def _execute(self, statement: str) -> int:
        try:
            with psycopg.connect(self.server, autocommit=True) as connection:
                return connection.execute(statement.encode()).rowcount
        except psycopg.Error as error:
            raise processes.Failure(f"{statement}: {error}") from None
