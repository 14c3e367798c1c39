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
from bunkers.sheets.cells import Grid, Row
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
# Apart, each starts with fixed text, which is searched for many times faster than a choice.
_PERCENTAGE = tuple(
    map(re.compile, (rb'numFmtId="(9|10)"', rb'formatCode="[^"]{0,255}%', rb"percentage-style"))
)
_NO_RESULT = tuple(map(re.compile, (rb' t="e"', rb"</f>(<v ?/>|<v></v>|</c>)")))
# A spreadsheet shows 15 digits. What a binary number has beyond them is noise.
_SHOWN = Context(prec=15)


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND))


def read_grids(data: bytes, reading: Reading[Any]) -> list[Grid]:
    kind, has_percentages = _inspect(data, reading) if data.startswith(_ZIP) else ("xls", True)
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


def _inspect(data: bytes, reading: Reading[Any]) -> tuple[str, bool]:
    """The kind of a zipped workbook, and whether it may show a number as a percentage."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED_BYTES:
                raise Refusal(f"The workbook unpacks to more than {MOST_UNPACKED_BYTES >> 30} GB. Split it.")
            names = archive.namelist()
            styled = {"content.xml", "styles.xml", "xl/styles.xml"}.intersection(names)
            has_percentages = any(_holds(archive, name, _PERCENTAGE) for name in styled)
            if any(_holds(archive, name, _NO_RESULT) for name in names if name.startswith("xl/worksheets/")):
                reading.warnings.append(
                    "Some cells show an error such as #N/A, or hold a formula that was never calculated. "
                    "They are taken as empty."
                )
    except Refusal:
        raise
    except Exception:  # zipfile lets through the errors of each compression library
        raise _unreadable() from None
    return "ods" if "content.xml" in names else "xlsx", has_percentages


def _holds(archive: zipfile.ZipFile, name: str, patterns: tuple[re.Pattern[bytes], ...]) -> bool:
    with archive.open(name) as part:
        before = b""
        while chunk := part.read(1 << 20):
            if any(pattern.search(before + chunk) for pattern in patterns):
                return True
            before = chunk[-300:]
    return False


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


def _cells(rows: list[list[Any]]) -> list[Row]:
    return [tuple(str(cell).upper() if type(cell) is bool else cell for cell in row) for row in rows]
