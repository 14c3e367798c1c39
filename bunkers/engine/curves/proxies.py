"""Which market stands in for this one, and how their spot prices have stood to each other."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from fractions import Fraction
from itertools import pairwise
from math import isqrt
from typing import NamedTuple

from bunkers.engine import numbers
from bunkers.engine.cases import Case, Value
from bunkers.engine.curves import horizon
from bunkers.engine.curves.quotes import Sources
from bunkers.engine.methodology import Curve
from bunkers.engine.needs import Need

CORRELATION_DECIMALS = 4


class Choice(NamedTuple):
    """The proxy, the sentence that says why, and the figures that are published with each price."""

    proxy: str
    reason: str
    statistics: dict[str, str | int]


class SpotRelation(NamedTuple):
    """This market's price is the proxy's times `ratio`, plus `spread`."""

    ratio: Fraction
    spread: Fraction
    description: str
    sources: Sources


class _Correlation(NamedTuple):
    """The coefficient is irrational. Its square, with its sign, is exact and ranks in the same order."""

    signed_square: Fraction
    changes: int

    def __str__(self) -> str:
        scale = 10**CORRELATION_DECIMALS
        size = (isqrt(abs(self.signed_square) * 4 * scale**2 // 1) + 1) // 2
        coefficient = Fraction(size if self.signed_square >= 0 else -size, scale)
        return format(numbers.rounded(coefficient, CORRELATION_DECIMALS), "f")


def needs(series: str, rules: Curve, day: date) -> Iterator[Need]:
    """The histories that choose among proxies and relate spot prices."""
    first, last = _window(rules, day)
    if rules.spot and rules.proxy_spots:
        for code in sorted({rules.spot, *rules.proxy_spots.values()}):
            yield Need(code, first, last, period="", waits=False)
    if len(rules.proxies) > 1 and not _by_spot(rules):
        for code in (*_own(series, rules), *rules.proxies):
            yield Need(code, first, last, period=horizon.front_month(day).name, waits=False)


def choose(case: Case, rules: Curve, candidates: Sequence[str]) -> Choice:
    """The candidate whose daily changes correlate best, or the first when none has enough history."""
    if len(candidates) == 1:
        which = "listed" if len(rules.proxies) == 1 else "with the day's inputs"
        return Choice(
            candidates[0], f"The proxy is {candidates[0]}, the only one {which}.", {"proxy": candidates[0]}
        )
    if _by_spot(rules):
        subject, own = "spot prices", _history(case, rules, rules.spot, "")
        theirs = {code: _history(case, rules, rules.proxy_spots[code], "") for code in candidates}
    else:
        subject, own = horizon.front_month(case.date).name, {}
        for code in _own(case.version.series, rules):
            own |= _history(case, rules, code, subject)
        theirs = {code: _history(case, rules, code, subject) for code in candidates}
    measured = {
        code: found for code in candidates if (found := _correlation(own, theirs[code], rules.min_history))
    }
    window = f"in the last {rules.window_days} days"
    if not measured:
        reason = (
            f"The proxy is {candidates[0]}, the first listed: no candidate has {rules.min_history} "
            f"daily changes of {subject} {window} that can be correlated."
        )
        return Choice(candidates[0], reason, {"proxy": candidates[0]})
    best = max(measured, key=lambda code: measured[code].signed_square)
    figures = "; ".join(
        f"{code} {measured[code]} over {measured[code].changes} changes"
        if code in measured
        else f"{code} has too little history"
        for code in candidates
    )
    return Choice(
        best,
        f"The proxy is {best}, by the correlation of daily changes of {subject} {window}: {figures}.",
        {"proxy": best, "correlation": str(measured[best]), "correlation_changes": measured[best].changes},
    )


def spot_relation(case: Case, rules: Curve, proxy: str) -> SpotRelation | None:
    """None without a day that has both spot prices, each in the unit of its own curve."""
    other = rules.proxy_spots.get(proxy)
    own, theirs = _history(case, rules, rules.spot, ""), _history(case, rules, other, "")
    days = sorted(own.keys() & theirs.keys())
    if not days:
        return None
    last, their_last = own[days[-1]], theirs[days[-1]]
    forward_units = {each.unit for each in horizon.values_on(case, proxy, case.date).values()}
    if last.unit not in ("", rules.unit) or (their_last.unit and forward_units - {"", their_last.unit}):
        return None
    mean, their_mean = (numbers.mean(_figures(history, days)) for history in (own, theirs))
    over = (
        f"on {days[0]}"
        if len(days) == 1
        else f"on average over {len(days)} days from {days[0]} to {days[-1]}"
    )
    sources = (("spot", last), ("proxy_spot", their_last))
    if their_last.unit in ("", rules.unit):
        spread = mean - their_mean
        words = f"{rules.spot} stood at {numbers.trimmed(spread, 6):+f} to {other} {over}"
        return SpotRelation(Fraction(1), spread, words, sources)
    if their_mean <= 0:
        return None
    ratio = mean / their_mean
    words = f"{rules.spot} was {numbers.trimmed(ratio, 6):f} times {other} {over}"
    return SpotRelation(ratio, Fraction(), words, sources)


def _window(rules: Curve, day: date) -> tuple[date, date]:
    return day - timedelta(days=rules.window_days), day - timedelta(days=1)


def _by_spot(rules: Curve) -> bool:
    """All candidates are measured on one footing, so spot prices serve only when each has them."""
    return bool(rules.spot) and all(code in rules.proxy_spots for code in rules.proxies)


def _own(series: str, rules: Curve) -> list[str]:
    """Where this market's past forward prices are found, the weakest first."""
    return [code for code in (series, rules.quotes, rules.assessment) if code]


def _history(case: Case, rules: Curve, series: str | None, period: str) -> dict[date, Value]:
    first, last = _window(rules, case.date)
    values = case.values_of(series)
    return {each.date: each for each in values if each.period == period and first <= each.date <= last}


def _figures(history: dict[date, Value], days: Sequence[date]) -> list[Fraction]:
    return [numbers.exact(value) for day in days if (value := history[day].value) is not None]


def _correlation(one: dict[date, Value], other: dict[date, Value], fewest: int) -> _Correlation | None:
    """Pearson's, of the changes between the days that both have. None if they are too few or never vary."""
    days = sorted(one.keys() & other.keys())
    if len(days) - 1 < fewest:
        return None
    ours, theirs = (_centred_changes(_figures(history, days)) for history in (one, other))
    together = numbers.total(x * y for x, y in zip(ours, theirs, strict=True))
    apart = numbers.total(x * x for x in ours) * numbers.total(y * y for y in theirs)
    return _Correlation(together * abs(together) / apart, len(ours)) if apart else None


def _centred_changes(prices: Sequence[Fraction]) -> list[Fraction]:
    changes = [after - before for before, after in pairwise(prices)]
    mean = numbers.mean(changes)
    return [change - mean for change in changes]
