"""Finds the table in a file: its worksheet, its header and its rows of data."""

import re
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from itertools import takewhile, zip_longest
from typing import Any, NamedTuple, TypeVar

from audit.refusals import Refusal, suggestion
from bunkers.sheets import delimited, encodings, workbooks
from bunkers.sheets.cells import Cell, Grid, Row, column_letters, line, plain, quoted, text
from bunkers.sheets.headers import key, matching
from bunkers.sheets.options import Options
from bunkers.sheets.reading import (
    HEADER_WITHIN,
    MOST_BYTES,
    MOST_CELLS,
    MOST_PROBLEMS,
    MOST_ROWS,
    Reading,
    counted,
    listed,
    too_many_cells,
    too_many_rows,
)
from bunkers.sheets.units import unit

K = TypeVar("K", bound=Hashable)
T = TypeVar("T")
_SUMMARY = re.compile(
    r"(grand |sub[- ]?|weighted )?(totals?|totaa?le?|sum|summe|gesamt|average|avg|mean|count|合计|总计)\b",
    re.IGNORECASE,
)
_FIGURE = re.compile(r"\W{0,3}[0-9][0-9.,' ]*\w{0,6}|=.*")


class Header(NamedTuple):
    """Where a table starts, and how many of its columns are known. At -1, it has no header."""

    row: int
    known: int


class Layout(NamedTuple):
    """What a reader looks for. `missing` is its message for a file that has no such table."""

    is_header: Callable[[Cell], bool]
    find_header: Callable[[list[Row]], Header | None]
    missing: str


