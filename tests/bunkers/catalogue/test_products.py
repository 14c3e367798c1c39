"""The built-in product series on invented inputs. Expected prices are worked out from the guides."""

from datetime import date, datetime, time, timedelta
from decimal import Decimal
from itertools import count

import pytest

from bunkers.catalogue.loader import built_in, load
from bunkers.engine.desk import Desk
from bunkers.engine.market import Observation, Submission
from bunkers.engine.methodology import Assessed, External

CATALOGUE = load(built_in())
REPORTS = {"european-products", "asia-pacific-products"}
MONDAY, TUESDAY, WEDNESDAY, THURSDAY, FRIDAY = (date(2025, 3, day) for day in range(10, 15))
NEW_YEAR = date(2025, 1, 1)
HSFO_AVERAGE = "rotterdam.hsfo.vwa"
_numbers = count(1)


def deal(series, price, volume=1000, *, day=WEDNESDAY, at="11:15", received=None, forward=None, **terms):
    """A deal in a series' market, at a time in its zone, reported by its seller."""
    rules = CATALOGUE.on(series, day).rules
    number = next(_numbers)
    delivery = None if forward is None else day + timedelta(days=forward)
    given = {
        "ref": f"D{number}",
        "traded_at": datetime.combine(day, time.fromisoformat(at), rules.zone),
        "received_at": datetime.combine(day, time.fromisoformat(received or at), rules.zone),
        "location": rules.market.locations[0],
        "grade": rules.market.grade,
        "basis": rules.market.basis,
        "price": Decimal(price),
        "volume": Decimal(volume),
        "unit": rules.volume_unit,
        "delivery_start": delivery,
        "delivery_end": delivery,
        "buyer": f"Buyer {number}",
        "seller": f"Seller {number}",
        "source": f"Seller {number}",
    }
    return Submission(**given | terms)


def value(series, figure, period="", day=WEDNESDAY):
    """One figure, or a range written as low/high."""
    low, _, high = figure.partition("/")
    figures = {"low": Decimal(low), "high": Decimal(high)} if high else {"value": Decimal(low)}
    return Observation(series=series, date=day, period=period, **figures)


def flat(route, figure):
    return value(f"flat.{route}", figure, day=NEW_YEAR)


def results(series, *inputs, day=WEDNESDAY):
    deals = [each for each in inputs if isinstance(each, Submission)]
    values = [each for each in inputs if isinstance(each, Observation)]
    [draft] = Desk(CATALOGUE, deals, values).calculate(day, day, [series])
    return draft.results


def price(series, *inputs, day=WEDNESDAY):
    [result] = results(series, *inputs, day=day)
    return shown(result)


def shown(result):
    if result.value is None:
        return None
    return str(result.value) if result.low is None else f"{result.low}/{result.high}"


def japan_forward():
    prices = {"2025-04-H1": "475.00/476.00", "2025-04-H2": "473.50/474.50", "2025-05-H1": "472.50/473.50"}
    return [value("japan.naphtha.forward", figure, period) for period, figure in prices.items()]


def test_japan_naphtha_spans_the_second_and_third_half_months():
    prices = {"2025-04-H1": "475.00/476.00", "2025-04-H2": "473.50/474.50", "2025-05-H1": "472.50/473.50"}
    deals = [
        deal("japan.naphtha.forward", figure, 25000, period=period)
        for period, both in prices.items()
        for figure in both.split("/")
    ]
    assert price("japan.naphtha.cfr", *deals) == "472.50/474.50"


@pytest.mark.parametrize(
    ("series", "day", "periods"),
    [
        ("japan.naphtha.forward", FRIDAY, "2025-04-H1 2025-04-H2 2025-05-H1"),
        ("japan.naphtha.forward", date(2025, 3, 17), "2025-04-H2 2025-05-H1 2025-05-H2"),
        ("singapore.jet.swaps", date(2025, 4, 16), "2025-05 2025-06 2025-07 2025-Q3 2025-Q4 2026-Q1"),
        ("rotterdam.hsfo.swaps", FRIDAY, "2025-03 2025-04 2025-05 2025-Q2 2025-Q3"),
        ("south-china.hsfo180.forward", date(2025, 3, 17), "2025-04 2025-05"),
    ],
)
def test_forward_periods_roll(series, day, periods):
    assert [result.period for result in results(series, day=day)] == periods.split()


