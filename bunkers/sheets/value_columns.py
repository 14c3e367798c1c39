"""Which columns of a value sheet hold the date, and which the figures of each series."""

from collections.abc import Callable
from typing import NamedTuple

from audit.refusals import Refusal, suggestion
from bunkers.catalogue.catalogue import Catalogue
from bunkers.sheets import dates, figures, units
from bunkers.sheets.cells import Cell, Row, plain, quoted
from bunkers.sheets.headers import field_of, heading, key, vocabulary
from bunkers.sheets.options import IGNORE, Options
from bunkers.sheets.reading import listed
from bunkers.sheets.tables import Header, Layout, Table

FIELDS = {
    "date": "day,trade date,price date,assessment date,value date,observation date,as of,as of date,datum,"
    "fecha,timestamp,date time,日期",
    "series": "series code,code,symbol,ticker",
    "period": "forward period,fwd period,contract month,delivery period,delivery month,tenor",
    "value": "price,close,settle,settlement,settlement price,mid,midpoint,rate,assessment,preis,prix,价格",
    "low": "lo,min,low price",
    "high": "hi,max,high price",
    "currency": "ccy",
    "unit": "units,uom",
}
ENDS = ("value", "low", "high")
_WORDS = vocabulary(FIELDS)
_SAMPLE = 200


class Found(NamedTuple):
    """`figures` has the columns of value, low and high by series: under "" if a column names the series."""

    fields: dict[str, int]
    figures: dict[str, dict[str, int]]
    named: set[int]


