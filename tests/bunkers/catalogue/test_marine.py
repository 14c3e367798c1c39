"""The built-in marine fuels series and forward curves. Prices are invented, and results worked by hand."""

from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal

import pytest

from audit.refusals import Refusal
from bunkers.catalogue.loader import Document, built_in, load
from bunkers.engine.desk import Desk
from bunkers.engine.market import Observation, Submission
from bunkers.engine.methodology import Curve, Traded

WEDNESDAY, THURSDAY, FRIDAY, MONDAY = (date(2025, 3, day) for day in (12, 13, 14, 17))


@pytest.fixture(scope="module")
def catalogue():
    return load(built_in())


def in_report(catalogue, report):
    current = (catalogue.on(code, WEDNESDAY) for code in catalogue.versions)
    return {each.series: each.rules for each in current if each and report in each.rules.reports}


def deal(market, price, volume, index="", **quality):
    location, grade, basis = market.split(".")
    return Submission(
        ref=f"{market} at {price}",
        traded_at=datetime.combine(WEDNESDAY, time(12), UTC),
        location=location,
        grade=grade,
        basis=basis,
        price=Decimal(price),
        index=index,
        volume=Decimal(volume),
        delivery_start=WEDNESDAY + timedelta(days=5),
        delivery_end=WEDNESDAY + timedelta(days=5),
        quality={key: Decimal(figure) for key, figure in quality.items()},
    )


def values(day, figures, period=""):
    return [
        Observation(series=code, date=day, period=period, value=Decimal(figure))
        for code, figure in figures.items()
    ]


def priced(catalogue, code, day, deals=(), given=()):
    [draft] = Desk(catalogue, deals, given).calculate(day, day, [code])
    [row] = draft.rows()
    return row


def test_every_series_says_what_it_is_and_where_it_comes_from(catalogue):
    series = in_report(catalogue, "marine-fuels") | in_report(catalogue, "forward-curves")
    bare = [
        code for code, rules in series.items() if rules.name == code or not (rules.region and rules.source)
    ]
    assert series
    assert bare == []


@pytest.mark.parametrize(
    ("code", "size", "days", "sulphur", "viscosity"),
    [
        ("singapore.hsfo500.dob", (500, 3000), (4, 12), "3.5", 500),
        ("hong-kong.mgo.dob", (50, 500), (4, 12), "0.05", 6),
        ("zhoushan.vlsfo.exwharf", (1000, 10000), (4, 12), "0.5", 380),
        ("tokyo.vlsfo.dob", (300, 1000), (3, 10), "0.5", 180),
        ("mumbai.hsfo380.dob", (500, 1000), (3, 7), "3.5", 380),
        ("mumbai.vlsfo.dob", (200, 800), (4, 12), "0.5", 380),
        ("rotterdam.eca.dob", (20, 300), (1, 9), "0.1", 80),
        ("durban.hsfo180.dob", (100, 2000), (4, 14), "3.5", 180),
        ("cape-town.mgo.dob", (50, 150), (4, 14), "0.5", 6),
        ("houston.vlsfo.dob", (700, 3000), (2, 7), "0.5", 380),
        ("new-orleans.vlsfo.exwharf", (200, 1500), (2, 7), "0.5", None),
        ("santos.vlsfo.dob", (200, 1200), (3, 15), "0.5", None),
    ],
)
def test_a_market_has_the_terms_of_its_cell(catalogue, code, size, days, sulphur, viscosity):
    rules = catalogue.on(code, WEDNESDAY).rules
    assert (rules.size.min, rules.size.max) == size
    assert (rules.delivery_days.min, rules.delivery_days.max) == days
    assert rules.quality["sulphur"].max == Decimal(sulphur)
    assert getattr(rules.quality.get("viscosity"), "max", None) == viscosity


def test_the_volume_weighted_prices_and_their_cut_offs(catalogue):
    closes = {
        code: catalogue.calendars.cutoff(rules, WEDNESDAY).time()
        for code, rules in in_report(catalogue, "marine-fuels").items()
        if rules.method == "vwa" and code.endswith(".dob")
    }
    in_utc = [
        ("singapore", "hsfo380 vlsfo mgo", time(11)),
        ("zhoushan", "hsfo380 vlsfo mgo", time(11)),
        ("hong-kong", "vlsfo", time(11)),
        ("shanghai", "vlsfo", time(11)),
        ("fujairah", "hsfo380 vlsfo mgo", time(13)),
        ("ara", "vlsfo mgo", time(17, 45)),
        ("gibraltar-algeciras-ceuta", "vlsfo mgo", time(17, 45)),
    ]
    assert closes == {f"{port}.{grade}.dob": at for port, grades, at in in_utc for grade in grades.split()}


