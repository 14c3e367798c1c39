"""PostgreSQL and Redis instances of the tests' own, on free loopback ports. Every wait has a deadline."""

import os
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psycopg
import redis

PATIENCE = 90
"""Seconds. It is only ever used up by a test that fails."""
OWNER, OWNER_PASSWORD = "ullage_owner", "the-owner's/password"


def until(condition, what, every=0.1, patience=PATIENCE):
    deadline = time.monotonic() + patience
    while not (found := condition()):
        assert time.monotonic() < deadline, f"Waited in vain for {what}."
        time.sleep(every)
    return found


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Process(subprocess.Popen):
    """A program in a process group of its own. It writes to a file, so that no full pipe can stall it."""

    def __init__(self, command, log, **options):
        self.log, self.gone = log, False
        with log.open("ab") as file:
            options = {"stdin": subprocess.DEVNULL, "stdout": file, "stderr": file} | options
            super().__init__([str(each) for each in command], **options, start_new_session=True)

    @property
    def output(self):
        return self.log.read_text(errors="replace")

    def family(self):
        """The living processes of its group."""
        found = []
        for path in Path("/proc").glob("[0-9]*/stat"):
            with suppress(OSError, ValueError):
                state, _, group, *_ = path.read_text().rpartition(")")[2].split()
                if int(group) == self.pid and state != "Z":
                    found.append(int(path.parent.name))
        return found

    def destroy(self):
        """SIGKILL, for it and its children."""
        if self.gone:
            return  # Its id may be another's by now.
        with suppress(ProcessLookupError):
            os.killpg(self.pid, signal.SIGKILL)
            self.wait(PATIENCE)
            until(lambda: not self.family(), "the killed processes to go", every=0.01)
        if self.stdin:
            self.stdin.close()
        self.gone = True


class Postgres:
    def __init__(self):
        self.port, self.process = free_port(), None
        self.folder = Path(tempfile.mkdtemp(prefix="ullage-postgres-"))
        found = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
        assert found, "These tests need PostgreSQL's server programs."
        self.programs = Path(found).resolve().parent
        self.options = {"cwd": self.folder}
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root.
            self.options |= {"user": "postgres", "group": "postgres", "extra_groups": []}
            shutil.chown(self.folder, "postgres")

    def create(self):
        (self.folder / "password").write_text(OWNER_PASSWORD)
        (self.folder / "password").chmod(0o644)
        command = [self.programs / "initdb", "data", f"--username={OWNER}", "--pwfile=password"]
        command += ["--auth=scram-sha-256", "--encoding=UTF8", "--no-locale", "--no-sync"]
        subprocess.run(command, check=True, capture_output=True, timeout=PATIENCE, **self.options)
        self.start()

    def start(self):
        command = [self.programs / "postgres", "-D", "data", "-h", "127.0.0.1", "-p", self.port, "-k", ""]
        self.process = Process(command, self.folder / "log", **self.options)
        until(self._answers, "PostgreSQL")

    def crash(self):
        """An immediate stop, after which it must recover from its write-ahead log."""
        if self.process:
            try:
                self.process.send_signal(signal.SIGQUIT)
                self.process.wait(PATIENCE)
            finally:
                self.process.destroy()

    def remove(self):
        self.crash()
        shutil.rmtree(self.folder, ignore_errors=True)

    def connect(self, database="postgres", user=OWNER, password=OWNER_PASSWORD):
        place = {
            "host": "127.0.0.1",
            "port": self.port,
            "dbname": database,
            "user": user,
            "password": password,
        }
        return psycopg.connect(
            **place, autocommit=True, connect_timeout=30, options="-c statement_timeout=60s"
        )

    def execute(self, statement):
        with self.connect() as connection:
            connection.execute(statement)

    def _answers(self):
        assert self.process.poll() is None, self.process.output
        with suppress(psycopg.OperationalError), self.connect():
            return True
        return False


class Redis:
    PASSWORD = "redis/p@ssword"

    def __init__(self, folder):
        self.folder, self.port, self.process = folder, free_port(), None
        self.client = redis.Redis(
            "127.0.0.1", self.port, password=self.PASSWORD, socket_timeout=30, retry=None
        )

    def start(self):
        """It keeps nothing on disk, so each start is empty."""
        command = ["redis-server", "--bind", "127.0.0.1", "--port", self.port, "--save", ""]
        self.process = Process(
            [*command, "--requirepass", self.PASSWORD], self.folder / "redis.log", cwd=self.folder
        )
        until(self._answers, "Redis")

    def stop(self):
        self.client.close()
        if self.process:
            self.process.destroy()

    def _answers(self):
        assert self.process.poll() is None, self.process.output
        with suppress(redis.RedisError):
            return self.client.ping()
        return False
