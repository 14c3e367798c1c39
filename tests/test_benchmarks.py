import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

from benchmarks.lines import LINES
from benchmarks.processes import ROOT

pytestmark = [pytest.mark.services, pytest.mark.timeout(400)]

ON_COPIES = ["import", "day", "pack", "load"]


def bench(folder, lines):
    environment = {name: value for name, value in os.environ.items() if name != "BENCH_DATABASE_URL"}
    command = [sys.executable, "-m", "benchmarks", "--scale=0.001", f"--keep={folder}", *lines]
    run = subprocess.run(command, env=environment, cwd=ROOT, capture_output=True, text=True, timeout=300)
    assert run.returncode == 0, run.stderr
    return run


def test_every_line_is_measured_on_stores_that_are_built_once(tmp_path):
    first = bench(tmp_path, ["latest"])
    assert "Going on without PostgreSQL" in first.stderr
    assert "imported history" in first.stdout
    reading = [name for name in LINES if name not in (*ON_COPIES, "latest")]
    with ThreadPoolExecutor(2) as pool:
        later = list(pool.map(partial(bench, tmp_path), (ON_COPIES, reading)))
    assert not any("Building" in run.stderr for run in later)
    rows = [line for run in (first, *later) for line in run.stdout.splitlines() if "| SQLite |" in line]
    assert len(rows) == 14
    assert any("100 prices with 2,000 inputs" in row for row in rows)
    assert any("| 0 errors |" in row for row in rows)
    assert len(list(tmp_path.iterdir())) == 2
