"""A sheet of values, to observations: one series a row, one a file, or one a column."""

from datetime import date
from decimal import Decimal
from functools import partial
from typing import Any

from audit.refusals import Refusal
from bunkers.catalogue.catalogue import Catalogue
from bunkers.engine.market import Observation
from bunkers.sheets import dates, terms, units
from bunkers.sheets.cells import Cell, line, plain
from bunkers.sheets.figures import Figures
from bunkers.sheets.headers import heading
from bunkers.sheets.options import NO_OPTIONS, Options
from bunkers.sheets.reading import MOST_ROWS, Reading, counted
from bunkers.sheets.tables import Table, open_table
from bunkers.sheets.value_columns import ENDS, Found, ValueColumns


def read_values(data: bytes, *, catalogue: Catalogue, options: Options = NO_OPTIONS) -> Reading[Observation]:
    """The values of a sheet, in its order, or all its problems. Any bytes give one or the other."""
    reading: Reading[Observation] = Reading()
    with reading.gathering():
        if options.series:
            catalogue.known(options.series)
        finder = ValueColumns(catalogue, options)
        table = open_table(data, finder.layout, options, reading)
        found = finder.find(table)
        table.choose(found.fields["date"], options.where)
        reading.rows = _Values(table, found, catalogue, options).observations()
    return reading


class _Values:
    def __init__(self, table: Table, found: Found, catalogue: Catalogue, options: Options) -> None:
        self._table, self._found, self._catalogue, self._options = table, found, catalogue, options
        numeric = [at for ends in found.figures.values() for at in ends.values()]
        self._figures = Figures(table, numeric, options.decimal_mark)

    def _read(self, field: str, read: Any, absent: object) -> list[Any]:
        if (at := self._found.fields.get(field)) is None:
            return [absent] * len(self._table.numbers)
        return self._table.convert(self._table.label(at), self._table.cells(at), read)

    def observations(self) -> list[Observation]:
        table = self._table
        calendar = dates.Dates(table, [self._found.fields["date"]], self._options.date_order)
        days: list[date | None] = self._read("date", calendar.day, None)
        periods = self._read("period", dates.period, "")
        found = []
        for code, ends in self._found.figures.items():
            codes = [code] * len(days) if code else self._read("series", self._series, self._options.series)
            figures = self._columns(ends, codes)
            for row, series, day, period, value, low, high in zip(
                table.numbers, codes, days, periods, *figures, strict=True
            ):
                if row in table.failed or (value is None and low is None and high is None):
                    continue
                if day is None or not series:
                    missing = "series" if day else "date"
                    table.reading.report(
                        row, table.label(self._found.fields[missing]), f"Give the {missing}."
                    )
                    continue
                observation = Observation(
                    series=series, date=day, period=period, value=value, low=low, high=high, row=row
                )
                for fault in observation.faults():
                    label = table.label(ends[fault.field]) if fault.field in ends else fault.field
                    table.reading.report(row, label, fault.message)
                found.append(observation)
            if len(found) > MOST_ROWS:
                raise Refusal(f"The sheet has more than {MOST_ROWS:,} values. Split it.")
        if days and not found and not table.reading.problems:
            table.reading.warnings.append("The columns of values are empty.")
        found.sort(key=lambda observation: observation.row or 0)
        return self._once_each(found)

    def _series(self, cell: Cell) -> str:
        wanted = self._options.series
        code = terms.series(self._catalogue, cell) if line(cell) else wanted
        if wanted and code != wanted:
            raise Refusal(
                f'It is of {code}, but --series says {wanted}. Choose rows with --where "HEADER=VALUE".'
            )
        return code

    def _columns(self, ends: dict[str, int], codes: list[str | None]) -> list[list[Decimal | None]]:
        """Each row's value, low and high, checked against the unit of its series."""
        table = self._table
        unit_of = {code: self._catalogue.versions[code][-1].rules.unit for code in set(codes) if code}
        assessed = [unit_of[code] if code else "" for code in codes]
        for field in ("currency", "unit"):
            if (at := self._found.fields.get(field)) is not None:
                rows = list(zip(table.cells(at), assessed, strict=True))
                table.convert(table.label(at), rows, lambda row: units.check_price(*row))
        columns: list[list[Decimal | None]] = []
        for end in ENDS:
            if (at := ends.get(end)) is None:
                columns.append([None] * len(codes))
                continue
            for own in sorted(set(unit_of.values())):
                self._check_header(at, own)
            cells = table.cells(at)
            blank = {cell for cell in set(cells) if line(cell) and not plain(cell)}
            if count := sum(cell in blank for cell in cells):
                table.reading.warnings.append(
                    f'Column "{table.label(at)}" has a dash, "n/a" or the like in {counted(count, "cell")}, '
                    "taken as no value."
                )
            rows = list(zip(cells, assessed, strict=True))
            columns.append(table.convert(table.label(at), rows, partial(self._number, at)))
        return columns

    def _number(self, column: int, row: tuple[Cell, str]) -> Decimal | None:
        figure = self._figures.read(column, row[0])
        if figure and figure.words:
            units.check_price(figure.words, row[1])
        return figure.number if figure else None

    def _check_header(self, column: int, own: str) -> None:
        """A header in another unit is refused, unless a person has said that this is the series."""
        reading, label = self._table.reading, self._table.label(column)
        stated = units.unit(heading(self._table.headers[column]).remark)
        is_named = column in self._found.named
        for check, is_meant in (
            (units.check_currency, is_named),
            (units.check_measure, is_named or self._options.series),
        ):
            try:
                check(stated, own)
            except Refusal as refusal:
                if is_meant:
                    reading.warnings.append(
                        f'Column "{label}" is loaded as it is, though its series is in {own}.'
                    )
                else:
                    advice = " If the header is wrong, name the column with --column."
                    reading.report(None, label, refusal.message + advice)
                return

    def _once_each(self, found: list[Observation]) -> list[Observation]:
        first: dict[tuple[str, date, str], Observation] = {}
        for each in found:
            earlier = first.setdefault((each.series, each.date, each.period), each)
            if earlier is not each and (each.value, each.low, each.high) != (
                earlier.value,
                earlier.low,
                earlier.high,
            ):
                self._table.reading.report(
                    each.row,
                    "",
                    f"Row {earlier.row} gives another value for {each.series} on {each.date}. "
                    'Delete one, or choose rows with --where "HEADER=VALUE".',
                )
        if repeats := len(found) - len(first):
            self._table.reading.warnings.append(
                f"{counted(repeats, 'repeat')} of an earlier value taken once."
            )
        return list(first.values())
