from benchmarks.screening import FIRST_SEED, simulate
from bunkers.engine.surveillance import PATTERNS


def test_every_planted_pattern_is_found():
    year = simulate(FIRST_SEED, plant=True)
    assert [pattern for pattern in PATTERNS if not year.found(pattern)] == []


def test_an_honest_market_is_flagged_no_more_than_the_docs_say():
    year = simulate(FIRST_SEED, plant=False)
    assert year.counts["deals"] > 2500
    assert year.counts["flagged"] < 0.07 * year.counts["deals"]
    assert len(year.alerts) <= 5
