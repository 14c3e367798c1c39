from datetime import UTC, date, datetime
from decimal import Decimal

import pytest

from bunkers.engine.market import Submission
from tests.bunkers.sheets.desk import deal, deals, grid, problem, text


def test_a_sheet_in_the_words_of_the_trade():
    reading = deals(
        "Deal No.;Type;Trade Date;Time;PORT;Product;Terms;Price (USD/mt);Qty (kt);Delivery;Customer;Supplier;"
        "Broker;Sulfur %;SG;P&C;Linked;Remarks;Vessel\n"
        "A-17;Trade;13.03.2025;2:30 PM;SGSIN;LSFO 0.5%;Delivered;601,25;1,5;19-20 Mar 2025;Kestrel Lines;"
        "Osprey Fuels;n/a;0,48;0,991;Y;no;By barge;Sea Pink\n",
        source="Quay Brokers",
    )
    assert reading.rows == [
        Submission(
            ref="A-17",
            traded_at=datetime(2025, 3, 13, 6, 30, tzinfo=UTC),
            location="singapore",
            grade="vlsfo",
            basis="dob",
            price=Decimal("601.25"),
            volume=Decimal(1500),
            delivery_start=date(2025, 3, 19),
            delivery_end=date(2025, 3, 20),
            buyer="Kestrel Lines",
            seller="Osprey Fuels",
            source="Quay Brokers",
            quality={"sulphur": Decimal("0.48"), "density": Decimal(991)},
            confidential=True,
            notes="By barge",
            row=2,
        )
    ]
    assert reading.columns["Qty (kt)"] == "volume"
    assert reading.warnings[0].startswith('This column is not used: "Vessel".')
    assert {"Date order: day first.", "Decimal mark: comma."} < set(reading.notes)
    assert "Times with no zone are taken as Asia/Singapore" in reading.notes[-1]


def test_columns_can_be_named_and_dropped():
    rows = grid({"location": None, "Harbour": "singapore", "Vessel": "Sea Pink"})
    assert '--column "HEADER=location"' in problem(deals(rows))
    reading = deals(rows, columns={"harbour": "location", "Vessel": "ignore"})
    assert (reading.rows[0].location, reading.warnings) == ("singapore", [])
    assert "Did you mean location?" in problem(deals(rows, columns={"Harbour": "locaton"}))
    assert "Did you mean harbour?" in problem(deals(rows, columns={"Harbor": "location"}))


def test_two_columns_for_one_field_are_asked_about():
    rows = grid({"volume": None, "Qty": "500", "Size": "700"})
    assert '"Qty" (J) and "Size" (K) each give the volume' in problem(deals(rows))
    assert deals(rows, columns={"K": "volume"}).rows[0].volume == 700


def test_rows_can_be_chosen():
    rows = grid({"Status": "Done"}, {"Status": "Cancelled", "price": "void"})
    assert [each.ref for each in deals(rows, where={"status": "done"}).rows] == ["D1"]
    assert 'It holds "Done", "Cancelled"' in problem(deals(rows, where={"Status": "Open"}))