def test_a_quarter_is_quoted_until_the_15th_of_its_first_month():
    periods = [result.period for result in results("singapore.jet.swaps", day=date(2025, 4, 15))]
    assert periods[3:] == ["2025-Q2", "2025-Q3", "2025-Q4"]


def gasoil_swaps_and_premium():
    return [
        *(deal("singapore.gasoil5000.swaps", each, 50000, period="2025-03") for each in ("50.00", "50.20")),
        *(deal("singapore.gasoil5000.premium", each, 150000, forward=20) for each in ("0.40", "0.60")),
    ]


def test_gasoil_without_outright_deals_is_swaps_plus_premium():
    [result] = results("singapore.gasoil5000.cargo", *gasoil_swaps_and_premium())
    assert (result.value, shown(result), result.basis) == (Decimal("50.60"), "50.40/50.80", "fallback")


def test_an_outright_deal_in_tonnes_comes_before_swaps_plus_premium():
    outright = deal("singapore.gasoil5000.cargo", "51", 20000, unit="t", forward=20)
    assert price("singapore.gasoil5000.cargo", outright, *gasoil_swaps_and_premium()) == "51.00/51.00"


def test_a_later_half_month_does_not_stand_in_for_an_unpriced_first():
    later = [
        deal("japan.naphtha.forward", "474", 25000, period=each) for each in ("2025-04-H2", "2025-05-H1")
    ]
    assert price("singapore.naphtha.cargo", *later, *singapore_japan_freight()) is None


@pytest.mark.parametrize(
    ("day", "ice_months", "spreads"),
    [
        (TUESDAY, ("03", "04", "05"), ["6.00", "16.00", "26.00"]),  # March swaps: 100 x 7.46 = 746.00
        (THURSDAY, ("04", "05", "06"), ["-1.46", "8.54", "18.54"]),  # March Ice has expired: 99 x 7.46
        (date(2025, 3, 17), ("04", "05", "06"), ["-1.46", "8.54", "18.54"]),  # April swaps are now first
    ],
)
def test_the_arbitrage_follows_the_front_ice_month(day, ice_months, spreads):
    swaps = {"2025-03": "100", "2025-04": "99", "2025-05": "98"}
    inputs = [
        deal("singapore.gasoil5000.swaps", each, 50000, period=at, day=day) for at, each in swaps.items()
    ]
    inputs += (
        value("ice.gasoil.singapore", figure, f"2025-{month}", day)
        for month, figure in zip(ice_months, ("740", "730", "720"), strict=True)
    )
    assert [price(f"singapore.gasoil5000.arbitrage{n}", *inputs, day=day) for n in (1, 2, 3)] == spreads


def singapore_japan_freight():
    """$18/t."""
    rates = [flat("singapore.chiba", "12.5"), flat("singapore.mizushima", "11.5")]
    return [value("freight.singapore-japan.clean", "150"), *rates]


def test_singapore_naphtha_is_netted_back_from_the_first_half_month():
    # 457 / 9 and 458 / 9
    assert price("singapore.naphtha.cargo", *japan_forward(), *singapore_japan_freight()) == "50.78/50.89"


def test_japan_jet_falls_back_on_singapore_plus_freight():
    # 18 / 7.88 = 2.284
    assert price("japan.jet.cfr", value("singapore.jet.cargo", "90/91"), *singapore_japan_freight()) == (
        "92.28/93.28"
    )


