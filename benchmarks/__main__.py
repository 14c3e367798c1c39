"""Measure Ullage at five years' scale, beside its baselines. The table goes to standard output."""

import os
import platform
import sys
from argparse import ArgumentParser
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks.lines import LINES, Bench, Row
from benchmarks.processes import Failure
from benchmarks.sizes import Size
from benchmarks.stores import PostgresStore, SqliteStore, Store


def main() -> int:
    parser = ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("lines", nargs="*", metavar="LINE", help=f"of {', '.join(LINES)}; all by default")
    parser.add_argument("--scale", type=float, default=1.0, help="a share of the full size, such as 0.02")
    parser.add_argument("--keep", type=Path, default=Path(".bench"), metavar="DIR", help="for the stores")
    options = parser.parse_args()
    if unknown := [name for name in options.lines if name not in LINES]:
        parser.error(f"there is no line {unknown[0]}. Choose from {', '.join(LINES)}")
    if not 0 < options.scale <= 1:
        parser.error("--scale is above 0, and at most 1")
    folder, size = options.keep.absolute(), Size.at(options.scale)
    benches = [Bench(SqliteStore(folder, size), SqliteStore(folder, size.tenth), options.scale)]
    if server := _postgres():
        large, small = (PostgresStore(folder, each, server) for each in (size, size.tenth))
        benches.append(Bench(large, small, options.scale))
    try:
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(Store.build, [each.large for each in benches] + [each.small for each in benches]))
    except Failure as failure:
        sys.exit(f"A store could not be built. {failure}")
    _introduce(benches[0], [each.large.database for each in benches])
    failed = False
    for name in options.lines or LINES:
        for bench in benches:
            try:
                for row in LINES[name](bench):
                    _print(bench.large.database, row)
            except Failure as failure:
                print(f"{name} failed on {bench.large.database}. {failure}", file=sys.stderr)
                failed = True
    return int(failed)


def _postgres() -> str:
    if not (server := os.environ.get("BENCH_DATABASE_URL", "")):
        problem = "Set BENCH_DATABASE_URL to a server on which databases may be created."
    else:
        problem = PostgresStore.problem_with(server)
    if problem:
        print(f"Going on without PostgreSQL. {problem}", file=sys.stderr)
    return "" if problem else server


def _introduce(bench: Bench, databases: list[str]) -> None:
    for name, store in (("large", bench.large), ("small", bench.small)):
        print(
            "The {name} store has {weeks} weeks of {series:,} series: {deals:,} deals, {prices:,} prices "
            "({signed:,} signed, the others imported history) and {entries:,} log entries.".format(
                name=name, weeks=store.size.weeks, **store.contents
            )
        )
    machine = f"{os.cpu_count()} cores, {platform.system()} {platform.machine()}"
    print(f"Measured on {machine}, with Python {platform.python_version()}, on {' and '.join(databases)}.\n")
    print("| Work | Database | Ullage | Baseline | Result | Must reach | Holds | Peak memory |")
    print("| --- " * 8 + "|", flush=True)


def _print(database: str, row: Row) -> None:
    holds = "" if row.holds is None else "yes" if row.holds else "no"
    cells = (row.work, database, row.ours, row.baseline, row.result, row.target, holds, f"{row.peak_mb} MB")
    print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    sys.exit(main())
