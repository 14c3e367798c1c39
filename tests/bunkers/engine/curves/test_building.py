from datetime import date
from decimal import Decimal

import pytest

from bunkers.engine.assessments import needs
from bunkers.engine.cases import Status
from bunkers.engine.desk import Desk
from tests.bunkers.engine.bench import (
    DAY,
    MARKET,
    ahead,
    bid,
    catalogue,
    deal,
    decision,
    drafted,
    figures,
    forward,
    judgement,
    offer,
    reasons,
    value,
)

MONTHS = [f"2025-{month:02}" for month in range(4, 10)]
EXTERNALS = ["swaps", "assessed", "gasoil", "brent USD/bbl", "spot", "gasoil_spot", "brent_spot USD/bbl"]
RISING = dict(zip(MONTHS, (99, 100, 101, 104, 108, 110), strict=True))


def book(keys="", months=6):
    return catalogue(f'method = "curve"\nquotes = "swaps"\nmonths = {months}\n{keys}', EXTERNALS)


def curve(quotes, keys="", values=(), deals=(), months=6, **people):
    return drafted(book(keys, months), deals, [*forward("swaps", quotes), *values], **people)


def monthly(draft):
    return [result.value for result in draft.results if result.period in MONTHS]


def point(draft, period):
    return next(result for result in draft.results if result.period == period)


def test_a_curve_has_24_months_and_every_whole_quarter_and_year():
    names = list(figures(curve({"2025-04": 500}, months=24)))
    assert (names[0], names[23]) == ("2025-04", "2027-03")
    assert " ".join(names[24:]) == "2025-Q2 2025-Q3 2025-Q4 2026-Q1 2026-Q2 2026-Q3 2026-Q4 2027-Q1 2026"


def test_a_quarter_that_has_begun_is_not_on_the_curve():
    day = date(2025, 4, 30)
    draft = drafted(
        book(), values=forward("swaps", {"2025-Q2": 1, "2025-04": 2, "2025-05": 500}, day), day=day
    )
    assert figures(draft) == dict.fromkeys([*MONTHS[1:], "2025-10", "2025-Q3"], "500.00")


@pytest.mark.parametrize("proxy", ["gasoil", "brent"])
def test_a_strip_is_shaped_in_proportion_to_the_proxy(proxy):
    draft = curve({"2025-Q2": 600}, f'proxies = ["{proxy}"]', forward(proxy, RISING))
    assert monthly(draft)[:3] == [594, 600, 606]
    april = point(draft, "2025-04")
    assert april.basis == "strip_shape"
    assert [(role, each.period) for role, each in april.sources] == [
        ("quote", "2025-Q2"),
        ("proxy", "2025-04"),
    ]
    assert april.statistics["proxy"] == proxy
    assert [point(draft, each).basis for each in ("2025-Q2", "2025-Q3")] == ["quote", "strip"]


@pytest.mark.parametrize(("proxy", "tail"), [("gasoil", [609, 613, 615]), ("brent", [624, 648, 660])])
def test_beyond_the_quotes_the_last_spread_or_ratio_is_held(proxy, tail):
    draft = curve({"2025-Q2": 600}, f'proxies = ["{proxy}"]', forward(proxy, RISING))
    assert monthly(draft)[3:] == tail
    assert point(draft, "2025-09").basis == "spread"


def test_across_a_gap_the_spread_moves_evenly():
    draft = curve({"2025-05": 500, "2025-08": 538}, 'proxies = ["gasoil"]', forward("gasoil", RISING))
    assert monthly(draft) == [499, 500, 511, 524, 538, 540]


def test_with_no_proxy_a_gap_is_straight_and_the_ends_are_level():
    assert monthly(curve({"2025-05": 500, "2025-08": 530})) == [500, 500, 510, 520, 530, 530]


def test_with_no_proxy_or_history_strips_join_smoothly():
    # Slopes of 1, 2, 3, 2 and 1 steps put the quarters' means 19/3 steps apart.
    assert monthly(curve({"2025-Q2": 500, "2025-Q3": 519})) == [496, 499, 505, 514, 520, 523]


def test_with_no_proxy_the_previous_curve_lends_its_shape():
    draft = curve({"2025-Q2": 105}, values=forward("price", RISING, ahead(-1)))
    assert monthly(draft)[:4] == [Decimal("103.95"), 105, Decimal("106.05"), Decimal("109.05")]
    assert "the curve of 2025-03-11" in point(draft, "2025-04").explanation[0]


@pytest.mark.parametrize(("age", "april"), [(10, 99), (11, 100)])
def test_a_curve_over_ten_days_old_lends_nothing(age, april):
    assert monthly(curve({"2025-Q2": 100}, values=forward("price", RISING, ahead(-age))))[0] == april


def test_a_proxy_with_only_strips_is_filled_before_it_lends_its_shape():
    proxy = forward("gasoil", {"2025-Q2": 500, "2025-Q3": 519})
    assert monthly(curve({"2025-04": 596}, 'proxies = ["gasoil"]', proxy)) == [596, 599, 605, 614, 620, 623]


