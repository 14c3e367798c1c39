"""However a file is saved, it gives the deals of a clean one."""

import io
import sys
import zipfile
from datetime import date, datetime, time
from decimal import Decimal

import msgspec
import pytest

from audit.refusals import Refusal
from bunkers.sheets.options import Options
from bunkers.sheets.reading import MOST_BYTES, MOST_PROBLEMS, MOST_ROWS
from tests.bunkers.sheets.desk import deals, grid, ods, problem, text, values, xls, xlsx

ROWS = grid({"buyer": "Société Bleue"}, {"price": "602.75", "seller": "Müller, Öl & Co"})
HEADER, FIRST, SECOND = ROWS
CLEAN = text(ROWS)
TYPED = grid(
    {"buyer": "Société Bleue", "price": 601.2499999999999, "volume": 1500},
    {"price": 602.75, "seller": "Müller, Öl & Co"},
)
TOTALS = ["Total", "", "", "", "", "", "3000", "", "", ""]


def found(reading):
    return [msgspec.structs.replace(each, row=None) for each in reading.accepted("deals")]


FORMS = {
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "tabs": text(ROWS, "\t"),
    "semicolons": text(ROWS, ";"),
    "bars": text(ROWS, "|"),
    "sep line": "sep=^\r\n" + text(ROWS, "^"),
    "line feeds": CLEAN.replace("\r\n", "\n"),
    "carriage returns": CLEAN.replace("\r\n", "\r"),
    "doubled carriage returns": CLEAN.replace("\r\n", "\r\r\n"),
    "padded cells": CLEAN.replace(",singapore,", ",  singapore\xa0,").replace('Co"', 'Co" '),
    "decomposed accents": CLEAN.replace("é", "e\u0301"),
    "titles": [["Quay Brokers, daily deals"], ["Date", "13 March 2025"], [], *ROWS],
    "empty rows": [HEADER, [], FIRST, [""] * 10, SECOND, [" "]],
    "empty columns": [["", *row[:3], "", *row[3:], ""] for row in ROWS],
    "totals": [*ROWS, TOTALS],
    "unlabelled totals": [*ROWS, ["", *TOTALS[1:]]],
    "footnotes": [*ROWS, [], ["Subject to our usual terms"], ["Printed: 14/03/2025"]],
    "repeated header": [HEADER, FIRST, HEADER, SECOND],
    "row of units": [HEADER, ["", "", "", "", "", "USD/mt", "(mt)"], FIRST, SECOND],
    "xlsx": xlsx(Deals=TYPED),
    "xlsx with a cover": xlsx(
        Cover=[["Daily deals"]], Deals=[["Title"], [], *([None, *row] for row in TYPED)]
    ),
    "xls": xls(TYPED),
    "ods": ods(TYPED),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_form_gives_the_deals_of_the_clean_file(form):
    assert found(deals(FORMS[form])) == found(deals(CLEAN))


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("海燕航运有限公司", "gbk"),
        ("Северная Чайка Бункер", "cp1251"),
        ("Åland Sjöfart", "cp1252"),
        ("Øst €", "cp1252"),
    ],
)
def test_a_code_page_is_recognised_and_the_guess_is_shown(name, encoding):
    reading = deals(text(grid({"buyer": name})).encode(encoding))
    assert reading.rows[0].buyer == name
    assert name.split()[0] in reading.warnings[0]
    assert "--encoding" in reading.warnings[0]


def test_an_encoding_can_be_named():
    data = text(grid({"buyer": "Żegluga Łeba"})).encode("cp1250")
    assert deals(data, encoding="cp1250").rows[0].buyer == "Żegluga Łeba"
    assert problem(deals(data, encoding="utf-8")).startswith("Line 2 is not utf-8")
    assert "not known" in problem(deals(data, encoding="rot13"))


def test_rows_keep_the_numbers_that_a_spreadsheet_shows():
    rows = [["Title"], [], HEADER, FIRST, [], SECOND, TOTALS]
    for reading in (deals(rows), deals(xlsx(Deals=rows))):
        assert [each.row for each in reading.rows] == [4, 6]
        assert reading.warnings == ["Skipped as totals: row 7."]
        assert "Header: row 3." in reading.notes


def test_a_company_called_total_is_no_totals_row():
    rows = [list(reversed(row)) for row in grid({"source": "Total"}, {"source": "Total", "traded_at": ""})]
    assert problem(deals(rows)) == "Row 3, traded_at: Give the date and time of the trade."


def test_two_worksheets_of_deals_are_asked_about():
    book = xlsx(Monday=[HEADER, FIRST], Tuesday=[HEADER, SECOND])
    assert '"Monday", "Tuesday". Choose one with --worksheet' in problem(deals(book))
    assert [each.ref for each in deals(book, worksheet="tuesday").rows] == ["D2"]
    assert 'The workbook has "Monday", "Tuesday"' in problem(deals(book, worksheet="Friday"))


def test_a_hidden_worksheet_is_passed_over_and_named():
    def hide(book):
        book["Old"].sheet_state = "hidden"

    reading = deals(xlsx(hide, New=[HEADER, FIRST], Old=[HEADER, SECOND]))
    assert [each.ref for each in reading.rows] == ["D1"]
    assert '"Old"' in reading.warnings[0]


