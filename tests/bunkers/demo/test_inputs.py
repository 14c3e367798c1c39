from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from itertools import pairwise
from statistics import correlation

import pytest

from bunkers.catalogue import loader
from bunkers.demo import sheets
from bunkers.demo.inputs import Inventor
from bunkers.engine import periods
from bunkers.engine.cases import Status
from bunkers.engine.desk import Desk
from bunkers.engine.methodology import External
from bunkers.sheets.deals import read_deals
from bunkers.sheets.options import NO_OPTIONS

BOOK = loader.load(loader.built_in())
FRIDAY, MONDAY = date(2028, 3, 31), date(2028, 4, 3)
"""The last day of a week, a month and a quarter, and the first of the next."""


@pytest.fixture(scope="module")
def drafts():
    """The whole catalogue on both days, after the history that its CO2 prices look back on."""
    inventor, before = Inventor(BOOK), FRIDAY - timedelta(days=7)
    history = inventor.history(
        before, FRIDAY - timedelta(days=1), ["ara.b30-fame.co2", "ara.vlsfo.co2", "ara.mgo.co2"]
    )
    values = [
        each for day in periods.days(before, MONDAY) for each in inventor.values(day, opening=day == before)
    ]
    deals = inventor.deals(FRIDAY) + inventor.deals(MONDAY)
    found = Desk(BOOK, deals, history + values).calculate(FRIDAY, MONDAY)
    return {(draft.series, draft.case.date): draft for draft in found}


def test_every_series_that_is_due_gets_a_price_and_no_flag(drafts):
    unpriced = {key: draft.problems for key, draft in drafts.items() if draft.status is not Status.READY}
    assert unpriced == {}
    assert all(result.value is not None for draft in drafts.values() for result in draft.results)
    assert [key for key, draft in drafts.items() if draft.flags] == []


def test_those_days_make_every_series_due(drafts):
    rules = {code: BOOK.on(code, MONDAY).rules for code in BOOK.versions}
    published = {code for code, each in rules.items() if not isinstance(each, External) or each.carried}
    assert {code for code, _ in drafts} == published


@pytest.mark.parametrize(
    ("code", "least", "most"),
    [
        ("singapore.vlsfo.dob", 400, 800),
        ("singapore.jet.cargo", 70, 130),
        ("south-china.hsfo180.sts", 2500, 5000),
        ("nwe.diesel-french.fob", 550, 950),
        ("mideast-gulf.naphtha.lr2", 450, 850),
        ("singapore.gasoil5000.crack", 8, 28),
        ("ara.b30-fame.dob", 550, 950),
        ("nwe.lng-bunker.vlsfo-equivalent", 450, 900),
        ("new-york.mgo.less-ulsd", -40, 20),
    ],
)
def test_prices_come_out_at_levels_that_the_trade_knows(drafts, code, least, most):
    assert least < drafts[code, FRIDAY].results[0].value < most


def test_a_curve_is_quoted_in_part_and_built_from_there(drafts):
    results = drafts["nwe.vlsfo.curve", FRIDAY].results
    assert "quote" in {result.basis for result in results} != {"quote"}
    assert results[0].value > results[23].value


def test_markets_move_together_and_by_little_in_a_day():
    days = [day for day in periods.days(date(2025, 1, 1), date(2025, 12, 31)) if day.weekday() < 5]
    inventor = Inventor(BOOK)
    fuel, gasoil = ([inventor.price(code, day) for day in days] for code in ("ara.vlsfo.dob", "suez.mgo.dob"))
    assert correlation(list(map(int, fuel)), list(map(int, gasoil))) > 0.6
    assert max(abs(after / before - 1) for before, after in pairwise(fuel)) < Decimal("0.06")


def test_a_seed_fixes_the_inputs_whatever_else_is_asked_for():
    code = ["singapore.vlsfo.dob"]
    alone = Inventor(BOOK, seed=3).deals(FRIDAY, code)
    assert alone[0] in Inventor(BOOK, seed=3).deals(FRIDAY)
    assert alone == Inventor(BOOK, seed=3).deals(FRIDAY, code) != Inventor(BOOK, seed=4).deals(FRIDAY, code)


def test_a_market_that_is_open_at_present_has_reported_its_deals():
    present = datetime(2028, 3, 31, 3, tzinfo=UTC)
    deals = Inventor(BOOK, present=present).deals(FRIDAY, ["singapore.vlsfo.dob"])
    assert max(deal.received_at for deal in deals) <= present


def test_a_sheet_of_a_day_reads_back_as_it_was_made():
    made = Inventor(BOOK).deals(FRIDAY)
    read = read_deals(sheets.of_deals(made), catalogue=BOOK, options=NO_OPTIONS).accepted("deals.csv")
    for deal in read:
        deal.row = None
    assert list(read) == made
