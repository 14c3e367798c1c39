"""An installation of Ullage, seen from outside: its commands, its HTTP port and its database."""

import json
import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from http.client import HTTPConnection, HTTPException
from itertools import count
from pathlib import Path

from tests.faults.servers import OWNER, OWNER_PASSWORD, PATIENCE, Process, free_port, until

ROOT = Path(__file__).parents[2]
APP, APP_PASSWORD = "ullage_app", "the-app's/password"
NO_ANSWER = (OSError, HTTPException)
PASSED = "Every table agrees"
VERIFIER = """
import sys
from django.core.management import call_command
from django.db import connection
while sys.stdin.readline():
    call_command("verify_log")
    connection.close()
    sys.stdout.flush()
"""


class Deployment:
    """On SQLite with the embedded broker, until it is given PostgreSQL or Redis."""

    def __init__(self, folder):
        folder.mkdir(exist_ok=True)
        self.folder, self.home, self.port = folder, folder / "home", free_port()
        self.program = [sys.executable, ROOT / "manage.py"]
        self.environment = {
            "PATH": os.environ["PATH"],
            "ULLAGE_HOME": str(self.home),
            "ULLAGE_TICK_SECONDS": "1",
        }
        self.postgres = self.database = self._verifier = None
        self.tokens, self.processes, self._numbers = {}, [], count()

    def use_postgres(self, postgres, database):
        self.postgres, self.database = postgres, database
        place = f"127.0.0.1:{postgres.port}/{database}"
        self.environment |= {"DATABASE_URL": f"postgres://{APP}@{place}", "DATABASE_PASSWORD": APP_PASSWORD}
        self.as_owner = {
            "DATABASE_URL": f"postgres://{OWNER}@{place}",
            "DATABASE_PASSWORD": OWNER_PASSWORD,
            "DATABASE_APP_ROLE": APP,
            "DATABASE_APP_PASSWORD": APP_PASSWORD,
        }

    def use_redis(self, redis):
        self.environment |= {
            "CELERY_BROKER_URL": f"redis://127.0.0.1:{redis.port}/0",
            "CELERY_BROKER_PASSWORD": redis.PASSWORD,
        }

    def set_clock(self, moment):
        """Every process that is started from now on begins at this moment."""
        script = f"import time_machine; time_machine.travel({moment.timestamp()}).start(); import config.cli"
        self.program = [sys.executable, "-c", f"{script}; config.cli.main()"]

    def spawn(self, command, environment=None, **options):
        log = self.folder / f"{next(self._numbers)}.log"
        process = Process(
            command, log, env=self.environment | (environment or {}), cwd=self.folder, **options
        )
        self.processes.append(process)
        return process

    def start(self, *arguments, **options):
        return self.spawn([*self.program, *arguments], **options)

    def start_web(self, **options):
        return self.start("web", f"--port={self.port}", "--processes=1", **options)

    def run(self, *arguments, status=0, **options):
        """The command's output, both streams together."""
        process = self.start(*arguments, **options)
        process.wait(PATIENCE)
        process.destroy()
        assert process.returncode == status, process.output
        return process.output.strip()

    def verify(self):
        """`verify_log`, in a process that stays loaded, since starting takes longer than checking."""
        if self._verifier is None:
            self._verifier = self.start("shell", "--no-imports", "--command", VERIFIER, stdin=subprocess.PIPE)
        verifier, passed = self._verifier, self._verifier.output.count(PASSED)
        os.write(verifier.stdin.fileno(), b"\n")
        until(lambda: verifier.output.count(PASSED) > passed or verifier.poll() is not None, "verify_log")
        assert verifier.returncode is None, verifier.output

    def close(self):
        for process in self.processes:
            process.destroy()
        for process in self.processes[-12:]:  # Shown if the test failed.
            print(f"--- {process.args[1:]}\n{process.output[-2000:]}", file=sys.stderr)

    def http(self, path, body=None, headers=None):
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)) as connection:
            connection.request("POST" if body else "GET", path, body, headers or {})
            response = connection.getresponse()
            return response.status, response.read().decode()

    def health(self):
        try:
            return json.loads(self.http("/healthz")[1])
        except NO_ANSWER:
            return {}

    def wait_for_health(self, part="store", state="ok"):
        until(lambda: self.health().get(part) == state, f"{part} to be {state}")

    def ask(self, user, query, **variables):
        headers = {"Authorization": f"Bearer {self.tokens[user]}", "Content-Type": "application/json"}
        return json.loads(
            self.http("/graphql", json.dumps({"query": query, "variables": variables}), headers)[1]
        )

    def graphql(self, user, query, **variables):
        """The one field that was asked for."""
        answer = self.ask(user, query, **variables)
        assert "errors" not in answer, answer
        [field] = answer["data"].values()
        return field

    def connect(self):
        if self.postgres:
            return self.postgres.connect(self.database)
        return sqlite3.connect(self.home / "ullage.sqlite3", timeout=30, isolation_level=None)

    def rows(self, query):
        with closing(self.connect()) as connection:
            return connection.execute(query).fetchall()

    def count(self, table, where="true"):
        return self.rows(f"SELECT count(*) FROM {table} WHERE {where}")[0][0]

    def is_writing(self, connection):
        """Whether some process is inside a write, and so holds the log's lock."""
        if self.postgres:
            held = (
                "SELECT 1 FROM pg_locks WHERE relation = 'audit_loghead'::regclass AND mode = 'RowShareLock'"
            )
            return bool(connection.execute(held).fetchall())
        try:
            connection.executescript("PRAGMA busy_timeout = 0; BEGIN IMMEDIATE; ROLLBACK")
        except sqlite3.OperationalError:
            return True
        finally:
            connection.execute("PRAGMA busy_timeout = 30000")
        return False

    def has_no_jobs(self, connection=None):
        query = "SELECT 1 FROM audit_job WHERE state <> 'done'"
        return not (connection.execute(query).fetchall() if connection else self.rows(query))