@pytest.mark.parametrize(
    ("code", "words"),
    {
        "vlsfo": ["VLSFO", "LSFO 0.5%", "VLSFO 0,50%", "RMG 380 0.5%", "0.5%S fuel oil", "VLSFO RMG380"],
        "hsfo380": ["IFO380", "IFO 380 cSt", "HSFO", "HSFO 380", "RMG380 3.5%"],
        "hsfo180": ["IFO 180", "RME180 3.5%"],
        "hsfo500": ["HSFO 500cst"],
        "mgo": ["LSMGO", "DMA", "MGO 0.1%", "LS MGO DMA", "Marine gas oil"],
        "mdo": ["DMB", "Marine diesel oil"],
        "eca": ["ULSFO", "ULSFO 0.1%", "LSFO 0.1%"],
    }.items(),
)
def test_grades_as_the_trade_writes_them(code, words):
    assert [each.grade for each in deals(grid(*({"grade": word} for word in words))).accepted("")] == [
        code
    ] * len(words)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"location": "Port of Singapore"}, {"location": "singapore"}),
        ({"basis": "Ex-Wharf"}, {"basis": "exwharf"}),
        ({"kind": "Ask", "volume": ""}, {"kind": "offer", "volume": None}),
        ({"kind": "posted", "volume": None, "confirmed": "yes"}, {"volume": None, "confirmed": True}),
        ({"ref": '="007"'}, {"ref": "007"}),
        ({"price": "$601.25"}, {"price": Decimal("601.25")}),
        ({"price": "US$ 1,601.25/mt"}, {"price": Decimal("1601.25")}),
        ({"price": "1\u202f601,25 USD"}, {"price": Decimal("1601.25")}),
        ({"price": "1'601.25"}, {"price": Decimal("1601.25")}),
        ({"price": "601.3699999999999"}, {"price": Decimal("601.37")}),
        ({"price": "\u22122.5", "index": "SWAPS"}, {"price": Decimal("-2.5"), "index": "swaps"}),
        ({"price": "(2.50)"}, {"price": Decimal("-2.5")}),
        ({"volume": "1,500 MT"}, {"volume": 1500, "unit": "t"}),
        ({"volume": "1.5kt"}, {"volume": 1500, "unit": "t"}),
        ({"volume": "1.5E+03"}, {"volume": 1500}),
        ({"volume": "2", "unit": "KT"}, {"volume": 2000}),
        ({"volume": None, "Quantity ('000 mt)": "2"}, {"volume": 2000}),
        ({"unit": "USD/t"}, {"volume": 1500, "unit": "t"}),
        ({"volume": "9 kb", "basis": "exwharf"}, {"volume": 9000, "unit": "bbl"}),
        ({"grade": "jet", "basis": "fob"}, {"volume": 1500, "unit": "bbl"}),
        ({"period": "Apr-25"}, {"period": "2025-04"}),
        ({"sulphur": "4800 ppm"}, {"quality": {"sulphur": Decimal("0.48")}}),
        ({"Viscosity (cSt @ 50°C)": "380"}, {"quality": {"viscosity": 380}}),
        ({"density": "991.2"}, {"quality": {"density": Decimal("991.2")}}),
        ({"location": "rotterdam", "FAME (%)": "6.5"}, {"quality": {"fame": Decimal("6.5")}}),
        (
            {"Delivery date": "19/03/2025"},
            {"delivery_start": date(2025, 3, 19), "delivery_end": date(2025, 3, 19)},
        ),
        ({"delivery": "31/03/2025 - 02/04/2025"}, {"delivery_end": date(2025, 4, 2)}),
    ],
    ids=str,
)
def test_a_cell_is_read(change, expected):
    found = deal(change)
    assert {field: getattr(found, field) for field in expected} == expected


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"grade": "RMG380"}, "may be high or low sulphur. Write hsfo380 or vlsfo"),
        ({"grade": "380 cSt"}, "may be high or low sulphur"),
        ({"grade": "MGO 0.5%"}, "not a known grade"),
        ({"grade": "LSFO 1%"}, "not a known grade"),
        ({"grade": "HSFO 0.5%"}, "not a known grade"),
        ({"location": "rotterdam", "grade": "mgo"}, "No series reads mgo dob at rotterdam"),
        ({"kind": "buy"}, "is not a kind"),
        ({"ref": ""}, "Give the source's reference"),
        ({"ref": "1.23457E+15"}, "cut short"),
        ({"price": ""}, "Give the price"),
        ({"price": "#DIV/0!"}, "is not a number"),
        ({"price": "601²"}, "not the series' currency or unit"),
        ({"price": "600/602"}, "is a range"),
        ({"price": "€601.25"}, "is in EUR"),
        ({"price": "S$601.25"}, "is in SGD"),
        ({"price": "95.5 $/bbl"}, "is per bbl"),
        ({"Ccy": "EUR"}, "is in EUR"),
        ({"price": None, "Price EUR/t": "601"}, "is in EUR"),
        ({"price": None, "price_per_bbl": "95"}, "is per bbl"),
        ({"volume": ""}, "A deal needs its volume"),
        ({"volume": "0"}, "above zero"),
        ({"volume": "500 to 700 mt"}, "is a range"),
        ({"volume": "500\u2013700"}, "is a range"),
        ({"volume": "900 m3"}, "is in m3, but this market takes t"),
        ({"volume": "9000 bbl"}, "is in bbl, but this market takes t"),
        ({"volume": "3 lots"}, "not a unit of volume"),
        ({"volume": "900 mt", "unit": "bbl"}, "both t and bbl"),
        ({"volume": None, "Qty (lots)": "3"}, "no unit of volume"),
        ({"volume": "1,50,0"}, "is not a number"),
        ({"sulphur": ">0.5"}, "not a unit of sulphur"),
        ({"index": "swap"}, "Did you mean swaps?"),
        ({"confidential": "maybe"}, "neither yes nor no"),
        ({"traded_at": "31/02/2025 10:00"}, "is not a date"),
        ({"traded_at": "13/03/2025 10:00 CST"}, "is not a date"),
        ({"traded_at": "0001-01-01T00:00"}, "The year 1 cannot be right"),
        ({"traded_at": "2025-03-13", "time": "25:00"}, "is not a time"),
        ({"time": "13/03/2025"}, "is not a time"),
        ({"time": "09:00"}, "disagrees with the date column"),
        ({"traded_at": "2025-03-13", "Time (ship)": "09:00"}, "Name the zone with --timezone"),
        ({"received_at": "2025-03-14"}, "Give the time of day"),
        ({"received_at": "2025-03-13 14:29"}, "received before it was traded"),
    ],
    ids=str,
)
def test_a_cell_is_refused_by_name(change, cause):
    assert cause in problem(deals(grid(change)))


