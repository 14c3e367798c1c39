"""Text with commas, semicolons, tabs or bars, to a grid."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

from audit.refusals import Refusal
from bunkers.sheets.cells import Cell, Grid, Row, quoted
from bunkers.sheets.reading import (
    HEADER_WITHIN,
    MOST_CELLS,
    MOST_ROWS,
    Reading,
    too_many_cells,
    too_many_rows,
)

# In the order that breaks a tie: commas also turn up inside figures.
_DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
_DECLARATION = re.compile(r'"?sep=([^"\r\n])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_MARKUP = re.compile(r"\s*(<(!doctype|html|table|\?xml)|\[\s*\{|\{\s*\")", re.IGNORECASE)
_MOST_LINES = MOST_ROWS + HEADER_WITHIN


def read_grid(text: str, is_header: Callable[[Cell], bool], reading: Reading[Any]) -> Grid:
    if _MARKUP.match(text):
        raise Refusal("The file is a web page, XML or JSON, whatever its name. Save it as CSV or xlsx.")
    text = text.replace("\r\r\n", "\r\n")
    if declared := _DECLARATION.match(text):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = max(_DELIMITERS, key=lambda each: _fit(text[:65_536], each, is_header))
    if text.count("\n") - text.count('"') > _MOST_LINES:
        raise too_many_rows()
    if text.count(delimiter) > MOST_CELLS:
        raise too_many_cells()
    reading.notes.append(f"Format: text, separated by {_DELIMITERS.get(delimiter, quoted(delimiter))}.")
    return Grid(_rows(text, delimiter), delimiter=delimiter)


def _records(text: str, delimiter: str, *, strict: bool) -> Iterator[tuple[str, ...]]:
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict
    )
    return map(tuple, reader)


def _fit(start: str, delimiter: str, is_header: Callable[[Cell], bool]) -> tuple[int, int]:
    """How many known headers a delimiter brings out, and then how many rows of one width."""
    if delimiter not in start:
        return -1, 0
    rows = [row for row in islice(_records(start, delimiter, strict=False), HEADER_WITHIN) if len(row) > 1]
    known = max((sum(map(is_header, row)) for row in rows), default=0)
    return known, max(Counter(map(len, rows)).values(), default=0)


def _rows(text: str, delimiter: str) -> list[Row]:
    rows: list[Row] = []
    try:
        rows.extend(islice(_records(text, delimiter, strict=True), _MOST_LINES + 1))
    except csv.Error:
        rows = _rows_with_loose_quotes(text, delimiter, len(rows))
    if len(rows) > _MOST_LINES:
        raise too_many_rows()
    return rows


def _rows_with_loose_quotes(text: str, delimiter: str, sound: int) -> list[Row]:
    """Text after a closing quote is harmless. A quote that is left open swallows the rows below it."""
    with suppress(csv.Error):
        rows = list(islice(_records(text + "\n", delimiter, strict=False), _MOST_LINES + 1))
        if not any("\n" in cell or "\r" in cell for row in rows[sound:] for cell in row):
            return list(rows)
    raise Refusal(
        f"Row {sound + 1} has a quotation mark that is never closed, or a cell that is far too long."
    )
