from datetime import date
from decimal import Decimal

import pytest

from bunkers.engine.market import Observation
from tests.bunkers.sheets.desk import problem, values, xlsx


def found(reading):
    return [(each.series, each.date.isoformat(), str(each.value)) for each in reading.accepted("values")]


def test_a_long_file_keeps_figures_as_given_and_skips_empty_cells():
    reading = values(
        "series,date,period,value,low,high\n"
        "swaps,2025-03-12,2025-Q2,-1.500,,\nswaps,2025-03-13,,,,\nGASOIL,2025-03-15,,,700.0,702\n"
    )
    assert reading.rows == [
        Observation(series="swaps", date=date(2025, 3, 12), period="2025-Q2", value=Decimal("-1.5"), row=2),
        Observation(series="gasoil", date=date(2025, 3, 15), low=Decimal(700), high=Decimal(702), row=4),
    ]
    assert str(reading.rows[0].value) == "-1.500"


@pytest.mark.parametrize(
    "sheet",
    [
        "Date,Price\n2025-03-13,70.10\n2025-03-14,71\n",
        "2025-03-13,70.10\n2025-03-14,71\n",
        "Closing prices\n2025-03-13,70.10\n2025-03-14,71\n",
        ",Front\n2025-03-13,70.10\n2025-03-14,71\n",
        "Kurs;Handelstag\n70,10;13.03.2025\n71;14.03.2025\n",
        "Key,XYZ\nDate,Closing level\n13-Mar-25,70.10\n14-Mar-25,71\nAverage,70.55\n",
        "Issued,2025-03-15,Page,1\n\nDate,Close\n3/13/2025,70.10\n3/14/2025,71\n",
        "Date,Front\n45729,70.10\n45730,71\n",
        "Day,Session,Close\nThursday,20250313,70.10\nFriday,20250314,71\n",
        "Date,Price\n,USD/t\n2025-03-13T23:00:00-05:00,70.10\n2025-03-14,71\n2025-03-17,n/a\n",
    ],
)
def test_a_date_and_value_file(sheet):
    assert found(values(sheet, series="swaps")) == [
        ("swaps", "2025-03-13", "70.10"),
        ("swaps", "2025-03-14", "71"),
    ]


def test_a_wide_file_by_code_name_and_option():
    reading = values(
        'Day,Month,swaps,Carbon allowances,"Gas oil, 0.1%",Other\n01/29/2019,January,,24.5,636.5,1\n'
        "02/01/2019,February,400,,640,2\n",
        columns={"Gas oil, 0.1%": "gasoil"},
    )
    assert found(reading) == [
        ("eua", "2019-01-29", "24.5"), ("gasoil", "2019-01-29", "636.5"),
        ("swaps", "2019-02-01", "400"), ("gasoil", "2019-02-01", "640"),
    ]  # fmt: skip
    assert reading.warnings[0].startswith('These columns are not used: "Month", "Other".')


def test_a_wide_file_with_ranges():
    [row] = values("date,Bid,swaps high\n2025-03-12,600,602\n", columns={"Bid": "swaps low"}).rows
    assert (row.series, row.low, row.high) == ("swaps", 600, 602)


def test_an_auction_report_is_read_by_contract():
    book = xlsx(
        Results=[
            [None, "Auction results"],
            [None, "References", None, None, "Prices"],
            [None, "Date", "Time", "Contract", "Clearing €/tCO2", "Bids"],
            [None, date(2019, 12, 16), "2019-12-16 11:00", "MAIN", 24.21, 92],
            [None, date(2019, 12, 16), "2019-12-16 15:00", "AIR", 23.9, 40],
        ],
        Key=[["Country", "Code"], ["Austria", "AT"]],
    )
    columns = {"Clearing €/tCO2": "eua"}
    assert "Row 4 gives another value for eua" in problem(values(book, columns=columns))
    assert found(values(book, columns=columns, where={"Contract": "MAIN"})) == [
        ("eua", "2019-12-16", "24.21")
    ]


def test_the_date_order_is_settled_by_the_whole_file_or_asked_for():
    sheet = "date,swaps,desk\n03/04/2025,1,east\n"
    assert "--date-order dmy or --date-order mdy" in problem(values(sheet))
    assert values(sheet, date_order="mdy").rows[0].date == date(2025, 3, 4)
    assert values(sheet + "13/04/2025,2,west\n", where={"desk": "east"}).rows[0].date == date(2025, 4, 3)
    assert values(sheet.replace("date", "Date (mm/dd/yyyy)")).rows[0].date == date(2025, 3, 4)
    assert values("date,swaps\n04/04/2025,1\n").rows[0].date == date(2025, 4, 4)