class Table:
    """The rows under a header, which are read a column at a time."""

    def __init__(self, grid: Grid, header: int, reading: Reading[Any]) -> None:
        self.reading = reading
        self.grid = grid
        self.failed: set[int] = set()
        """The numbers of the rows that have a problem."""
        self._header = grid.rows[header] if header >= 0 else ()
        if header < 0:
            header += sum(1 for _ in takewhile(_is_title, grid.rows))
        self._rows = grid.rows[header + 1 :]
        self.numbers = list(range(header + 2, len(grid.rows) + 1))
        self._keep([bool(row) and (str(row[0])[:1].isalnum() or any(map(text, row))) for row in self._rows])
        if self._header and self._rows and _is_row_of_units(self._rows[0]):
            below = zip_longest(self._header, self._rows[0][: len(self._header)], fillvalue="")
            self._header = tuple(
                f"{line(name)} ({line(cell).strip('()[]')})" if plain(cell) else name for name, cell in below
            )
            reading.notes.append(f"Units: row {self.numbers[0]}.")
            self._rows, self.numbers = self._rows[1:], self.numbers[1:]
        self._widths = Counter(map(len, self._rows))
        width = max([len(self._header), *self._widths])
        if width * len(self._rows) > MOST_CELLS + MOST_ROWS:
            raise too_many_cells()
        self.headers = [line(cell) for cell in self._header] + [""] * (width - len(self._header))
        self._whole = self._rows

    def _keep(self, kept: Sequence[bool]) -> None:
        if not all(kept):
            self._rows = [row for row, keep in zip(self._rows, kept, strict=True) if keep]
            self.numbers = [number for number, keep in zip(self.numbers, kept, strict=True) if keep]

    def label(self, column: int) -> str:
        """A column's header or, if it has none, its letter."""
        return quoted(self.headers[column])[1:-1] or column_letters(column)

    def cells(self, column: int | None) -> list[Cell]:
        """A column's cell in each chosen row. A column that the sheet lacks is empty."""
        return [""] * len(self._rows) if column is None else _column(self._rows, column)

    def distinct(self, column: int) -> list[Cell]:
        """What a column holds in the whole file, with the rows that were not chosen."""
        return list(dict.fromkeys(_column(self._whole, column)))

    def named(self, header: str, flag: str) -> int:
        """The column that an option names, by its header or else its letter."""
        found = matching(header, self.headers)
        found = found or [at for at in range(len(self.headers)) if column_letters(at) == header]
        if not found:
            there = [each for each in self.headers if each]
            nearest = suggestion(header, [each.casefold() for each in there])
            raise Refusal(
                f"{flag} names {quoted(header)}, but the sheet has no such column.{nearest} "
                f"It has: {listed([quoted(each) for each in there], 20)}."
            )
        if len(found) > 1:
            letters = " or ".join(map(column_letters, found))
            raise Refusal(
                f"{flag} names {quoted(header)}, which heads several columns. Give a letter: {letters}."
            )
        return found[0]

    def choose(self, dates: int, where: dict[str, str]) -> None:
        """Keeps the rows of data that are wanted. What stands among them, such as a total, has no date."""
        cells = self.cells(dates)
        undated = {cell for cell in set(cells) if isinstance(cell, str) and not cell[:1].isdigit()}
        if undated:
            self._drop_furniture([at for at, cell in enumerate(cells) if cell in undated], dates)
        if len(self._rows) > MOST_ROWS:
            raise too_many_rows()
        if self.grid.delimiter and self._header:
            self._check_widths()
        if not self._rows and not self.reading.problems:
            self.reading.warnings.append("The sheet has a header and no rows.")
        self._whole = self._rows
        for header, value in where.items():
            self._choose_by(self.named(header, "--where"), value)

    def _drop_furniture(self, undated: list[int], dates: int) -> None:
        kept = [True] * len(self._rows)
        skipped: dict[str, list[int]] = {}
        end = len(kept) - 1
        for at in reversed(undated):
            if kind := self._furniture(self._rows[at], dates, last=at == end):
                kept[at] = False
                skipped.setdefault(kind, []).insert(0, self.numbers[at])
                end -= at == end
        for kind, numbers in skipped.items():
            rows = "row" if len(numbers) == 1 else "rows"
            self.reading.warnings.append(f"Skipped as {kind}: {rows} {listed(numbers)}.")
        self._keep(kept)

    def _furniture(self, row: Row, dates: int, *, last: bool) -> str:
        """What a row is, if it is not data."""
        filled = [cell for cell in map(plain, row) if cell]
        if not filled:
            return "empty"
        words = [cell for cell in filled if not _FIGURE.fullmatch(cell)]
        day = plain(row[dates]) if dates < len(row) else ""
        if day and list(map(key, filled)) == [key(cell) for cell in self._header if plain(cell)]:
            return "a repeated header"
        # A company can be called Total, but its deal has a port and a grade too.
        if 0 < len(words) <= 2 and _SUMMARY.match(words[0]) and day in ("", words[0]):
            return "totals"
        if last and not words and not day and 1 <= len(filled) <= len(self.headers) / 4:
            return "totals"
        is_prose = len(filled) == len(words) == 1 and not re.search(r"[0-9]{4}$", day)
        if filled[0].startswith("# ") or (last and (is_prose or (len(filled) == 1 and ":" in filled[0]))):
            return "a note"
        return ""

    def _check_widths(self) -> None:
        """A delimiter inside an unquoted cell moves every later cell into the wrong column."""
        width = len(self._header)
        if self._widths.keys() <= {width}:
            return
        usual = min((len(row) for row in self._rows if len(row) >= width), default=width)
        kept = [len(row) <= usual and not any(map(text, row[width:])) for row in self._rows]
        for number, row, keep in zip(self.numbers, self._rows, kept, strict=True):
            if not keep:
                self.reading.report(
                    number,
                    "",
                    f"It has {len(row)} cells, but the header has {width}. "
                    f"Put quotation marks round any cell that holds {self.grid.delimiter!r}.",
                )
        named = max((at + 1 for at, header in enumerate(self.headers) if header), default=0)
        if short := [
            number for number, row in zip(self.numbers, self._rows, strict=True) if len(row) < named
        ]:
            self.reading.warnings.append(
                f"Some rows end before the header does, and the rest was taken as empty: {listed(short)}."
            )
        self._keep(kept)

    def _choose_by(self, column: int, value: str) -> None:
        cells = self.cells(column)
        wanted = {cell for cell in set(cells) if line(cell).casefold() == line(value).casefold()}
        if not wanted:
            there = listed([quoted(cell) for cell in dict.fromkeys(cells)]) or "nothing"
            raise Refusal(
                f"--where: no row has {quoted(value)} under {self.label(column)}. It holds {there}."
            )
        self._keep([cell in wanted for cell in cells])
        self.reading.notes.append(
            f"Chose {len(self._rows):,} of {counted(len(cells), 'row')}, "
            f"where {self.label(column)} is {value}."
        )

    def convert(self, label: str, cells: Sequence[K], read: Callable[[K], T]) -> list[T | None]:
        """Reads each distinct cell once. Where `read` refuses, the row has a problem and gets None."""
        results: dict[K, T | None] = {}
        refused: dict[K, tuple[str, str, bool]] = {}
        for cell in dict.fromkeys(cells):
            try:
                results[cell] = read(cell)
            except Refusal as refusal:
                refused[cell] = label or refusal.field, refusal.message, isinstance(refusal, Doubt)
                if len(refused) > MOST_PROBLEMS:
                    break
        if refused:
            asked = False
            for number, cell in zip(self.numbers, cells, strict=True):
                if cell in refused:
                    column, message, is_doubt = refused[cell]
                    self.failed.add(number)
                    if not (is_doubt and asked):
                        self.reading.report(number, column, message)
                    asked |= is_doubt
                elif cell not in results:
                    self.failed.add(number)
        return list(map(results.get, cells))

    def warn_of_unused(self, used: set[int], advice: str) -> None:
        unused = [
            quoted(header) if header else f"{column_letters(at)} (no header)"
            for at, header in enumerate(self.headers)
            if at not in used and (header or any(map(text, self.distinct(at))))
        ]
        if unused:
            start = "This column is" if len(unused) == 1 else "These columns are"
            self.reading.warnings.append(f"{start} not used: {listed(unused, 200)}. {advice}")


