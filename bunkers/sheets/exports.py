"""Published prices to files. Each format is written a batch at a time, in constant memory."""

import csv
import io
import zipfile
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from functools import lru_cache
from itertools import chain, islice
from typing import Any, NamedTuple
from xml.sax.saxutils import escape

import msgspec

from bunkers.engine import periods

Row = tuple[Any, ...]
WORKSHEET_ROWS = 1_048_575
"""What a worksheet holds under its header."""
_BATCH = 2000


class PriceRow(NamedTuple):
    """What a writer takes, as this or as a plain tuple. The date is ISO text and figures are decimal text."""

    series: str
    date: str
    period: str
    basis: str
    value: str | None
    low: str | None
    high: str | None
    volume: str | None
    revision: int


class Format(NamedTuple):
    content_type: str
    extension: str
    write: Callable[[Iterable[Row]], Iterator[bytes]]


class _Memo(dict[Any, str]):
    """What a function gives for each of the few values that a column repeats, at the speed of a look-up."""

    def __init__(self, make: Callable[[Any], str]) -> None:
        self._make = make

    def __missing__(self, key: Any) -> str:
        if len(self) > 50_000:
            self.clear()
        self[key] = made = self._make(key)
        return made


def _batches(rows: Iterable[Row]) -> Iterator[list[Row]]:
    rest = iter(rows)
    while batch := list(islice(rest, _BATCH)):
        yield batch


_JsonPrice = msgspec.defstruct("_JsonPrice", PriceRow._fields, gc=False)


def write_json(rows: Iterable[Row]) -> Iterator[bytes]:
    opening = b"["
    for batch in _batches(rows):
        prices = [_JsonPrice(row[0], row[1], row[2] or None, *row[3:]) for row in batch]
        yield opening + msgspec.json.encode(prices)[1:-1]
        opening = b",\n"
    yield b"[]\n" if opening == b"[" else b"]\n"


def _csv_text(text: str) -> str:
    """One cell. A spreadsheet would run text that begins like a formula, so that gets an apostrophe."""
    if not text:
        return ""
    line = io.StringIO()
    csv.writer(line).writerow(["'" + text if text[0] in "=+-@\t\r" else text])
    return line.getvalue().removesuffix("\r\n")


def write_csv(rows: Iterable[Row]) -> Iterator[bytes]:
    text = _Memo(_csv_text)
    yield ",".join(PriceRow._fields).encode() + b"\r\n"
    for batch in _batches(rows):
        lines = [
            f"{text[series]},{day},{text[period]},{text[basis]},"
            f"{value or ''},{low or ''},{high or ''},{volume or ''},{revision}\r\n"
            for series, day, period, basis, value, low, high, volume, revision in batch
        ]
        yield "".join(lines).encode()


_FEED_HEADER = b"Code,TS Type,PT Code,Date,Value,Fwd Period,Diff Base Roll,Year,Cont Fwd,Record Status\r\n"
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_TS_TYPES = {"week": 1, "half_month": 2, "month": 3, "quarter": 4, "year": 5}


def _place(period: periods.Period) -> tuple[int, int]:
    """A period's number in its year, and its number among all periods of its length."""
    first = period.first
    if period.length == "week":
        return first.isocalendar().week, first.toordinal() // 7
    in_year = {"half_month": 24, "month": 12, "quarter": 4, "year": 1}[period.length]
    number = (first.month - 1) * in_year // 12 + 1 + (first.day > 1)
    return number, first.year * in_year + number


@lru_cache(maxsize=16_384)
def _feed_dating(iso: str, name: str) -> tuple[int, str, str]:
    """TS Type, Date, and the four cells from Fwd Period to Cont Fwd."""
    day = date.fromisoformat(iso)
    written = f"{day.day:02}-{_MONTHS[day.month - 1]}-{day.year}"
    if not name:
        return 0, written, f"0,0,{day.year},0"
    period = periods.named(name)
    number, place = _place(period)
    ahead = place - _place(periods.containing(day, period.length))[1]
    return _TS_TYPES[period.length], written, f"{number},0,{name[:4]},{ahead}"


def write_feed(rows: Iterable[Row]) -> Iterator[bytes]:
    text = _Memo(_csv_text)
    yield _FEED_HEADER
    for batch in _batches(rows):
        lines = []
        for series, day, period, basis, value, low, high, _, revision in batch:
            kind, written, forward = _feed_dating(day, period)
            code = text[series]
            if basis == "withdrawn":
                lines += [
                    f"{code},{kind},{price_type},{written},,{forward},D\r\n" for price_type in (1, 2, 8)
                ]
                continue
            status = "C" if revision > 1 else "N"
            if low is not None:
                lines.append(
                    f"{code},{kind},1,{written},{low},{forward},{status}\r\n"
                    f"{code},{kind},2,{written},{high},{forward},{status}\r\n"
                )
            if value is not None:
                lines.append(f"{code},{kind},8,{written},{value},{forward},{status}\r\n")
        yield "".join(lines).encode()