def test_a_market_of_both_guides_changes_its_terms_in_september_2024(catalogue):
    old, new = (
        catalogue.on("singapore.hsfo380.dob", day).rules for day in (date(2024, 8, 31), date(2024, 9, 1))
    )
    assert (old.method, old.size.min, old.cutoff) == ("low_high", 1000, time(17, 30))
    assert (new.method, new.size.min, new.cutoff) == ("vwa", 500, time(19))
    assert (old.quality["sulphur"].max, new.quality["sulphur"].max) == (Decimal("4.2"), Decimal("3.5"))
    assert old.reports == new.reports == ("marine-fuels", "asia-pacific-products")


def test_a_term_that_the_later_guide_leaves_open_is_not_inherited(catalogue):
    russia, rotterdam = (
        catalogue.on(code, WEDNESDAY).rules for code in ("russian-far-east.mgo.dob", "rotterdam.hsfo380.dob")
    )
    assert (russia.size, russia.delivery_days, russia.cutoff) == (None, None, None)
    assert (rotterdam.windows, rotterdam.cutoff) == ((), None)


def test_no_americas_series_names_counterparties(catalogue):
    named = [
        each.rules.name_counterparties
        for each in catalogue
        if isinstance(each.rules, Traded) and each.rules.timezone.startswith("America/")
    ]
    assert set(named) == {False}


@pytest.mark.parametrize(
    ("words", "market"),
    [
        (("SGSIN", "LSFO 0.5%", "delivered"), ("singapore", "vlsfo", "dob")),
        (("Los Angeles", "IFO 380", "ex-wharf"), ("los-angeles", "hsfo380", "exwharf")),
        (("Amsterdam-Rotterdam-Antwerp", "LSMGO", "DOB"), ("ara", "mgo", "dob")),
        (("Ulsan/Busan/Yeosu", "DMA", "delivered on board"), ("south-korea", "mgo", "dob")),
        (("Paranaguá", "0.5%S 380cst", "dlvd"), ("paranagua", "vlsfo", "dob")),
    ],
)
def test_a_sheet_may_use_the_words_of_the_trade(catalogue, words, market):
    assert catalogue.market(*words) == market


def test_a_grade_that_says_nothing_of_sulphur_is_asked_about(catalogue):
    with pytest.raises(Refusal, match="may be hsfo380 or vlsfo"):
        catalogue.term("grade", "RMG 380")


def test_only_ceuta_takes_the_smaller_size(catalogue):
    deals = [
        deal("ceuta.vlsfo.dob", 600, 100),
        deal("gibraltar.vlsfo.dob", 601, 199),
        deal("gibraltar.vlsfo.dob", 602, 200),
        deal("algeciras.vlsfo.dob", 604, 700),
    ]
    row = priced(catalogue, "gibraltar-algeciras-ceuta.vlsfo.dob", WEDNESDAY, deals)
    assert row["value"] == "603.20"
    assert [each["reasons"] for each in row["inputs"]] == [[], ["size"], [], []]


def test_a_rio_gasoil_deal_feeds_one_price_by_the_sulphur_it_states(catalogue):
    market = "rio-de-janeiro.mgo.dob"
    deals = [
        deal(market, 810, 100),
        deal(market, 805, 100, sulphur="0.1"),
        deal(market, 790, 100, sulphur="0.4"),
    ]
    rows = [priced(catalogue, code, WEDNESDAY, deals) for code in (market, "rio-de-janeiro.mgo05.dob")]
    assert [(row["low"], row["high"]) for row in rows] == [("805.00", "810.00"), ("790.00", "790.00")]


@pytest.mark.parametrize(
    ("linked", "expected"), [([], "-10.00"), ([deal("antwerp.mgo.dob", -7, 100, "ice.gasoil")], "-7.00")]
)
def test_the_ara_differential_takes_linked_deals_or_else_the_front_month(catalogue, linked, expected):
    outright = [deal("rotterdam.mgo.dob", price, 100) for price in (649, 650, 651)]
    futures = [
        *values(WEDNESDAY, {"ice.gasoil": 660}, "2025-04"),
        *values(WEDNESDAY, {"ice.gasoil": 655}, "2025-05"),
    ]
    assert (
        priced(catalogue, "ara.mgo.differential", WEDNESDAY, outright + linked, futures)["value"] == expected
    )


CARBON = [
    *values(THURSDAY, {"eua.spot": 70, "fx.eur-usd": "1.08", "ara.vlsfo.dob": 500, "ara.mgo.dob": 650}),
    *values(THURSDAY, {"nwe.lng-bunker": 15, "rotterdam.methanol": 360, "rotterdam.methanol.barge-cost": 20}),
    *values(FRIDAY, {"eua.spot": 90, "fx.eur-usd": "1.2", "ara.vlsfo.dob": 550, "ara.mgo.dob": 700}),
]


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("eua.usd", "75.60"),
        ("ara.vlsfo.co2", "738.22"),
        ("ara.mgo.co2", "892.37"),
        ("nwe.lng-bunker.co2", "995.78"),
        ("rotterdam.methanol.co2", "483.95"),
    ],
)
def test_monday_publishes_thursdays_price_with_its_carbon(catalogue, code, expected):
    assert priced(catalogue, code, MONDAY, given=CARBON)["value"] == expected