class Doubt(Refusal):
    """A question that one option answers for the whole file. A column asks it once, at its first row."""


def _is_title(row: Row) -> bool:
    return not any(row[1:]) and not any(line(cell)[:1].isdigit() for cell in row[:1])


def _has_figures(row: Row, width: int) -> bool:
    filled = [cell for cell in map(plain, row) if cell]
    return 2 * len(filled) > width and any(map(_FIGURE.fullmatch, filled))


def _is_row_of_units(row: Row) -> bool:
    filled = [cell for cell in map(plain, row) if cell]
    return bool(filled) and all(
        re.fullmatch(r"[(\[].*[)\]]|%|ppm|cSt|kg/m3|UTC|GMT", cell)
        or (not cell[0].isdigit() and not unit(cell).other)
        for cell in filled
    )


def _column(rows: list[Row], column: int) -> list[Cell]:
    try:
        return [row[column] for row in rows]
    except IndexError:
        return [row[column] if column < len(row) else "" for row in rows]


def open_table(data: bytes, layout: Layout, options: Options, reading: Reading[Any]) -> Table:
    if len(data) > MOST_BYTES:
        raise Refusal(f"The file is larger than {MOST_BYTES >> 20} MB. Split it.")
    if workbooks.is_workbook(data):
        grids = workbooks.read_grids(data, reading)
    else:
        content = encodings.decode(data, options.encoding, reading)
        grids = [delimited.read_grid(content, layout.is_header, reading)]
    grids = [grid for grid in grids if any(any(map(text, row)) for row in grid.rows)]
    if not grids:
        raise Refusal("The file is empty.")
    grid, header = _worksheet(grids, layout, options.worksheet)
    if grid.name:
        reading.notes.append(f"Worksheet: {grid.name}.")
    if (others := [quoted(each.name) for each in grids if each is not grid]) and not options.worksheet:
        reading.warnings.append(f"Worksheets not read: {listed(others)}. Choose one with --worksheet.")
    reading.notes.append(f"Header: row {header.row + 1}." if header.row >= 0 else "Header: none.")
    above = enumerate(grid.rows[: max(header.row, 0)], 1)
    if full := [number for number, row in above if _has_figures(row, len(grid.rows[header.row]))]:
        reading.warnings.append(f"Figures above the header are not read: see row {listed(full)}.")
    return Table(grid, header.row, reading)


def _worksheet(grids: list[Grid], layout: Layout, wanted: str) -> tuple[Grid, Header]:
    if wanted and not grids[0].delimiter:
        names = [grid.name for grid in grids]
        grids = [grids[at] for at in matching(wanted, names)]
        if not grids:
            there = listed([quoted(name) for name in names], 20)
            raise Refusal(f"--worksheet {quoted(wanted)} is missing or empty. The workbook has {there}.")
    found = [(grid, header) for grid in grids if (header := layout.find_header(grid.rows[:HEADER_WITHIN]))]
    if not found:
        raise Refusal(layout.missing)
    found = [each for each in found if not each[0].hidden] or found
    best = max(header.known for _, header in found)
    found = [each for each in found if 2 * each[1].known >= best]
    if len(found) > 1:
        there = listed([quoted(grid.name) for grid, _ in found], 20)
        raise Refusal(f"Several worksheets hold such a table: {there}. Choose one with --worksheet.")
    return found[0]