def test_gulf_naphtha_bears_half_the_saudi_port_charge():
    freight = [
        value("freight.gulf-japan.lr1", "120"),
        flat("jubail-ruwais.quoin-island", "2"),
        flat("mina-al-ahmadi-ras-tanura.quoin-island", "3"),
        flat("quoin-island.chiba-mizushima", "22.5"),
    ]
    # 1.2 x 25 + 0.135 = 30.135
    assert price("mideast-gulf.naphtha.lr1", *japan_forward(), *freight) == "442.37/444.37"


def test_gulf_gasoil_grades_differ_by_their_premiums():
    inputs = [
        value("singapore.gasoil5000.cargo", "90/91"),
        value("freight.gulf-singapore.gasoil", "125"),
        flat("bahrain-jubail.singapore", "12"),
        value("mideast-gulf.gasoil5000.premium", "1.00/1.20"),
        value("mideast-gulf.gasoil500.premium", "2.50/2.70"),
    ]
    # 15.135 / 7.46 = 2.029
    assert price("mideast-gulf.gasoil5000.cargo", *inputs) == "87.97/88.97"
    assert price("mideast-gulf.gasoil500.cargo", *inputs) == "89.47/90.47"


def test_india_lies_half_way_from_naphtha_to_92r():
    inputs = [value("singapore.naphtha.cargo", "70/71"), value("singapore.gasoline92.cargo", "80/82")]
    assert price("india.gasoline89.reference", *inputs) == "75.00/76.50"


def test_the_fuel_oil_crack_takes_the_swaps_of_dubais_month():
    inputs = [
        value("singapore.hsfo180.swaps", "460", "2025-03"),
        value("singapore.hsfo180.swaps", "451.50", "2025-04"),
        value("dubai.swaps", "72.25", "2025-04"),
    ]
    assert price("singapore.hsfo180.crack", *inputs) == "-2.25"


def test_japan_naphtha_has_a_crack_for_each_half_month():
    brent = [value("ice.brent.half-months", "50", each.period) for each in japan_forward()]
    cracks = results("japan.naphtha.crack", *japan_forward(), *brent)
    assert [shown(each) for each in cracks] == ["25.50", "24.00", "23.00"]


def test_a_european_netback_takes_worldscale_points_of_the_mean_flat_rate():
    inputs = [
        value("ice.gasoil", "660", "2025-03"),
        value("ice.gasoil", "655", "2025-04"),
        *(deal("nwe.jet.cif", each, 20000, index="ice.gasoil", forward=10) for each in ("40", "42")),
        flat("brofjorden.rotterdam", "7"),
        flat("coryton.le-havre", "5"),
        flat("le-havre.hamburg", "6.30"),
    ]
    assert price("nwe.jet.cif", *inputs) == "700.00/702.00"
    # 1.8 x 6.10 = 10.98
    assert price("nwe.jet.fob", *inputs, value("freight.ukc.clean", "180")) == "689.02/691.02"
    [without_freight] = results("nwe.jet.fob", *inputs)
    assert without_freight.value is None
    assert "freight.ukc.clean" in without_freight.explanation[0]


def test_diesel_is_scaled_to_its_standard_gravity():
    light = deal("rotterdam.diesel-german.barge", "700", forward=4, quality={"density": Decimal(835)})
    # 700 x 835 / 845
    assert price("rotterdam.diesel-german.barge", light) == "691.72/691.72"


@pytest.mark.parametrize(
    ("day", "counts"),
    [
        (date(2025, 2, 28), False),
        (date(2025, 3, 3), True),
        (date(2025, 11, 14), True),
        (date(2025, 11, 17), False),
    ],
)
def test_intermediate_diesel_does_not_count_in_winter(day, counts):
    mild = deal("rotterdam.diesel-german.barge", "700", day=day, forward=4, quality={"cfpp": Decimal(-13)})
    assert (price("rotterdam.diesel-german.barge", mild, day=day) is not None) is counts