def test_a_proxy_that_ends_early_leaves_no_step():
    proxy = forward("gasoil", {"2025-04": 100, "2025-05": 103})
    assert monthly(curve({"2025-04": 500}, 'proxies = ["gasoil"]', proxy)) == [500, *[503] * 5]


def test_prices_around_zero_are_shaped_by_spread():
    proxy = forward("gasoil", {"2025-04": -1, "2025-05": 0, "2025-06": 1})
    assert monthly(curve({"2025-Q2": -10}, 'proxies = ["gasoil"]', proxy))[:3] == [-11, -10, -9]


def test_a_month_in_a_quarter_in_a_year():
    flat = forward("gasoil", {"2025-04": 100, "2026": 100})
    draft = curve({"2026-01": 530, "2026-Q1": 520, "2026": 505}, 'proxies = ["gasoil"]', flat, months=24)
    assert [point(draft, f"2026-{month:02}").value for month in range(1, 13)] == [530, 515, 515, *[500] * 9]


def test_a_strip_that_runs_past_the_last_month_still_sets_its_first_months():
    draft = curve({"2025-Q3": 644}, 'proxies = ["gasoil"]', forward("gasoil", RISING), months=5)
    assert monthly(draft)[3:] == [624, 648]
    assert list(figures(draft)) == [*MONTHS[:5], "2025-Q2"]


def test_judgement_then_assessment_then_market_then_recorded_quote():
    draft = curve(
        dict.fromkeys(MONTHS[:4], 501),
        f'assessment = "assessed"\n{MARKET}',
        forward("assessed", dict.fromkeys(MONTHS[:2], 503)),
        [deal(502, period=month) for month in MONTHS[:3]],
        judgements=[judgement(504, period="2025-04")],
    )
    assert monthly(draft)[:4] == [504, 503, 502, 501]
    assert [result.basis for result in draft.results[:4]] == ["judgement", "assessment", "quote", "quote"]
    assert [result.judged for result in draft.results[:2]] == ["overruled", "none"]
    assert [use.included for result in draft.results for use in result.uses] == [False, False, True]


def test_deals_are_weighted_and_bids_and_offers_give_their_middle():
    deals = [
        deal(500, 1000, period="2025-04"),
        deal(504, 3000, period="2025-04"),
        deal(900, period="2025-04"),
        bid(505, period="2025-05"),
        bid(507, period="2025-05"),
        offer(510, period="2025-05"),
        bid(600, period="2025-06"),
        deal(700, period="2031"),
    ]
    draft = curve({}, MARKET, deals=deals, decisions=[decision(100, "exclude", 3)])
    assert monthly(draft)[:3] == [503, Decimal("508.5"), Decimal("508.5")]
    assert reasons(draft) == ["", "", "decision", "", "", "", "", "period"]
    assert [use.included for use in point(draft, "2025-05").uses] == [False, True, True]
    assert point(draft, "2025-04").statistics["volume_total"] == "4000"


def test_a_curves_deals_are_screened():
    draft = curve({}, MARKET, deals=[deal(500, period="2025-04", buyer="Alder", seller="Alder")])
    assert [flag.code for flag in draft.open_flags] == ["affiliates"]


@pytest.mark.parametrize(("june", "status"), [("500.01", Status.READY), ("500.02", Status.NEEDS_REVIEW)])
def test_the_mean_of_quoted_months_must_round_to_their_quoted_strip(june, status):
    assert curve({"2025-04": 500, "2025-05": 500, "2025-06": june, "2025-Q2": 500}).status is status


def test_a_contradiction_names_its_inputs_and_no_analysis_lifts_it():
    quotes = {"2025-04": 490, "2025-05": 491, "2025-06": 492, "2025-Q2": 500}
    draft = curve(quotes, analysed=["contradiction", "abnormal_move"])
    (flag,) = draft.flags
    assert (flag.code, flag.period, flag.deal) == ("contradiction", "2025-Q2", None)
    assert all(f"{period} at {price}.00" in flag.message for period, price in quotes.items())
    assert {draft.status_of(result) for result in draft.results} == {Status.NEEDS_REVIEW}
    assert curve(quotes, judgements=[judgement(491, period="2025-Q2")]).status is Status.READY


@pytest.mark.parametrize(("best_bid", "codes"), [("500", []), ("500.01", ["contradiction"])])
def test_a_bid_above_the_offer_is_a_contradiction(best_bid, codes):
    draft = curve({}, MARKET, deals=[bid(best_bid, period="2025-04"), offer(500, period="2025-04")])
    assert [flag.code for flag in draft.flags] == codes


@pytest.mark.parametrize(
    ("today", "moved"), [("550", False), ("550.01", True), ("450", False), ("449.99", True)]
)
def test_an_abnormal_move_waits_for_an_analysis(today, moved):
    yesterday = forward("price", {"2025-04": 500}, ahead(-1))
    draft = curve({"2025-04": today}, values=yesterday)
    assert draft.status is (Status.NEEDS_REVIEW if moved else Status.READY)
    assert [flag.evidence["previous"] for flag in draft.flags] == ["500"] * moved
    assert curve({"2025-04": today}, values=yesterday, analysed=["abnormal_move"]).status is Status.READY


