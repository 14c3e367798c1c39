"""xlsx, xls and ods files, to grids."""

import io
import json
import re
import subprocess
import sys
import zipfile
from decimal import Context, Decimal
from functools import lru_cache
from pathlib import Path
from typing import Any

from audit.refusals import Refusal
from bunkers.engine.numbers import MOST_DECIMALS
from bunkers.sheets.cells import Cell, Grid
from bunkers.sheets.reading import (
    HEADER_WITHIN,
    MOST_CELLS,
    MOST_ROWS,
    Reading,
    too_many_cells,
    too_many_rows,
)

MOST_UNPACKED_BYTES = 1024**3
MOST_MEMORY_BYTES = 3 * 1024**3
MOST_SECONDS = 120
_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_PERCENTAGE = re.compile(rb'numFmtId="(9|10)"|formatCode="[^"]*%|percentage-style')
# A spreadsheet shows 15 digits. What a binary number has beyond them is noise.
_SHOWN = Context(prec=15)


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND))


def read_grids(data: bytes, reading: Reading[Any]) -> list[Grid]:
    kind, has_percentages = _inspect(data) if data.startswith(_ZIP) else ("xls", True)
    sheets = json.loads(_unpack(data), parse_float=_number, parse_int=_number, parse_constant=str)
    if sheets == "password":
        raise Refusal("The workbook is protected by a password. Save it without one.")
    if isinstance(sheets, str):
        raise too_many_rows() if sheets == "rows" else too_many_cells()
    reading.notes.append(f"Format: {kind} workbook.")
    return [
        Grid(_cells(sheet["rows"]), sheet["name"], sheet["hidden"], has_percentages=has_percentages)
        for sheet in sheets
    ]


def _unreadable() -> Refusal:
    return Refusal(
        "The file is no workbook, is damaged, or needs too much memory or time to open. "
        "Open it in a spreadsheet, delete what lies outside the table, and save it as xlsx or CSV."
    )


def _inspect(data: bytes) -> tuple[str, bool]:
    """The kind of a zipped workbook, and whether it may show a number as a percentage."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(part.file_size for part in archive.infolist())
            names = archive.namelist()
            kind = "ods" if "content.xml" in names else "xlsx"
            styles = b""
            for name in {"content.xml", "styles.xml", "xl/styles.xml"}.intersection(names):
                with archive.open(name) as part:
                    styles += part.read(4_000_000)
    except Exception:  # zipfile lets through the errors of each compression library
        raise _unreadable() from None
    if size > MOST_UNPACKED_BYTES:
        raise Refusal(f"The workbook unpacks to more than {MOST_UNPACKED_BYTES >> 30} GB. Split it.")
    return kind, bool(_PERCENTAGE.search(styles))


def _unpack(data: bytes) -> bytes:
    limits = (MOST_ROWS + HEADER_WITHIN, MOST_CELLS, MOST_MEMORY_BYTES, MOST_SECONDS)
    command = [sys.executable, "-P", str(Path(__file__).with_name("unpacking.py")), *map(str, limits)]
    try:
        return subprocess.run(
            command, input=data, capture_output=True, check=True, timeout=MOST_SECONDS
        ).stdout
    except subprocess.SubprocessError:
        raise _unreadable() from None


@lru_cache(maxsize=65_536)
def _number(digits: str) -> Decimal:
    shown = _SHOWN.create_decimal(digits)
    if abs(shown) < 1:
        shown = round(shown, MOST_DECIMALS)
    return Decimal(format(shown.normalize() or Decimal(0), "f"))


def _cells(rows: list[list[Any]]) -> list[list[Cell]]:
    return [[str(cell).upper() if type(cell) is bool else cell for cell in row] for row in rows]