@pytest.mark.parametrize(("forward", "counts"), [(1, False), (2, True), (12, True), (13, False)])
def test_jet_barge_loading_skips_weekends(forward, counts):
    deals = [deal("ara.jet.barge", "700", forward=forward) for _ in range(3)]
    assert (price("ara.jet.barge", *deals) is not None) is counts


def test_the_hsfo_average_weighs_both_windows_by_volume():
    deals = [
        deal(HSFO_AVERAGE, "400", 1000, at="11:00", forward=7),
        deal(HSFO_AVERAGE, "404", 3000, at="16:45", forward=7, location="europoort"),
    ]
    assert price(HSFO_AVERAGE, *deals) == "403.00"


@pytest.mark.parametrize(
    ("terms", "counts"),
    [
        ({"at": "11:30"}, True),
        ({"at": "11:31"}, False),
        ({"at": "15:44"}, False),
        ({"at": "11:20", "received": "11:30:01"}, False),
        ({"at": "16:00", "received": "16:45"}, True),
        ({"at": "16:00", "received": "16:45:01"}, False),
        ({"day": TUESDAY, "at": "16:00", "forward": 3}, True),
        ({"day": WEDNESDAY, "at": "11:15", "forward": 3}, True),
        ({"day": WEDNESDAY, "at": "16:00", "forward": 4}, False),
        ({"day": THURSDAY, "at": "11:15", "forward": 4}, False),
        ({"day": FRIDAY, "at": "11:15", "forward": 5}, True),
        ({"day": MONDAY, "forward": 16}, False),
        ({"source": "Onlooker Oil"}, False),
        ({"source": "Maas Broking", "broker": "Maas Broking"}, True),
        ({"quality": {"vanadium": Decimal(301)}}, False),
    ],
)
def test_what_the_hsfo_average_takes(terms, counts):
    traded = deal(HSFO_AVERAGE, "400", **{"forward": 7} | terms)
    [result] = results(HSFO_AVERAGE, traded, day=traded.traded_at.date())
    assert ((result.basis, shown(result)) == ("deals", "400.00")) is counts


def test_with_no_deal_in_its_windows_the_hsfo_average_is_the_barge_midpoint():
    deals = [deal("rotterdam.hsfo.barge", each, at="14:00", forward=7) for each in ("400", "403")]
    [result] = results(HSFO_AVERAGE, *deals)
    assert (shown(result), result.basis) == ("401.50", "fallback")


def test_every_product_series_cites_its_guide():
    products = [each.rules for each in CATALOGUE if REPORTS & set(each.rules.reports)]
    assert products
    assert [rules.name for rules in products if not (rules.source and rules.region)] == []


def invented_inputs(code):
    rules = CATALOGUE.on(code, WEDNESDAY).rules
    if isinstance(rules, External):
        periods = [""]
        if code == "ice.brent.half-months":
            periods = [each.period for each in japan_forward()]
        elif code.startswith(("ice.", "dubai.")):
            periods = ["2025-04", "2025-05", "2025-06"]
        return [value(code, "10", period) for period in periods]
    if not isinstance(rules, Assessed):
        return []
    volume = rules.size.min if rules.size else 1000
    forward = rules.delivery_days.min if rules.delivery_days else 7
    return [
        deal(code, "500", volume, forward=forward, period=result.period, index=rules.differential_to or "")
        for result in results(code)
        for _ in range(3)
    ]


def test_a_days_inputs_price_both_reports_whole():
    products = {each.series for each in CATALOGUE if REPORTS & set(each.rules.reports)}
    codes = sorted(code for code in products if CATALOGUE.on(code, WEDNESDAY))
    inputs = [each for code in codes for each in invented_inputs(code)]
    deals = [each for each in inputs if isinstance(each, Submission)]
    values = [each for each in inputs if isinstance(each, Observation)]
    drafts = list(Desk(CATALOGUE, deals, values).calculate(WEDNESDAY, WEDNESDAY, codes))
    assert len(drafts) > 150
    unpriced = [
        draft.case.version.series for draft in drafts if any(each.value is None for each in draft.results)
    ]
    assert unpriced == []
