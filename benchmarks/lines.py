"""Each line of the table: what is run, what it is held against, and what it must reach."""

from collections.abc import Callable, Iterator
from functools import partial
from statistics import median, quantiles
from tempfile import TemporaryDirectory
from typing import NamedTuple

from benchmarks import crowd
from benchmarks.processes import Run
from benchmarks.sizes import LAST_SIGNED
from benchmarks.stores import Store

_MOST_MB = 300
_IMPORTED_DEALS = 50_000
_ROUNDS = 5


class Bench(NamedTuple):
    """An agency and a tenth of it, on one kind of database."""

    large: Store
    small: Store
    scale: float


class Row(NamedTuple):
    work: str
    ours: str
    baseline: str
    result: str
    target: str
    holds: bool | None
    peak_mb: int


def importing(bench: Bench) -> Iterator[Row]:
    """Each import goes into a new copy of the small store."""
    count = max(round(_IMPORTED_DEALS * bench.scale), 100)
    few, many = (_import(bench.small, each) for each in (count // 10, count))
    with bench.small.scratch() as store:
        stock = store.probe("stock.import_deals", count=count)
    ratio = stock.seconds / many.seconds
    yield Row(
        f"Import of {count:,} deals, whole command",
        f"{count / many.seconds:,.0f}/s",
        f"{count / stock.seconds:,.0f}/s, `bulk_create_with_history`",
        f"{ratio:.2f} times the rate",
        "1.5 times",
        ratio >= 1.5,
        many.peak_mb,
    )
    yield _growth("Import, ten times the deals", few, many, 12)


def _import(small: Store, count: int) -> Run:
    with small.scratch() as store:
        sheet = small.home / f"deals-{count}.csv"
        if not sheet.exists():
            store.probe("writing.deal_sheet", count=count, path=str(sheet))
        return store.command("import_deals", sheet, "--as", "reporter")


def graphql(bench: Bench) -> Iterator[Row]:
    works = {
        "prices": "{prices:,} prices of 8 fields over GraphQL",
        "inputs": "{prices:,} prices with {inputs:,} inputs in all over GraphQL",
    }
    for query, work in works.items():
        names = "reading.ours", "stock.types", "stock.floor"
        ours, stock, floor = _in_turns(bench, [(bench.large, name) for name in names], query=query)
        ratio = stock.seconds / ours.seconds
        yield Row(
            work.format(**ours.found),
            _time(ours.seconds),
            f"{_time(stock.seconds)}, strawberry-django; floor {_time(floor.seconds)}",
            f"{ratio:.2f} times as fast",
            "1.5 times",
            ratio >= 1.5,
            ours.peak_mb,
        )


def export(bench: Bench) -> Iterator[Row]:
    with TemporaryDirectory() as folder:
        store, path = bench.large, f"{folder}/prices.csv"
        ours = store.command("export_prices", *_every_day(store), "--format", "csv", "--output", path)
        bare = store.probe("stock.export", path=path)
    ratio = ours.seconds / bare.seconds
    yield Row(
        f"Export of {bare.found['prices']:,} prices, whole command",
        _time(ours.seconds),
        f"{_time(bare.seconds)}, a cursor and `csv.writer`",
        f"{ratio:.2f} times the time",
        f"3 times; {_MOST_MB} MB",
        ratio <= 3 and ours.peak_mb < _MOST_MB,
        ours.peak_mb,
    )


def _read(work: str, query: str, bench: Bench) -> Iterator[Row]:
    small, large = _in_turns(
        bench, [(bench.small, "reading.ours"), (bench.large, "reading.ours")], query=query
    )
    yield _growth(work, small, large, 1.5)


def board(bench: Bench) -> Iterator[Row]:
    small, large = _in_turns(bench, [(bench.small, "reading.board"), (bench.large, "reading.board")])
    yield _growth("The day's board, as a page", small, large, 1.5)


def day(bench: Bench) -> Iterator[Row]:
    runs = []
    for store in (bench.small, bench.large):
        with store.scratch() as scratch:
            runs.append(scratch.probe("writing.assess_and_sign", whole=store.size.whole))
    yield _growth(f"Assessing and signing a day of {runs[1].found['signed']:,} series", runs[0], runs[1], 1.5)


def verify(bench: Bench) -> Iterator[Row]:
    small, large = (store.command("verify_log") for store in (bench.small, bench.large))
    row = _growth("`verify_log`", small, large, 12)
    yield row._replace(target=f"{row.target}; {_MOST_MB} MB", holds=row.holds and large.peak_mb < _MOST_MB)


def pack(bench: Bench) -> Iterator[Row]:
    runs = []
    for store in (bench.small, bench.large):
        with store.scratch() as scratch:
            options = ("--output", scratch.home / "pack.zip", "--as", "compliance")
            runs.append(scratch.command("evidence_pack", *_every_day(store), *options))
    yield _growth("The auditor's pack, of every day", runs[0], runs[1], 12)


def load(bench: Bench) -> Iterator[Row]:
    with bench.large.scratch() as store:
        seen = crowd.read_while_publishing(store, seconds=max(60 * bench.scale, 1))
    slowest = quantiles(seen.latencies, n=100, method="inclusive")[-1]
    yield Row(
        f"{crowd.CLIENTS} clients reading for {seen.seconds:.0f} s while a day is imported and signed",
        f"{len(seen.latencies) / seen.seconds:,.0f} requests/s; median {_time(median(seen.latencies))}; "
        f"99th percentile {_time(slowest)}",
        "",
        f"{len(seen.errors)} errors" + (f", the first: {seen.errors[0]}" if seen.errors else ""),
        "no error",
        not seen.errors,
        seen.peak_mb,
    )


def _in_turns(bench: Bench, probes: list[tuple[Store, str]], **arguments: str) -> list[Run]:
    """Each probe's median round. They alternate, since a machine's speed drifts by more than they differ."""
    rounds = [
        [store.probe(name, **arguments) for store, name in probes]
        for _ in range(_ROUNDS if bench.scale == 1 else 1)
    ]
    return [sorted(runs, key=lambda run: run.seconds)[len(runs) // 2] for runs in zip(*rounds, strict=True)]


def _every_day(store: Store) -> tuple[object, ...]:
    return "--date", store.size.first_day, "--to", LAST_SIGNED


def _growth(work: str, small: Run, large: Run, most: float) -> Row:
    ratio = large.seconds / small.seconds
    return Row(
        work,
        _time(large.seconds),
        f"{_time(small.seconds)}, at a tenth",
        f"{ratio:.2f} times the time",
        f"{most} times",
        ratio <= most,
        large.peak_mb,
    )


def _time(seconds: float) -> str:
    return f"{seconds:.1f} s" if seconds >= 1 else f"{1000 * seconds:.{1 if seconds < 0.1 else 0}f} ms"


LINES: dict[str, Callable[[Bench], Iterator[Row]]] = {
    "import": importing,
    "graphql": graphql,
    "export": export,
    "latest": partial(_read, "Latest price", "latest"),
    "as_of": partial(_read, "A day's prices `asOf` a past moment", "as_of"),
    "receipt": partial(_read, "A receipt", "receipt"),
    "feed": partial(_read, "A page of the change feed", "feed"),
    "board": board,
    "day": day,
    "verify": verify,
    "pack": pack,
    "load": load,
}