def test_carbon_prices_move_to_tuesday_after_easter(catalogue):
    week = [date(2025, 4, day) for day in range(21, 26)]
    assert [day for day in week if catalogue.is_due("ara.vlsfo.co2", day)] == [date(2025, 4, 22)]


def test_the_covered_share_can_be_phased_in():
    phased = """
        [series.phased]
        like = "co2-adjusted"
        method = "formula"
        unit = "USD/t"
        inputs.fuel = { series = "ara.vlsfo.dob", when = "thursday" }
        parameters = { co2_per_tonne = 3.151, covered_share = 0 }
        versions = [
            { from = 2024-01-01, parameters.covered_share = 0.4 },
            { from = 2025-01-01, parameters.covered_share = 0.7 },
            { from = 2026-01-01, parameters.covered_share = 1 },
        ]
    """
    catalogue = load([*built_in(), Document("phased.toml", phased)])
    assert priced(catalogue, "phased", MONDAY, given=CARBON)["value"] == "666.75"


ALTERNATIVES = {
    "ara.vlsfo.dob": 500,
    "ara.advanced-fame": 1400,
    "ara.advanced-fame.credits": 400,
    "ara.advanced-fame.fees": 20,
    "singapore.b24.dob": 700,
    "ucome.energy": 35,
    "freight.singapore-ara.biodiesel": 90,
    "freight.singapore-fujairah.distance-share": "0.4",
    "nwe.ammonia": 528,
    "nwe.hydrogen": 5685,
    "rotterdam.methanol": 360,
    "rotterdam.methanol.barge-cost": 20,
    "fujairah.vlsfo.dob": 500,
}


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("ara.b30-fame.dob", "670.00"),
        ("ara.b30-fame.mmbtu", "18.17"),
        ("ara.b100-fame.dob", "1020.00"),
        ("singapore.b24.mmbtu", "18.22"),
        ("fujairah.b24.dob", "736.00"),
        ("nwe.ammonia.mmbtu", "30.00"),
        ("nwe.ammonia.vlsfo-equivalent", "1178.47"),
        ("nwe.hydrogen.differential", "1464.12"),
        ("rotterdam.methanol.mmbtu", "20.15"),
        ("fujairah.vlsfo.weekly.mmbtu", "12.62"),
    ],
)
def test_fuels_are_compared_by_the_guides_factors(catalogue, code, expected):
    assert priced(catalogue, code, FRIDAY, given=values(FRIDAY, ALTERNATIVES))["value"] == expected


@pytest.mark.parametrize(
    ("unit", "expected"), [("mmbtu", "15.00"), ("vlsfo-equivalent", "592.50"), ("hsfo-equivalent", "572.32")]
)
def test_asian_lng_is_last_weeks_average_in_net_terms(catalogue, unit, expected):
    days = {WEDNESDAY: 12, FRIDAY: 15, MONDAY: 99}
    given = [each for day, price in days.items() for each in values(day, {"southeast-asia.lng": price})]
    row = priced(catalogue, f"southeast-asia.lng.{unit}", MONDAY, given=given)
    assert (row["period"], row["value"]) == ("2025-W11", expected)


def test_a_cost_that_the_guide_does_not_state_is_asked_for(catalogue):
    given = values(FRIDAY, {"us-gulf.b99": 1200, "us-gulf.ulsd": 700})
    row = priced(catalogue, "houston.b30.dob", FRIDAY, given=given)
    assert (row["status"], row["explanation"]) == ("missing_input", ["Missing input: houston.b30.costs."])


def test_the_forward_curves_and_their_timestamps(catalogue):
    series = in_report(catalogue, "forward-curves")
    fixed = [rules for rules in series.values() if isinstance(rules, Curve)]
    differentials = [rules for code, rules in series.items() if ".less-" in code]
    assert [rules.region for rules in fixed] == ["US"] * 5 + ["Europe"] * 5 + ["Asia-Pacific"] * 6
    assert [rules.region for rules in differentials] == ["US"] * 5 + ["Europe"] * 3 + ["Asia-Pacific"] * 3
    assert {(rules.timezone, rules.cutoff) for rules in fixed + differentials} == {
        ("America/New_York", time(14, 30)),
        ("Europe/London", time(16, 30)),
        ("Asia/Singapore", time(16, 30)),
    }


def test_a_curve_reads_only_prices_by_the_tonne(catalogue):
    curves = [each.rules for each in catalogue if isinstance(each.rules, Curve)]
    assert {catalogue.on(code, WEDNESDAY).rules.unit for rules in curves for code in rules.reads()} == {
        "USD/t"
    }


def test_a_differential_to_ulsd_converts_gallons_to_tonnes(catalogue):
    given = values(WEDNESDAY, {"nymex.ulsd": 2, "us-gulf.vlsfo.curve": 500}, "2025-06")
    row = priced(catalogue, "us-gulf.vlsfo.less-ulsd", WEDNESDAY, given=given)
    assert (row["period"], row["value"]) == ("2025-06", "-125.80")