def test_with_nothing_to_build_from_every_period_says_what_is_missing():
    draft = curve(
        {}, 'proxies = ["gasoil"]', [*forward("gasoil", RISING), *forward("price", RISING, ahead(-1))]
    )
    assert [result.value for result in draft.results] == [None] * 8
    assert draft.problems == ["Missing input: a forward price of swaps."]


def test_a_deal_without_its_index_is_a_missing_input():
    draft = curve({"2025-05": 500}, MARKET, deals=[deal(5, period="2025-04", index="gasoil")])
    assert draft.problems == ["Missing input: gasoil."]


def test_quotes_in_another_unit_are_not_taken_as_the_curves_own():
    draft = curve({}, 'assessment = "brent"', forward("brent", RISING))
    assert draft.status is Status.MISSING_INPUT
    assert (
        draft.results[0].explanation[0] == "brent is left out: it is in USD/bbl, and the curve is in USD/t."
    )


SPOTS = """proxies = ["gasoil", "brent"]
spot = "spot"
proxy_spots = { gasoil = "gasoil_spot", brent = "brent_spot" }
min_history = 3
"""


def history(series, prices, period=""):
    return [value(series, price, ahead(day - len(prices)), period) for day, price in enumerate(prices)]


def test_with_no_quote_the_mean_spot_spread_is_added_to_the_proxy():
    spots = [*history("spot", [999, 510, 530]), *history("gasoil_spot", [100, 110])]
    draft = curve({}, SPOTS, [*forward("gasoil", RISING), *spots, value("spot", 1), value("gasoil_spot", 1)])
    assert monthly(draft) == [514, 515, 516, 519, 523, 525]
    assert draft.results[0].basis == "spot_relation"
    assert "+415 to gasoil_spot on average over 2 days" in draft.results[0].explanation[0]


def test_spot_prices_in_another_unit_give_a_ratio():
    spots = [*history("spot", [590, 610]), *history("brent_spot", [90, 110])]
    values = [*forward("gasoil", RISING), *forward("brent", RISING), *spots]
    assert monthly(curve({}, SPOTS, values))[:3] == [594, 600, 606]


@pytest.mark.parametrize(("age", "status"), [(60, Status.READY), (61, Status.MISSING_INPUT)])
def test_the_spot_relation_keeps_to_its_window(age, status):
    spots = [value("spot", 500, ahead(-age)), value("gasoil_spot", 100, ahead(-age))]
    assert curve({}, SPOTS, [*forward("gasoil", RISING), *spots]).status is status


@pytest.mark.parametrize(
    ("keys", "names", "period"),
    [
        (SPOTS, ("spot", "gasoil_spot", "brent_spot"), ""),
        ('proxies = ["gasoil", "brent"]\nmin_history = 3', ("swaps", "gasoil", "brent"), "2025-04"),
    ],
)
def test_the_proxy_is_the_candidate_whose_changes_correlate_best(keys, names, period):
    def chosen(days):
        # Changes of (1, 2, 3), (3, 2, 1) and (1, 3, 2) correlate with the first at -1 and 0.5.
        prices = ([500, 501, 503, 506], [100, 103, 105, 106], [70, 71, 74, 76])
        past = [
            each
            for name, row in zip(names, prices, strict=True)
            for each in history(name, row[:days], period)
        ]
        today = [*forward("gasoil", RISING), *forward("brent", RISING)]
        return curve({"2025-Q2": 510}, keys, [*today, *past]).results[0]

    assert (chosen(4).statistics["proxy"], chosen(4).statistics["correlation"]) == ("brent", "0.5000")
    assert "gasoil -1.0000 over 3 changes; brent 0.5000 over 3 changes" in chosen(4).explanation[1]
    assert chosen(3).statistics["proxy"] == "gasoil"
    assert "the first listed" in chosen(3).explanation[1]


def test_history_is_before_the_day_and_waits_for_no_draft():
    wanted = list(needs(book(SPOTS).on("price", DAY), DAY))
    assert {need.series for need in wanted if need.waits} == {"swaps", "gasoil", "brent"}
    assert all(need.last < DAY and (need.latest or need.period == "") for need in wanted if not need.waits)


def test_a_differential_is_the_difference_of_its_published_legs_and_follows_a_changed_swap():
    keys = """[series.differential]
    method = "formula"
    formula = "fuel - crude * 6.35"
    inputs = { fuel = "price", crude = "brent" }"""

    def april(swap):
        values = [*forward("swaps", {"2025-Q2": swap}), *forward("brent", RISING)]
        (draft,) = Desk(book(f'proxies = ["brent"]\n{keys}'), values=values).calculate(
            DAY, DAY, ["differential"]
        )
        return figures(draft)["2025-04"]

    assert (april(600), april(700)) == ("-34.65", "64.35")