@pytest.mark.parametrize(
    ("price", "volume", "expected"),
    [
        ("601.25", "1,500", "1500"),
        ("601,25", "1.500", "1500"),
        ("601,25", "1,500", "1.5"),
        ("601.25", "1.500", "1.5"),
    ],
)
def test_the_whole_file_settles_a_thousands_mark(price, volume, expected):
    reading = deals(text(grid({"price": "600", "volume": volume}, {"price": price}), ";"))
    assert reading.rows[0].volume == Decimal(expected)


@pytest.mark.parametrize(("volume", "point", "comma"), [("1,500", "1500", "1.5"), ("1.500", "1.5", "1500")])
def test_a_thousands_mark_that_nothing_settles_is_asked_about_once(volume, point, comma):
    rows = grid(*[{"price": "600", "volume": volume}] * 3)
    assert problem(deals(rows)).startswith(f'Row 2, volume: "{volume}" may be 1.5 or 1500')
    assert "--decimal-mark" in problem(deals(rows))
    assert deals(rows, decimal_mark="point").rows[0].volume == Decimal(point)
    assert deals(rows, decimal_mark="comma").rows[0].volume == Decimal(comma)


def test_a_column_with_both_decimal_marks_is_refused():
    assert problem(deals(grid({}, {"price": "602.5"}, {"price": "6,01"}))).startswith('Row 4, price: "6,01"')
    assert "--decimal-mark says" in problem(deals(grid(), decimal_mark="comma"))


@pytest.mark.parametrize(
    "change",
    [
        *(
            {"traded_at": written}
            for written in (
                "2025-03-13T06:30:00Z",
                "2025-03-13 14:30",
                "2025/03/13 14:30:00",
                "13/03/2025 14:30",
                "3/13/25 2:30 PM",
                "13-Mar-25 14:30 SGT",
                "Thu, 13 Mar 2025 07:30:00 +0100",
                "13. März 2025 14.30",
                "March 13th, 2025 at 2:30pm",
                "13MAR2025 1430",
                "20250313T063000Z",
                "2025年3月13日 14:30",
                "45729.604166667",
                "2025-03-13 06:30 Europe/London",
                "2025-03-13 14:30 GMT+8",
            )
        ),
        *(
            {"traded_at": "13/03/2025", "Time": written}
            for written in ("14:30", "1430", "2.30 p.m.", "0.6041667")
        ),
        {"traded_at": "45729", "Time (UTC)": "06:30"},
        {"traded_at": "2025-03-13 07:30", "Time zone": "CET"},
        {"traded_at": None, "Trade time (London)": "2025-03-13 06:30"},
        {"traded_at": "2025-03-13", "Time": "13/03/2025 14:30"},
    ],
    ids=str,
)
def test_one_moment_however_it_is_written(change):
    assert deal(change).traded_at == datetime(2025, 3, 13, 6, 30, tzinfo=UTC)


@pytest.mark.parametrize(("written", "hour"), [("12:05 am", 0), ("12:05 pm", 12), ("1 PM", 13)])
def test_twelve_hour_times(written, hour):
    assert deal({"traded_at": f"2025-03-13 {written}"}).traded_at.hour == hour


def test_a_time_with_no_zone_is_in_its_market_unless_told():
    rows = grid({"traded_at": "2025-07-01 12:00"}, {"traded_at": "2025-07-01 12:00", "location": "rotterdam"})
    assert [each.traded_at.astimezone(UTC).hour for each in deals(rows).rows] == [4, 10]
    assert [each.traded_at.astimezone(UTC).hour for each in deals(rows, timezone="Europe/London").rows] == [
        11,
        11,
    ]
    assert problem(deals(rows, timezone="Mars/Olympus")).startswith("--timezone")


def test_a_time_of_receipt_alone_is_on_the_day_of_the_trade():
    assert deal({"Time received": "15:00"}).received_at.isoformat() == "2025-03-13T15:00:00+08:00"
    assert deal({"Time received": ""}).received_at is None


def test_a_date_with_no_time_is_the_start_of_the_markets_day_and_says_so():
    reading = deals(grid({"traded_at": "2025-03-13"}), timezone="Pacific/Auckland")
    assert reading.rows[0].traded_at.isoformat() == "2025-03-13T00:00:00+08:00"
    assert "no time of trade" in reading.warnings[0]


def test_clock_changes():
    twice = {"location": "rotterdam", "traded_at": "2025-10-26 02:30"}
    assert "--ambiguous-time" in problem(deals(grid(twice)))
    assert deal(twice, ambiguous_time="earlier").traded_at.isoformat() == "2025-10-26T02:30:00+02:00"
    assert deal(twice, ambiguous_time="later").traded_at.isoformat() == "2025-10-26T02:30:00+01:00"
    assert "never happened" in problem(deals(grid(twice | {"traded_at": "2025-03-30 02:30"})))


def test_any_date_column_settles_the_order_for_the_others():
    traded = {"traded_at": "03/04/2025 10:00"}
    assert deal(traded | {"delivery_start": "13/04/2025"}).traded_at.month == 4
    assert deal(traded | {"delivery_start": "03/13/2025"}).traded_at.month == 3
    assert "may be 3 April or 4 March" in problem(deals(grid(traded, traded)))
