import csv
import io
import json
from decimal import Decimal
from itertools import islice, repeat

import openpyxl
import pytest

from bunkers.sheets.exports import FORMATS, PriceRow, write_xlsx
from tests.bunkers.sheets.desk import values

PRICES = [
    PriceRow("swaps", "2025-03-12", "", "deals", "601.25", None, None, "5200", 1),
    PriceRow("gasoil", "2025-03-12", "", "judgement", "701.00", "700.00", "702.00", None, 2),
    PriceRow("swaps", "2025-03-03", "2026-Q1", "imported", "-12.50", None, None, None, 1),
    PriceRow("eua", "2025-03-12", "", "withdrawn", None, None, None, None, 2),
]
FORMULA = PRICES[2]._replace(series='=SUM(A1,"<&>")')


def written(name, rows):
    return b"".join(FORMATS[name].write(map(tuple, rows)))


def test_json():
    assert json.loads(written("json", PRICES * 600)) == [
        price._asdict() | {"period": price.period or None} for price in PRICES * 600
    ]


def test_csv_read_back_gives_the_same_prices():
    header, *rows = csv.reader(io.StringIO(written("csv", [*PRICES, FORMULA]).decode()))
    assert header == list(PriceRow._fields)
    assert rows[:4] == [[str(cell or "") for cell in price] for price in PRICES]
    assert (rows[4][0], rows[4][4]) == ("'" + FORMULA.series, "-12.50")


def test_xlsx_read_back_gives_the_same_prices():
    header, *rows = openpyxl.load_workbook(io.BytesIO(written("xlsx", [*PRICES, FORMULA]))).active.rows
    assert tuple(cell.value for cell in header) == PriceRow._fields
    for price, row in zip([*PRICES, FORMULA], rows, strict=True):
        series, day, period, basis, *figures = (cell.value for cell in row)
        assert (series, day.date().isoformat(), period or "", basis) == price[:4]
        assert [each and Decimal(str(each)) for each in figures] == [
            each and Decimal(each) for each in price[4:]
        ]
    assert (rows[4][0].data_type, rows[4][4].data_type) == ("s", "n")


@pytest.mark.parametrize("name", ["csv", "xlsx"])
def test_an_export_is_a_value_sheet(name):
    rows = values(written(name, PRICES)).accepted("prices")
    assert [(row.series, row.date.isoformat(), row.period, row.value) for row in rows] == [
        (*price[:3], Decimal(price.value)) for price in PRICES[:3]
    ]


@pytest.mark.parametrize(("count", "sizes"), [(0, [1]), (4, [3, 3]), (5, [3, 3, 2])])
def test_xlsx_starts_a_new_worksheet_when_one_is_full(count, sizes):
    book = openpyxl.load_workbook(io.BytesIO(b"".join(write_xlsx([PRICES[0]] * count, worksheet_rows=2))))
    assert [sheet.max_row for sheet in book] == sizes


def test_feed():
    assert written("feed", PRICES).decode().split("\r\n") == [
        "Code,TS Type,PT Code,Date,Value,Fwd Period,Diff Base Roll,Year,Cont Fwd,Record Status",
        "swaps,0,8,12-Mar-2025,601.25,0,0,2025,0,N",
        "gasoil,0,1,12-Mar-2025,700.00,0,0,2025,0,C",
        "gasoil,0,2,12-Mar-2025,702.00,0,0,2025,0,C",
        "gasoil,0,8,12-Mar-2025,701.00,0,0,2025,0,C",
        "swaps,4,8,03-Mar-2025,-12.50,1,0,2026,4,N",
        "eua,0,1,12-Mar-2025,,0,0,2025,0,D",
        "eua,0,2,12-Mar-2025,,0,0,2025,0,D",
        "eua,0,8,12-Mar-2025,,0,0,2025,0,D",
        "",
    ]


@pytest.mark.parametrize(
    ("period", "cells"),
    [
        ("2025-W11", "1,11,2025,0"),
        ("2025-04-H2", "2,8,2025,3"),
        ("2026-01", "3,1,2026,10"),
        ("2027", "5,1,2027,2"),
    ],
)
def test_the_feed_numbers_a_period(period, cells):
    line = written("feed", [PRICES[0]._replace(period=period)]).decode().splitlines()[1].split(",")
    assert ",".join(line[at] for at in (1, 5, 7, 8)) == cells


def test_no_prices():
    assert json.loads(written("json", [])) == []
    assert written("csv", []).count(b"\n") == written("feed", []).count(b"\n") == 1


@pytest.mark.parametrize("name", FORMATS)
def test_bytes_leave_before_the_rows_end(name):
    rows = repeat(PRICES[0], 500_000)
    assert all(islice(FORMATS[name].write(rows), 2))
    assert next(rows, None)
