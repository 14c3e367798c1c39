"""Running one measurement in a process of its own. This side never loads Django, so it stays small."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any, NamedTuple

ROOT = Path(__file__).parents[1]
ULLAGE = (sys.executable, "-c", "from config.cli import main; main()")
_RSS_A_MEGABYTE = 2**20 if sys.platform == "darwin" else 2**10


class Failure(Exception):
    """A process of the benchmark ended badly."""


class Run(NamedTuple):
    """`found` is what a probe returned. `seconds` is a probe's own timing, or else the whole process's."""

    seconds: float
    peak_mb: int
    found: dict[str, Any]


def command(environment: Mapping[str, str], *arguments: object) -> Run:
    """Run `ullage`, timed from its start to its end."""
    return _run([*ULLAGE, *map(str, arguments)], environment)[0]


def probe(environment: Mapping[str, str], name: str, **arguments: Any) -> Run:
    """Call `module.function` of benchmarks.probes."""
    run, printed = _run([sys.executable, "-m", "benchmarks.probes", name, json.dumps(arguments)], environment)
    found = json.loads(printed)
    return Run(found.get("seconds", run.seconds), run.peak_mb, found)


def wait(process: "subprocess.Popen[bytes]") -> int:
    """Wait for a process, and return the peak memory of the largest among it and its children, in MB."""
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    return usage.ru_maxrss // _RSS_A_MEGABYTE


def _run(arguments: list[str], environment: Mapping[str, str]) -> tuple[Run, bytes]:
    with TemporaryFile() as output, TemporaryFile() as errors:
        began = time.perf_counter()
        process = subprocess.Popen(arguments, env=environment, cwd=ROOT, stdout=output, stderr=errors)
        peak = wait(process)
        seconds = time.perf_counter() - began
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            raise Failure(f"{' '.join(arguments[3:])} said:\n{errors.read().decode()[-3000:]}")
        return Run(seconds, peak, {}), output.read()