class ValueColumns:
    def __init__(self, catalogue: Catalogue, options: Options) -> None:
        self._catalogue, self._options = catalogue, options
        self._named = {key(header) for header in (*options.columns, *options.where)}
        self._series: dict[str, set[tuple[str, str]]] = {}
        for code, versions in catalogue.versions.items():
            for word in filter(None, map(key, (code, versions[-1].rules.name))):
                for suffix, end in (("", "value"), ("low", "low"), ("high", "high")):
                    self._series.setdefault(word + suffix, set()).add((code, end))
        self.layout = Layout(
            self._is_header,
            self._find_header,
            "No table of dates and values was found. Give it a header such as series, date, value, "
            'or name its columns with --column "HEADER=date" and --column "HEADER=CODE".',
        )

    def _meaning(self, header: Cell) -> tuple[str, str] | None:
        """The series, if the header names one, and the field."""
        if header not in FIELDS and header in self._catalogue.versions:
            return str(header), "value"
        if field := field_of(header, _WORDS):
            return "", field
        found = self._series.get(key(header)) or self._series.get(heading(header).name, set())
        return next(iter(found)) if len(found) == 1 else None

    def _is_header(self, cell: Cell) -> bool:
        return cell != "" and (key(cell) in self._named or self._meaning(cell) is not None)

    def _find_header(self, rows: list[Row]) -> Header | None:
        """The first row that names two columns, or else the best of the rows just above the data."""
        known = [0 if any(map(_is_dated, row)) else sum(map(self._is_header, set(row))) for row in rows]
        data = [at for at, row in enumerate(rows) if _is_data(row)]
        # One row with a date and a number may be a title. Two together are the table.
        start = next((at for at in data if at + 1 in data), data[-1] if data else len(rows))
        if (most := max(known[:start], default=0)) >= 2:
            return Header(known.index(most), most)
        if not data:
            # Serial dates look like any other number, so only a header can vouch for them.
            is_table = most and any(dates.is_serial(cell) for row in rows for cell in row)
            return Header(known.index(most), most) if is_table else None
        above = [
            (known[at], at)
            for at, row in enumerate(rows[: data[0]])
            if any(row[1:]) and (known[at] or not any(_is_dated(cell) or _is_figure(cell) for cell in row))
        ]
        most, at = max(above, default=(0, -1))
        return Header(at, most)

    def find(self, table: Table) -> Found:
        named = {table.named(header, "--column"): target for header, target in self._options.columns.items()}
        claims: dict[tuple[str, str], list[int]] = {}
        for at, header in enumerate(table.headers):
            if named.get(at) == IGNORE:
                continue
            if meaning := self._meaning(named.get(at, header)):
                claims.setdefault(meaning, []).append(at)
            elif at in named:
                nearest = suggestion(named[at], [*self._catalogue.versions, *FIELDS])
                raise Refusal(
                    f"--column: {quoted(named[at])} is neither a series nor one of "
                    f"{listed(list(FIELDS))}.{nearest}"
                )
        spoken_for = set(named) | {table.named(header, "--where") for header in self._options.where}
        fields = {"date": self._date_column(table, claims.pop(("", "date"), []), named)}
        by_series: dict[str, dict[str, int]] = {}
        for (code, field), columns in claims.items():
            at = _one(table, f"{code} {field}".strip().removesuffix(" value"), columns, named)
            if field in ENDS:
                by_series.setdefault(code, {})[field] = at
            elif at != fields["date"]:
                fields[field] = at
        taken = spoken_for | set(fields.values())
        by_series = self._shape(table, fields, by_series, taken)
        used = {at: field for field, at in fields.items()}
        for code, columns_of in by_series.items():
            used |= {at: f"{code} {end}".strip().removesuffix(" value") for end, at in columns_of.items()}
        table.reading.columns = {table.label(at): used[at] for at in sorted(used)}
        table.warn_of_unused(
            set(used) | {at for at in spoken_for if named.get(at, IGNORE) == IGNORE},
            'Use one with --column "HEADER=CODE", or drop it with --column "HEADER=ignore".',
        )
        return Found(fields, by_series, set(named))

    def _shape(
        self, table: Table, fields: dict[str, int], by_series: dict[str, dict[str, int]], taken: set[int]
    ) -> dict[str, dict[str, int]]:
        """Tells a long file, a date-and-value file and a wide one apart."""
        series = self._options.series
        general = by_series.pop("", {})
        if "series" not in fields and not series:
            if by_series:
                return by_series
            there = listed([quoted(table.label(at)) for at in _numeric(table, taken)], 20)
            raise Refusal(
                "The sheet does not say which series it holds. Give --series CODE, "
                'or --column "HEADER=CODE" for each column of values. '
                f"Columns with numbers: {there or 'none'}."
            )
        if "series" not in fields and by_series:
            if series in by_series and not general:
                return {series: by_series[series]}
            if not general:
                raise Refusal(
                    f"--series says {series}, but the columns are those of {listed(list(by_series))}."
                )
        if general:
            return {"": general}
        candidates = _numeric(table, taken)
        if len(candidates) != 1:
            there = listed([quoted(table.label(at)) for at in candidates], 20) or "none"
            raise Refusal(
                f'Name the column of values with --column "HEADER=value". Columns with numbers: {there}.'
            )
        return {"": {"value": candidates[0]}}

    def _date_column(self, table: Table, claimed: list[int], named: dict[int, str]) -> int:
        if any(at in named for at in claimed):
            return _one(table, "date", claimed, named)
        free = [at for at in range(len(table.headers)) if at not in named]
        dated = [at for at in free if _mostly(table, at, dates.readings if at in claimed else _is_dated)]
        candidates = [at for at in claimed if at in dated] or dated or claimed
        if not candidates:
            raise Refusal('No column holds dates. Name it with --column "HEADER=date".')
        return _one(table, "date", candidates, named)


def _one(table: Table, field: str, columns: list[int], named: dict[int, str]) -> int:
    """An option outweighs a field's own name, and that outweighs another word for it."""
    exact = [at for at in columns if key(table.headers[at]) == key(field)]
    rivals = [at for at in columns if at in named] or exact or columns
    if len(rivals) > 1:
        there = listed([quoted(table.label(at)) for at in rivals])
        raise Refusal(
            f'Several columns could give the {field}: {there}. Choose with --column "HEADER={field}".'
        )
    return rivals[0]


def _is_dated(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(dates.readings(cell)) and not dates.is_serial(cell)


def _is_figure(cell: Cell) -> bool:
    return any(not units.unit(figure.words).other for figure in figures.readings(cell).values())


def _is_data(row: Row) -> bool:
    dated = {cell for cell in row if _is_dated(cell)}
    return bool(dated) and any(_is_figure(cell) for cell in row if cell not in dated)


def _mostly(table: Table, column: int, test: Callable[[Cell], object]) -> bool:
    sample = [cell for cell in table.distinct(column)[:_SAMPLE] if plain(cell)]
    return bool(sample) and 2 * sum(bool(test(cell)) for cell in sample) >= len(sample)


def _numeric(table: Table, taken: set[int]) -> list[int]:
    return [at for at in range(len(table.headers)) if at not in taken and _mostly(table, at, _is_figure)]