def test_dates_in_both_orders_are_refused():
    sheet = "date,swaps\n13/04/2025,1\n14/04/2025,2\n04/15/2025,3\n"
    assert problem(values(sheet)).startswith('Row 4, date: "04/15/2025" is not day first')
    assert len(values(sheet, date_order="mdy").problems) == 2


@pytest.mark.parametrize(
    ("written", "name"),
    [
        ("Apr 2025", "2025-04"), ("APR25", "2025-04"), ("2025-04-01", "2025-04"), ("4/2025", "2025-04"),
        ("2H Apr 25", "2025-04-H2"), ("Q2-25", "2025-Q2"), ("2Q25", "2025-Q2"), ("2025Q2", "2025-Q2"),
        ("Cal 26", "2026"), ("2026", "2026"), ("2025-w11", "2025-W11"), ("spot", ""),
    ],
)  # fmt: skip
def test_periods(written, name):
    assert values(f"date,period,swaps\n2025-03-12,{written},1\n").accepted("")[0].period == name


def test_a_header_in_another_currency_is_refused_unless_the_column_is_named():
    sheet = "Date,Price (EUR)\n2025-03-12,70\n"
    assert "The price is in EUR" in problem(values(sheet, series="swaps"))
    assert values(sheet, series="eua").warnings == []
    named = values(sheet, columns={"Price (EUR)": "swaps"})
    assert len(named.rows) == 1
    assert "though its series is in USD/t" in named.warnings[0]


def test_a_repeated_value_is_taken_once():
    reading = values("date,swaps\n2025-03-12,70\n2025-03-12,70.0\n")
    assert found(reading) == [("swaps", "2025-03-12", "70")]
    assert "1 repeat" in reading.warnings[0]


@pytest.mark.parametrize(
    ("sheet", "options", "cause"),
    [
        ("Date,Price\n2025-03-12,70\n", {}, "Give --series CODE"),
        ("Date,Price\n2025-03-12,70\n", {"series": "swap"}, "Did you mean swaps?"),
        ("Date,Price\n2025-03-12,70\n", {"columns": {"Price": "swap"}}, "Did you mean swaps?"),
        ("Date,Am,Pm\n2025-03-12,70,71\n", {"series": "eua"}, 'Columns with numbers: "Am", "Pm"'),
        ("Opened,Closed,eua\n2025-03-12,2025-03-13,70\n", {}, '--column "HEADER=date"'),
        ("date,eua,eua\n2025-03-12,70,71\n", {}, "Several columns could give the eua"),
        ("date,swaps\n2025-03-12,70\n", {"series": "eua"}, "--series says eua"),
        ("series,date,value\nswaps,2025-03-12,70\n", {"series": "eua"}, "--series says eua"),
        ("series,date,value\nswap,2025-03-12,70\n", {}, 'Row 2, series: There is no series "swap"'),
        ("series,date,value\nswaps,,70\n", {}, "Row 2, date: Give the date."),
        ("series,date,value\nswaps,2025-03,70\n", {}, "is not a date"),
        ("series,date,value,currency\nswaps,2025-03-12,70,GBP\n", {}, "is in GBP"),
        ("series,date,value\neua,2025-03-12,$70\n", {}, "is in USD"),
        ("series,date,low,high\nswaps,2025-03-12,71,70\n", {}, "Row 2, low: The low is above the high."),
        ("series,date,period,value\nswaps,2025-03-12,2025-04-25,70\n", {}, "is not a period"),
        ("date;swaps\n2025-03-12;1.500\n", {}, "--decimal-mark"),
        ('date,swaps\n2025-03-12,"1,500"\n', {}, "--decimal-mark"),
        ("date,swaps\n2025-03-12,70,25\n", {}, "It has 3 cells"),
        ("date,swaps\n25-03-12,70\n25-03-13,71\n", {}, "seem to begin with the year"),
        ("2025-13-12,70\n2025-03-13,71\n", {"series": "eua"}, "Row 1, A: "),
        ("some,words\nand,more\n", {}, "No table of dates and values"),
    ],
)
def test_a_doubtful_sheet_is_refused_with_what_settles_it(sheet, options, cause):
    assert cause in problem(values(sheet, **options))
