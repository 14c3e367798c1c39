"""The web server, a worker and the schedule as child processes of one command."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import closing, suppress
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from threading import Event

from django.conf import settings

from audit.refusals import Refusal
from bunkers.management.processes import GRACE_SECONDS, check_service, listen

_START_SECONDS = 120
_RESTART_SECONDS = 2
EVERYWHERE = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def serve(*, host: str = "127.0.0.1", port: int = 8000, ready: Callable[[str], object]) -> None:
    """Serve until a signal says to stop. A child that dies is started again, and none outlives this process.

    `ready` is given the address once the server answers. Port 0 takes any free port.
    """
    check_service()
    stopping = Event()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) is not signal.SIG_IGN or number != signal.SIGHUP:  # nohup
            signal.signal(number, lambda *_: stopping.set())
    with listen(host, port) as listener:
        host, port = EVERYWHERE.get(host, host), listener.getsockname()[1]
        address = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
        children = _Children(listener, address)
        try:
            children.start("web")
            while not _answers(host, port):
                if stopping.is_set():
                    return
                children.expect_web()
            children.start("worker")
            children.start("beat")
            ready(address)
            sys.stdout.flush()
            while not stopping.wait(0.2):
                children.revive()
        finally:
            children.stop()


class _Children:
    def __init__(self, listener: socket.socket, address: str) -> None:
        self.listener = listener
        self.running: dict[str, tuple[subprocess.Popen[bytes], float]] = {}
        paths = (os.environ.get("PYTHONPATH"), str(Path(__file__).parents[2]))
        self.environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, paths))}
        if not (os.environ.get("ULLAGE_URL") or os.environ.get("ULLAGE_URL_FILE")):
            self.environment["ULLAGE_URL"] = address

    def start(self, command: str) -> None:
        sockets = [self.listener.fileno()] if command == "web" else []
        arguments = [command, "--supervised", *(f"--socket={each}" for each in sockets)]
        child = subprocess.Popen(
            [sys.executable, "-P", "-m", "django", *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            env=self.environment,
            pass_fds=sockets,
            # Ctrl-C reaches the whole group, but only this process is to act on it.
            preexec_fn=lambda: signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT]),
        )
        self.running[command] = child, time.monotonic()

    def expect_web(self) -> None:
        web, started = self.running["web"]
        if web.poll() is not None or time.monotonic() - started > _START_SECONDS:
            raise Refusal("The web server did not start. Its own messages are above.")

    def revive(self) -> None:
        for command, (child, started) in list(self.running.items()):
            if child.poll() is not None and time.monotonic() - started > _RESTART_SECONDS:
                child.communicate()
                print(f"The {command} process ended ({child.returncode}). Starting another.", file=sys.stderr)
                self.start(command)

    def stop(self) -> None:
        deadline = time.monotonic() + GRACE_SECONDS + 2
        for child, _ in self.running.values():
            child.terminate()
        for child, _ in self.running.values():
            with suppress(subprocess.TimeoutExpired):
                child.wait(max(deadline - time.monotonic(), 0))
            child.kill()
            child.communicate()
        shutil.rmtree(settings.SPOOL, ignore_errors=True)


def _answers(host: str, port: int) -> bool:
    with closing(HTTPConnection(host, port, timeout=1)) as connection:
        try:
            connection.request("GET", "/healthz", headers={"Host": "localhost"})
            connection.getresponse().read()
        except (OSError, HTTPException):
            time.sleep(0.05)
            return False
    return True
