"""A deal sheet, to submissions."""

from collections.abc import Callable
from functools import partial
from typing import Any

from audit.refusals import Refusal
from bunkers.catalogue.catalogue import MARKET_TERMS, Catalogue
from bunkers.engine.market import MarketKey, Submission
from bunkers.sheets import dates, terms
from bunkers.sheets.cells import Cell, line, plain, quoted, text
from bunkers.sheets.deal_amounts import DealAmounts
from bunkers.sheets.deal_columns import Column, DealColumns
from bunkers.sheets.deal_times import DealTimes
from bunkers.sheets.options import NO_OPTIONS, Options
from bunkers.sheets.reading import Reading
from bunkers.sheets.tables import Table, open_table


def read_deals(data: bytes, *, catalogue: Catalogue, options: Options = NO_OPTIONS) -> Reading[Submission]:
    """The market data of a sheet, or all its problems. Any bytes give one or the other."""
    reading: Reading[Submission] = Reading()
    with reading.gathering():
        finder = DealColumns(catalogue, options)
        table = open_table(data, finder.layout, options, reading)
        columns = finder.find(table)
        if not reading.problems:
            table.choose(columns["traded_at"].at, options.where)
            reading.rows = _submissions(table, columns, _fields(table, columns, catalogue, options))
    return reading


def _fields(
    table: Table, columns: dict[str, Column], catalogue: Catalogue, options: Options
) -> dict[str, list[Any]]:
    """For each field of a submission, its value in every row."""
    markets = _markets(table, columns, catalogue)
    zones = {market: catalogue.zone(market) for market in set(markets) if market}
    times = DealTimes(table, columns, [zones[market] if market else None for market in markets], options)
    amounts = DealAmounts(table, columns, markets, catalogue, options.decimal_mark)
    fields: dict[str, list[Any]] = {}
    fields["traded_at"], fields["received_at"] = times.moments()
    fields["delivery_start"], fields["delivery_end"] = times.delivery()
    fields["price"], fields["quality"] = amounts.prices(), amounts.qualities()
    volumes = amounts.volumes()
    for names, tuples in ((MARKET_TERMS, markets), (("volume", "unit"), volumes)):
        for place, name in enumerate(names):
            fields[name] = [each and each[place] for each in tuples]
    readers: dict[str, Callable[[Cell], object]] = {
        "ref": _reference,
        "kind": terms.kind,
        "period": dates.period,
        "index": lambda cell: terms.series(catalogue, cell) if plain(cell) else "",
        "source": lambda cell: _company(cell) or options.source,
        "notes": lambda cell: text(cell).replace("\r\n", "\n").replace("\xa0", " "),
        **dict.fromkeys(("buyer", "seller", "broker"), _company),
        **dict.fromkeys(("confidential", "linked", "confirmed"), terms.flag),
    }
    fields["source"] = [options.source] * len(markets)
    for name, read in readers.items():
        if column := columns.get(name):
            fields[name] = table.convert(column.label, table.cells(column.at), read)
    return fields


def _markets(table: Table, columns: dict[str, Column], catalogue: Catalogue) -> list[MarketKey | None]:
    codes = [
        table.convert(
            columns[kind].label,
            table.cells(columns[kind].at),
            partial(terms.code, catalogue, kind),
        )
        for kind in MARKET_TERMS
    ]
    rows: list[Any] = list(zip(*codes, strict=True))
    return table.convert(
        columns["grade"].label, rows, lambda row: terms.market(catalogue, *row) if all(row) else None
    )


def _reference(cell: Cell) -> str:
    ref = line(cell)
    if not ref:
        raise Refusal("Give the source's reference.")
    if ref[1:2] in (".", ",") and ref[-4:-2] == "E+":
        raise Refusal(f"{quoted(ref)} is a long number that a spreadsheet has cut short. Save it as text.")
    return ref


def _company(cell: Cell) -> str:
    """A dash or "n/a" is no company: two of them would look like one party on both sides."""
    name = line(cell)
    return name if len(name) > 4 or plain(name) else ""


def _submissions(table: Table, columns: dict[str, Column], fields: dict[str, list[Any]]) -> list[Submission]:
    names = ("row", *fields)
    found = []
    for values in zip(table.numbers, *fields.values(), strict=True):
        if values[0] not in table.failed:
            found.append(submission := Submission(**dict(zip(names, values, strict=False))))
            for fault in submission.faults():
                label = columns[fault.field].label if fault.field in columns else fault.field
                table.reading.report(submission.row, label, fault.message)
    return found
