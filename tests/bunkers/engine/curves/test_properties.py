"""Random curves, quoted at random in months, quarters and years that overlap."""

from decimal import ROUND_HALF_UP, Decimal
from itertools import pairwise

from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from bunkers.engine.assessments import assess
from bunkers.engine.cases import Status
from tests.bunkers.engine.bench import DAY, MARKET, ahead, catalogue, deal, drafted, forward

CENT = Decimal("0.01")
MONTHS = [f"{2025 + month // 12}-{month % 12 + 1:02}" for month in range(3, 27)]
QUARTERS = {
    f"{MONTHS[at][:4]}-Q{int(MONTHS[at][5:]) // 3 + 1}": MONTHS[at : at + 3] for at in range(0, 24, 3)
}
PARTS = {month: [month] for month in MONTHS} | QUARTERS | {"2026": MONTHS[9:21]}
BOOK = catalogue(
    f'method = "curve"\nquotes = "swaps"\nproxies = ["gasoil", "brent"]\n{MARKET}',
    ["swaps", "gasoil", "brent USD/bbl"],
)
quick = settings(max_examples=60, derandomize=True, deadline=None, database=None)
dollars = st.integers(-200, 900)


@st.composite
def true_curves(draw):
    """Every strip's mean is a whole number of cents, so that any choice of its quotes is consistent."""
    unit = draw(st.sampled_from([Decimal("0.12"), Decimal("1.08")]))
    months = {month: draw(dollars) * unit for month in MONTHS}
    return {period: sum(months[month] for month in parts) / len(parts) for period, parts in PARTS.items()}


@st.composite
def lenders(draw):
    """Some periods of a proxy in either unit, of the previous curve, or of nothing."""
    values = []
    for series, day in (("gasoil", DAY), ("brent", DAY), ("price", ahead(-1))):
        periods = draw(st.sampled_from([[], MONTHS, MONTHS[:5], list(QUARTERS)]))
        floor = draw(st.sampled_from([0, 201]))
        values += forward(series, {period: floor + draw(dollars) for period in periods}, day)
    return values


some_periods = st.lists(st.sampled_from(list(PARTS)), min_size=1, max_size=20, unique=True)


def built(quotes, values):
    """Every other quote is a deal, and the rest are recorded values."""
    pairs = list(quotes.items())
    deals = [deal(price, period=period) for period, price in pairs[::2]]
    return drafted(BOOK, deals, [*forward("swaps", dict(pairs[1::2])), *values])


@quick
@given(true_curves(), some_periods, lenders())
def test_every_quote_is_kept_and_every_strip_is_the_mean_of_its_months(truth, quoted, values):
    results = built({period: truth[period] for period in quoted}, values).results
    curve = {result.period: result.value for result in results}
    assert list(curve) == list(PARTS)
    assert {result.status for result in results} == {Status.READY}
    for period, parts in PARTS.items():
        total = sum(curve[month] for month in parts)
        assert curve[period] == (total / len(parts)).quantize(CENT, ROUND_HALF_UP)
        assert period not in quoted or total == truth[period] * len(parts)


@quick
@given(true_curves(), some_periods, lenders(), st.randoms(use_true_random=False))
def test_the_order_of_the_inputs_changes_nothing(truth, quoted, values, random):
    draft = built({period: truth[period] for period in quoted}, values)
    deals, held = (tuple(random.sample(each, len(each))) for each in (draft.case.deals, draft.case.values))
    assert assess(replace(draft.case, deals=deals, values=held)) == draft.results


@quick
@given(true_curves(), some_periods, st.sampled_from([*QUARTERS, "2026"]), st.data())
def test_contradictory_quotes_are_always_refused(truth, others, strip, data):
    inside = []
    for quarter, months in QUARTERS.items():
        if set(months) <= set(PARTS[strip]):
            inside += [quarter] if quarter != strip and data.draw(st.booleans()) else months
    quotes = {period: truth[period] for period in (*others, *inside)}
    quotes[strip] = truth[strip] + CENT * data.draw(st.integers(-500, 500).filter(bool))
    draft = built(quotes, [])
    assert {result.status for result in draft.results} == {Status.NEEDS_REVIEW}
    assert strip in {flag.period for flag in draft.flags if flag.code == "contradiction"}


@quick
@given(true_curves(), some_periods, st.lists(st.integers(300, 900), min_size=24, max_size=24))
def test_after_the_last_quote_the_curve_moves_only_as_its_proxy_does(truth, quoted, levels):
    proxy = dict(zip(MONTHS, levels, strict=True))
    draft = built({period: truth[period] for period in quoted}, forward("gasoil", proxy))
    curve = {result.period: result.value for result in draft.results}
    last = max(PARTS[period][-1] for period in quoted)
    tail = list(pairwise(month for month in MONTHS if month >= last))
    assert [curve[b] - curve[a] for a, b in tail] == [proxy[b] - proxy[a] for a, b in tail]