def test_a_workbook_gives_its_dates_times_and_merged_cells():
    rows = grid(
        {"ref": 1001, "traded_at": date(2025, 3, 4), "time": time(14, 30), "confidential": True},
        {"traded_at": date(2025, 3, 4), "time": time(0, 0), "location": None},
    )
    one, other = deals(xlsx(lambda book: book["Deals"].merge_cells("C2:C3"), Deals=rows)).accepted("deals")
    assert (one.ref, one.traded_at.isoformat(), one.confidential) == (
        "1001",
        "2025-03-04T14:30:00+08:00",
        True,
    )
    assert (other.location, other.traded_at.isoformat()) == ("singapore", "2025-03-04T00:00:00+08:00")


def test_midnight_in_a_workbook_is_a_time():
    moments = [datetime.fromisoformat(each) for each in ("2025-03-14 00:00", "2025-03-14 09:00")]
    reading = deals(xlsx(Deals=grid(*({"received_at": each} for each in moments))))
    assert [each.received_at.hour for each in reading.accepted("deals")] == [0, 9]


def test_a_number_in_a_workbook_is_never_in_doubt():
    [found] = deals(xlsx(Deals=grid({"price": 601.375, "volume": 1.125})), decimal_mark="comma").rows
    assert (found.price, found.volume) == (Decimal("601.375"), Decimal("1.125"))


def test_sulphur_that_may_be_shown_as_a_percentage_is_asked_about():
    def as_percentage(book):
        book["Deals"]["K2"].number_format = "0.00%"

    rows = grid({"sulphur": 0.005})
    book = xlsx(as_percentage, Deals=rows)
    assert "may be shown as 0.5%" in problem(deals(book))
    assert deals(book, columns={"sulphur": "sulphur (fraction)"}).rows[0].quality == {
        "sulphur": Decimal("0.5")
    }
    assert deals(book, columns={"sulphur": "sulphur (pct)"}).rows[0].quality == {"sulphur": Decimal("0.005")}
    assert deals(xlsx(Deals=rows)).rows[0].quality == {"sulphur": Decimal("0.005")}


def test_dates_that_a_spreadsheet_has_half_swapped_are_refused():
    rows = [["date", "swaps"], [date(2025, 11, 3), 1], [date(2025, 12, 3), 2], ["13/03/2025", 3]]
    assert "swapped day and month" in problem(values(xlsx(Values=rows)))
    assert len(values(xlsx(Values=rows), date_order="dmy").rows) == 3


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "The file is empty."),
        (b"%PDF-1.7\n", "neither text nor a workbook"),
        (b"<html><table>", "web page"),
        (b"PK\x03\x04 cut short", "damaged"),
        (FORMS["xls"][:700], "damaged"),
        (CLEAN.replace("D2", "D\0"), "Line 3 holds a NUL"),
        (CLEAN.replace("D1", '"D1'), "Row 2 has a quotation mark that is never closed"),
        (CLEAN.replace("1500", "1,500", 1), "Row 2: It has 11 cells, but the header has 10"),
        (text(grid({"notes": ""}, {})).replace("1500", "1,500", 1), "Row 2: It has 12 cells"),
        (CLEAN.encode() + "D3,é".encode("cp1252"), "mixes UTF-8 with another encoding"),
        ("one,two\n1,2\n", "No row looks like the header"),
    ],
    ids=range(11),
)
def test_a_broken_file_is_refused_with_its_cause(data, cause):
    assert cause in problem(deals(data))


def test_the_limits_of_a_text_file():
    assert "larger than 100 MB" in problem(deals(bytes(MOST_BYTES + 1)))
    assert "more than 1,000,000 rows" in problem(values("date,swaps\n" + "1,1\n" * (MOST_ROWS + 200)))


@pytest.mark.parametrize("cell", ["#N/A", "=1+1"])
def test_a_cell_with_no_result_is_warned_of(cell):
    reading = values(xlsx(Values=[["date", "swaps"], ["2025-03-12", 70], ["2025-03-13", cell]]))
    assert len(reading.rows) == 1
    assert "taken as empty" in reading.warnings[0]


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on memory that the system enforces")
def test_a_small_workbook_that_spans_billions_of_cells_is_refused():
    def far_corner(book):
        book["Deals"]["XFD1000000"] = 1

    assert "too much memory" in problem(deals(xlsx(far_corner, Deals=ROWS)))


def test_a_workbook_that_unpacks_to_too_much_is_refused():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("xl/worksheets/sheet1.xml", "")
        archive.infolist()[0].file_size = 2**30 + 1
    assert "unpacks to more than 1 GB" in problem(deals(file.getvalue()))


def test_a_refusal_lists_every_problem_in_the_order_of_the_rows():
    reading = deals(grid({"volume": "500-700"}, {}, {"price": "firm", "location": "Singapur"}))
    with pytest.raises(Refusal, match=r"monday\.csv is refused whole: it has 3 problems") as refusal:
        reading.accepted("monday.csv")
    assert refusal.value.details == (
        'Row 2, volume: "500-700" is a range. Give the tonnes agreed.',
        'Row 4, location: "Singapur" is not a known location. Did you mean singapore?',
        'Row 4, price: "firm" is not a number.',
    )


def test_reading_stops_when_nearly_everything_is_wrong():
    reading = values("date,swaps\n" + "2025-03-12,x\n" * (MOST_PROBLEMS + 50))
    assert len(reading.problems) == MOST_PROBLEMS + 1
    assert "Reading stopped" in str(reading.problems[0])


def test_options_are_saved_as_json():
    options = Options(date_order="dmy", columns={"Harbour": "location"})
    saved = msgspec.json.encode(options)
    assert saved == b'{"date_order":"dmy","columns":{"Harbour":"location"}}'
    assert msgspec.json.decode(saved, type=Options) == options
