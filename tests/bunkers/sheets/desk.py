"""A small catalogue, and sheets as a desk would save them."""

import csv
import io
import struct
import zipfile
from xml.sax.saxutils import escape

import openpyxl

from bunkers.catalogue.loader import Document, load
from bunkers.sheets.deals import read_deals
from bunkers.sheets.options import Options
from bunkers.sheets.values import read_values


def market(location, grade, basis="dob", more=""):
    return (
        f'[series."{location}.{grade}.{basis}"]\nmethod = "vwa"\n{more}\n'
        f'market = {{ locations = ["{location}"], grade = "{grade}", basis = "{basis}" }}\n'
    )


CATALOGUE = load(
    [
        Document(
            "desk.toml",
            '[defaults]\nreports = ["example"]\nunit = "USD/t"\ntimezone = "Asia/Singapore"\n'
            '[locations.singapore]\naliases = ["SGSIN"]\n'
            '[series.eua]\nmethod = "external"\nname = "Carbon allowances"\nunit = "EUR/t CO2"\n'
            '[series.swaps]\nmethod = "external"\n[series.gasoil]\nmethod = "external"\n'
            + "".join(market("singapore", grade) for grade in ("vlsfo", "hsfo380", "hsfo180", "hsfo500"))
            + "".join(market("singapore", grade) for grade in ("mgo", "mdo", "eca"))
            + market("singapore", "vlsfo", "exwharf", "barrels_per_tonne = 6.35")
            + market("rotterdam", "hsfo")
            + market("singapore", "jet", "fob", 'unit = "USD/bbl"\nvolume_unit = "bbl"')
            + market(
                "rotterdam", "vlsfo", more='timezone = "Europe/Amsterdam"\nquality = { fame = { max = 7 } }'
            ),
        )
    ]
)
DEAL = {
    "ref": "D1", "traded_at": "2025-03-13T14:30:00+08:00", "location": "singapore", "grade": "vlsfo",
    "basis": "dob", "price": "601.25", "volume": "1500", "buyer": "Kestrel Lines", "seller": "Osprey Fuels",
    "source": "Quay Brokers",
}  # fmt: skip


def grid(*changes):
    """A header and one deal for each set of changes. A change to None removes the column."""
    rows = [DEAL | {"ref": f"D{number}"} | change for number, change in enumerate(changes or [{}], 1)]
    header = [
        name
        for name in dict.fromkeys(name for row in rows for name in row)
        if rows[0].get(name, "") is not None
    ]
    return [header, *([row.get(name, "") for name in header] for row in rows)]


def text(rows, delimiter=","):
    file = io.StringIO()
    csv.writer(file, delimiter=delimiter).writerows(rows)
    return file.getvalue()


def as_bytes(sheet):
    if isinstance(sheet, list):
        sheet = text(sheet)
    return sheet.encode() if isinstance(sheet, str) else sheet


def deals(sheet, **options):
    return read_deals(as_bytes(sheet), catalogue=CATALOGUE, options=Options(**options))


def values(sheet, **options):
    return read_values(as_bytes(sheet), catalogue=CATALOGUE, options=Options(**options))


def deal(change, **options):
    [found] = deals(grid(change), **options).accepted("deals.csv")
    return found


def problem(reading):
    """The one problem of a refused sheet."""
    assert reading.rows == []
    [found] = reading.problems
    return str(found)


def xlsx(edit=None, /, **worksheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in worksheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if edit:
        edit(book)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def ods(rows):
    def cell(content):
        if isinstance(content, str):
            paragraph = f"<text:p>{escape(content)}</text:p>"
            return f'<table:table-cell office:value-type="string">{paragraph}</table:table-cell>'
        return f'<table:table-cell office:value-type="float" office:value="{content}"/>'

    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Deals">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return file.getvalue()


def xls(rows):
    """The least that is an Excel 97 workbook: BIFF8 records in one stream of a compound file."""

    def record(kind, content=b""):
        return struct.pack("<HH", kind, len(content)) + content

    def start(kind):
        return record(0x809, struct.pack("<HH12x", 0x600, kind))

    def cell(row, column, content):
        place = struct.pack("<HHH", row, column, 0)
        if isinstance(content, str):
            return record(0x204, place + struct.pack("<HB", len(content), 1) + content.encode("utf-16-le"))
        return record(0x203, place + struct.pack("<d", content))

    def book(offset):
        return start(5) + record(0x85, struct.pack("<IHBB", offset, 0, 5, 0) + b"Deals") + record(0xA)

    def entry(name, kind, child, sector, size):
        named = struct.pack("<64sHBB", name.encode("utf-16-le"), 2 * len(name) + 2, kind, 1)
        return named + struct.pack("<iii36xiQ", -1, -1, child, sector, size)

    cells = b"".join(cell(r, c, content) for r, row in enumerate(rows) for c, content in enumerate(row))
    stream = (book(len(book(0))) + start(0x10) + cells + record(0xA)).ljust(8192, b"\0")
    header = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + struct.pack(
        "<16x5H10x8i109i", 0x3E, 3, 0xFFFE, 9, 6, 1, 1, 0, 4096, -2, 0, -2, 0, 0, *[-1] * 108
    )
    sectors = struct.pack("<128i", -3, -2, *range(3, 18), -2, *[-1] * 110)
    directory = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, len(stream))
    return header + sectors + directory.ljust(512, b"\0") + stream