# A workbook library takes many times as long for each cell, and gives nothing until the file is whole.
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_RELATION = f"{_SCHEMAS}/officeDocument/2006/relationships"
_CONTENT = "application/vnd.openxmlformats-officedocument.spreadsheetml"
_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_WORKSHEET_START = (
    f'{_DECLARATION}<worksheet {_MAIN}><sheetViews><sheetView workbookViewId="0">'
    '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>'
    '<cols><col min="1" max="1" width="36" customWidth="1"/><col min="2" max="9" width="13" customWidth="1"/>'
    "</cols><sheetData><row>"
    + "".join(f'<c s="2" t="inlineStr"><is><t>{name}</t></is></c>' for name in PriceRow._fields)
    + "</row>"
)
_STYLES = (
    f'<styleSheet {_MAIN}><numFmts count="1"><numFmt numFmtId="164" formatCode="yyyy\\-mm\\-dd"/></numFmts>'
    '<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>'
    '<font><b/><sz val="11"/><name val="Calibri"/></font></fonts>'
    '<fills count="2"><fill><patternFill patternType="none"/></fill>'
    '<fill><patternFill patternType="gray125"/></fill></fills>'
    '<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>'
    '<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>'
    '<cellXfs count="3"><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>'
    '<xf numFmtId="164" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/>'
    '<xf numFmtId="0" fontId="1" fillId="0" borderId="0" xfId="0" applyFont="1"/></cellXfs>'
    '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>'
)


class _Pipe(io.RawIOBase):
    """Where the archive writes. As it cannot seek, each size follows its part, and nothing is held back."""

    def __init__(self) -> None:
        self._written: list[bytes] = []

    def write(self, data: Any) -> int:
        self._written.append(bytes(data))
        return len(data)

    def drain(self) -> bytes:
        written, self._written = self._written, []
        return b"".join(written)


def _text_cell(text: str) -> str:
    return f'<c t="inlineStr"><is><t>{escape(text)}</t></is></c>' if text else "<c/>"


def _date_cell(iso: str) -> str:
    return f'<c s="1"><v>{(date.fromisoformat(iso) - date(1899, 12, 30)).days}</v></c>'


def write_xlsx(rows: Iterable[Row], worksheet_rows: int = WORKSHEET_ROWS) -> Iterator[bytes]:
    text, dated = _Memo(_text_cell), _Memo(_date_cell)
    pipe, rest, count = _Pipe(), iter(rows), 0
    with zipfile.ZipFile(pipe, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        while (first := list(islice(rest, 1))) or not count:
            count += 1
            with archive.open(f"xl/worksheets/sheet{count}.xml", "w") as part:
                part.write(_WORKSHEET_START.encode())
                for batch in _batches(islice(chain(first, rest), worksheet_rows)):
                    lines = [
                        f"<row>{text[series]}{dated[day]}{text[period]}{text[basis]}"
                        f"{f'<c><v>{value}</v></c>' if value else '<c/>'}"
                        f"{f'<c><v>{low}</v></c>' if low else '<c/>'}"
                        f"{f'<c><v>{high}</v></c>' if high else '<c/>'}"
                        f"{f'<c><v>{volume}</v></c>' if volume else '<c/>'}<c><v>{revision}</v></c></row>"
                        for series, day, period, basis, value, low, high, volume, revision in batch
                    ]
                    part.write("".join(lines).encode())
                    if ready := pipe.drain():
                        yield ready
                part.write(b"</sheetData></worksheet>")
        for name, content in _workbook_parts(range(1, count + 1)).items():
            with archive.open(name, "w") as part:
                part.write((_DECLARATION + content).encode())
    yield pipe.drain()


def _workbook_parts(sheets: range) -> dict[str, str]:
    def relations(targets: list[tuple[str, str]]) -> str:
        each = "".join(
            f'<Relationship Id="rId{number}" Type="{_RELATION}/{kind}" Target="{target}"/>'
            for number, (kind, target) in enumerate(targets, 1)
        )
        return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{each}</Relationships>'

    parts = [*(("worksheet", f"worksheets/sheet{number}.xml") for number in sheets), ("styles", "styles.xml")]
    types = "".join(
        f'<Override PartName="/xl/{path}" ContentType="{_CONTENT}.{kind}+xml"/>'
        for kind, path in [("sheet.main", "workbook.xml"), *parts]
    )
    tabs = "".join(
        f'<sheet name="Prices{f" {number}" if number > 1 else ""}" sheetId="{number}" r:id="rId{number}"/>'
        for number in sheets
    )
    return {
        "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{types}</Types>',
        "_rels/.rels": relations([("officeDocument", "xl/workbook.xml")]),
        "xl/workbook.xml": f'<workbook {_MAIN} xmlns:r="{_RELATION}"><bookViews><workbookView/></bookViews>'
        f"<sheets>{tabs}</sheets></workbook>",
        "xl/_rels/workbook.xml.rels": relations(parts),
        "xl/styles.xml": _STYLES,
    }


FORMATS = {
    "json": Format("application/json", "json", write_json),
    "csv": Format("text/csv; charset=utf-8", "csv", write_csv),
    "xlsx": Format(f"{_CONTENT}.sheet", "xlsx", write_xlsx),
    "feed": Format("text/csv; charset=utf-8", "csv", write_feed),
}
