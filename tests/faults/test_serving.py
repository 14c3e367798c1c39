"""`serve`: what it refuses to start on, and how it ends."""

import os
import signal
import socket
from pathlib import Path

import pytest

from tests.faults.servers import PATIENCE, until
from tests.faults.trading import Day

pytestmark = [pytest.mark.services, pytest.mark.timeout(400)]


def serving(embedded):
    process = embedded.start("serve", f"--port={embedded.port}")
    embedded.wait_for_health("status")
    return process


def worker_of(process):
    return next(pid for pid in process.family() if b"\0worker\0" in Path(f"/proc/{pid}/cmdline").read_bytes())


def test_one_command_serves_works_and_replaces_a_dead_worker(embedded):
    process, day = serving(embedded), Day(embedded)
    embedded.run(*day.importing(0))
    embedded.run(*day.assessing())
    os.kill(worker_of(process), signal.SIGKILL)
    embedded.run(*day.importing(1))
    until(lambda: day.is_drafted_at(601), "the redraft")

    os.killpg(process.pid, signal.SIGINT)
    assert process.wait(PATIENCE) == 0
    until(lambda: not process.family(), "its children to end")
    assert process.output.splitlines() == [
        f"Serving at http://127.0.0.1:{embedded.port}/. Ctrl-C stops it.",
        "The worker process ended (-9). Starting another.",
    ]


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_however_it_ends_it_leaves_no_process_behind(embedded, number):
    process = serving(embedded)
    assert len(process.family()) >= 4
    process.send_signal(number)
    process.wait(PATIENCE)
    until(lambda: not process.family(), "its children to end")
    assert embedded.health() == {}


def test_it_refuses_to_start_on_what_is_unsafe_or_missing(embedded):
    def refusal(command="serve"):
        said = embedded.run(command, *([f"--port={embedded.port}"] if command != "worker" else []), status=1)
        assert len(said.splitlines()) == 1, said
        return said

    with socket.create_server(("127.0.0.1", embedded.port)):
        assert "Choose another with --port" in refusal()
    [key] = embedded.home.glob("keys/*.pem")
    assert {
        path.stat().st_mode & 0o777 for path in (*key.parent.iterdir(), embedded.home / "ullage.sqlite3")
    } == {0o600}
    key.chmod(0o644)
    assert "chmod 600" in refusal()
    key.unlink()
    assert "signing key cannot be read" in refusal("worker")
    (key.parent / "secret").unlink()
    assert "secret key" in refusal("web")
    embedded.rows("DROP TRIGGER guard_audit_entry_delete")
    assert "guard_audit_entry_delete" in refusal()
    (embedded.home / "ullage.sqlite3").unlink()
    assert "Run `ullage init`" in refusal()
