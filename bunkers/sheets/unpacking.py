"""A program: a workbook on standard input, its worksheets as JSON on standard output.

A damaged or hostile workbook can make calamine ask for more memory than there is, which ends the process
and cannot be caught. So it runs here, under limits, and imports nothing of the project.
Arguments: the most rows, cells, bytes of memory and seconds.
"""

import io
import json
import resource
import sys
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import Any


def worksheets(data: bytes, most_rows: int, most_cells: int) -> list[dict[str, Any]] | str:
    """The worksheets, or a word for why there are none."""
    from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    except PasswordError:
        return "password"
    found = []
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(about.name)
        height, width = (last + 1 for last in sheet.end or (-1, -1))
        most_cells -= height * width
        if height > most_rows or most_cells < 0:
            return "rows" if height > most_rows else "cells"
        rows = sheet.to_python(skip_empty_area=False)
        _fill_merged(rows, sheet.merged_cell_ranges or [])
        _restore_midnights(rows)
        found.append({"name": about.name, "hidden": about.visible != SheetVisibleEnum.Visible, "rows": rows})
    return found


def _fill_merged(rows: list[list[Any]], ranges: list[tuple[tuple[int, int], tuple[int, int]]]) -> None:
    """A cell that is merged down several rows belongs to each of them."""
    for (top, left), (bottom, _) in ranges:
        for row in rows[top + 1 : bottom + 1]:
            if left < len(row):
                row[left] = rows[top][left]


def _restore_midnights(rows: list[list[Any]]) -> None:
    """Calamine gives midnight as a bare date. In a column that is mostly times, it is one too."""
    for column in {index for row in rows for index, cell in enumerate(row) if type(cell) is datetime}:
        bare = [row for row in rows if type(row[column]) is date]
        if len(bare) <= sum(type(row[column]) is datetime for row in rows):
            for row in bare:
                row[column] = datetime.combine(row[column], time())


def _written(cell: date | time | timedelta) -> str:
    if isinstance(cell, timedelta):
        return str(timedelta(seconds=round(cell.total_seconds())))
    return cell.isoformat()


if __name__ == "__main__":
    most_rows, most_cells, memory, seconds = map(int, sys.argv[1:])
    for limit, most in (
        (resource.RLIMIT_AS, memory),
        (resource.RLIMIT_CPU, seconds),
        (resource.RLIMIT_CORE, 0),
    ):
        # Some systems lack a limit, or have a lower one already.
        with suppress(ValueError, OSError):
            resource.setrlimit(limit, (most, most))
    sys.stdout.write(json.dumps(worksheets(sys.stdin.buffer.read(), most_rows, most_cells), default=_written))
