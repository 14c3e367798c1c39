"""Many clients reading from a real web server, while a reporter imports a day and an editor signs it."""

import json
import socket
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass, field
from http.client import HTTPConnection, HTTPException
from itertools import count
from threading import Event

from benchmarks import processes
from benchmarks.queries import QUERIES, feed_page
from benchmarks.sizes import NEXT_DAY
from benchmarks.stores import Store

CLIENTS = 32
_PATIENCE_SECONDS = 60


@dataclass
class Seen:
    seconds: float = 0
    latencies: list[float] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    peak_mb: int = 0
    """Of the server's largest process."""


def read_while_publishing(store: Store, *, seconds: float) -> Seen:
    """The clients read for this long, or until the day is signed if that takes longer."""
    prepared = store.probe("writing.day_sheets", whole=store.size.whole, clients=CLIENTS).found
    queries = [QUERIES["latest"], QUERIES["as_of"], QUERIES["receipt"], feed_page(prepared["cursor"])]
    seen, stop = Seen(), Event()
    with socket.create_server(("127.0.0.1", 0), backlog=1024) as listener:
        port, descriptor = listener.getsockname()[1], listener.fileno()
        server = subprocess.Popen(
            [*processes.ULLAGE, "web", f"--socket={descriptor}"],
            env=store.environment,
            cwd=processes.ROOT,
            pass_fds=[descriptor],
        )
    try:
        with closing(HTTPConnection("127.0.0.1", port, timeout=_PATIENCE_SECONDS)) as connection:
            if error := _ask(connection, prepared["tokens"][0], queries[0]):
                raise processes.Failure(f"The server does not answer: {error}")
        with ThreadPoolExecutor(CLIENTS) as pool:
            began = time.perf_counter()
            readers = [
                pool.submit(_read, port, token, queries, turn, seen, stop)
                for turn, token in enumerate(prepared["tokens"])
            ]
            try:
                _publish(store, prepared["series"])
                time.sleep(max(began + seconds - time.perf_counter(), 0))
            finally:
                stop.set()
            for reader in readers:
                reader.result()
        seen.seconds = time.perf_counter() - began
    finally:
        server.terminate()
        # If it had ended by itself, `terminate` has reaped it.
        seen.peak_mb = processes.wait(server) if server.returncode is None else 0
    return seen


def _publish(store: Store, series: list[str]) -> None:
    store.command("import_values", store.home / "values.csv", "--as", "reporter")
    store.command("import_deals", store.home / "deals.csv", "--as", "reporter")
    store.command("sign_off", "--date", NEXT_DAY, *(f"--series={code}" for code in series), "--as", "editor")


def _read(port: int, token: str, queries: list[str], first: int, seen: Seen, stop: Event) -> None:
    with closing(HTTPConnection("127.0.0.1", port, timeout=_PATIENCE_SECONDS)) as connection:
        for turn in count(first):
            if stop.is_set():
                return
            began = time.perf_counter()
            error = _ask(connection, token, queries[turn % len(queries)])
            seen.latencies.append(time.perf_counter() - began)
            if error:
                seen.errors.append(error)


def _ask(connection: HTTPConnection, token: str, query: str) -> str:
    """What was wrong with the answer, if anything."""
    headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
    try:
        connection.request("POST", "/graphql", json.dumps({"query": query}), headers)
        response = connection.getresponse()
        body = response.read()
    except (OSError, HTTPException) as error:
        connection.close()
        return repr(error)
    if response.status != 200:
        return f"status {response.status}"
    errors = json.loads(body).get("errors")
    return errors[0]["message"] if errors else ""
