"""Five patterns that one day hides. They raise alerts, and change no price."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from fractions import Fraction
from functools import cached_property
from itertools import groupby
from statistics import median
from typing import NamedTuple

from msgspec.structs import replace

from bunkers.engine import assessments, numbers
from bunkers.engine.cases import Case, Deal, Result, Status
from bunkers.engine.companies import Register
from bunkers.engine.methods.deals import COUNTED_IN_VOLUME
from bunkers.engine.selection import Candidate, select

PATTERNS = {
    "concentration": "One company on one side of most volume",
    "price_pressure": "One company moves the price the same way",
    "cutoff_bunching": "Deals bunched before the cut-off",
    "standing_judgement": "A price set by judgement day after day",
    "leaning_exclusions": "One person's exclusions lean one way",
}
WINDOW_DAYS = 20
RUN_DAYS = 5
FEWEST_DEALS = 10
LEAST_MOVE = Fraction(5, 10_000)
LAST_MINUTES = 15
BUNCH_DEALS = 2
BUNCH_DAYS = 3
NEAREST_DEALS = 3
BUNCH_DISTANCE = Fraction(5, 1000)
LEANING_DAYS = 90
FEWEST_EXCLUSIONS = 6
LEANING_SHARE = Fraction(9, 10)
_WAYS = {1: "up", -1: "down"}


class Finding(NamedTuple):
    """A pattern, and the days that show it. `about` is what tells it from others of its kind in a series."""

    pattern: str
    about: str
    first_day: date
    last_day: date
    message: str
    evidence: dict[str, str]
    series: str = ""
    period: str = ""
    company: str = ""
    person: int | None = None

    @property
    def matter(self) -> tuple[str, str, str, str]:
        """Findings on one matter whose days overlap are one episode."""
        return self.pattern, self.series, self.period, self.about


class Removal(NamedTuple):
    """A decision to exclude a deal: who proposed and approved it, and what it added to the price."""

    decision: int
    date: date
    people: tuple[int, ...]
    effect: Fraction


@dataclass
class Day:
    """One published price with all that it rests on. What is worked out from it is kept."""

    case: Case
    result: Result
    cutoff: datetime | None
    register: Register

    def __post_init__(self) -> None:
        self._moves: dict[str, Fraction] = {}

    @cached_property
    def trades(self) -> list[Candidate]:
        """The deals that count towards the market's volume, each once."""
        period = self.result.period
        return [
            each
            for each in select(self.case, [period])[period]
            if each.deal.kind == "deal" and set(each.reasons) <= COUNTED_IN_VOLUME
        ]

    def parties(self, deal: Deal) -> tuple[str, str]:
        return self.register.identity(deal.buyer), self.register.identity(deal.seller)

    @cached_property
    def companies(self) -> set[str]:
        """The named parties of the deals that were used."""
        used = (use.deal for use in self.result.uses if use.included and use.deal.kind == "deal")
        return {company for deal in used for company in self.parties(deal) if company}

    def move(self, company: str) -> Fraction:
        """The price less what it would be without a company's deals. Zero if there would be no price."""
        if company not in self._moves:
            others = tuple(
                deal for deal in self.case.deals if deal.kind != "deal" or company not in self.parties(deal)
            )
            self._moves[company] = Fraction()
            for without in assessments.assess(replace(self.case, deals=others)):
                priced = without.period == self.result.period and without.status is Status.READY
                if priced and without.value is not None and self.result.value is not None:
                    self._moves[company] = numbers.exact(self.result.value) - numbers.exact(without.value)
        return self._moves[company]

    def pushed(self, company: str) -> int:
        """The way in which a company moved the price, or 0 if it was by too little to matter."""
        if company not in self.companies or not self.result.value:
            return 0
        move = self.move(company)
        return _sign(move) if abs(move) >= LEAST_MOVE * abs(numbers.exact(self.result.value)) else 0

    @cached_property
    def last_minute(self) -> list[tuple[int, int]]:
        """The deals that arrived just before the cut-off at a price away from the day's, each with its way.

        A market moves during the day, so the price must also be away from the deals nearest to it in time.
        """
        if self.cutoff is None:
            return []
        start = self.cutoff - timedelta(minutes=LAST_MINUTES)
        priced = [(each.deal, each.price) for each in self.trades if each.price is not None]
        earlier = [(deal.traded_at, price) for deal, price in priced if deal.received_at < start]
        found = []
        for deal, price in priced:
            if earlier and start <= deal.received_at <= self.cutoff:
                nearest = [
                    figure for _, figure in sorted((abs(at - deal.traded_at), each) for at, each in earlier)
                ]
                levels = median(nearest), median(nearest[:NEAREST_DEALS])
                found += [
                    (deal.id, way)
                    for way in _WAYS
                    if all(way * (price - level) > BUNCH_DISTANCE * abs(level) for level in levels)
                ]
        return found

    def bunched(self, way: int) -> list[int]:
        return [deal for deal, its_way in self.last_minute if its_way == way]


def watch(days: Sequence[Day]) -> list[Finding]:
    """The patterns in the last published days of one series and period, which are given oldest first."""
    days = days[-WINDOW_DAYS:]
    tests = (concentration, price_pressure, cutoff_bunching, standing_judgement)
    return [finding for test in tests for finding in test(days)]


def concentration(days: Sequence[Day]) -> Iterator[Finding]:
    trades = [(day.parties(each.deal), each.volume) for day in days for each in day.trades]
    if len(days) < WINDOW_DAYS or len(trades) < FEWEST_DEALS:
        return
    total = numbers.total(volume for _, volume in trades)
    volumes: dict[tuple[str, str], Fraction] = defaultdict(Fraction)
    for parties, volume in trades:
        for side, company in zip(("buyer", "seller"), parties, strict=True):
            volumes[company, side] += volume
    for (company, side), volume in sorted(volumes.items()):
        if company and 2 * volume > total:
            share = _text(100 * volume / total, 1)
            message = f"One company was the {side} in {share}% of the volume of {len(days)} days."
            evidence = {"side": side, "percent": share, "volume": _text(volume), "total": _text(total)}
            yield _finding("concentration", f"{side} {company}", days, message, evidence, company)


def price_pressure(days: Sequence[Day]) -> Iterator[Finding]:
    for company in sorted(set().union(*(day.companies for day in days))):
        for _, stretch in _runs(days, [company in day.companies for day in days]):
            for way, run in _runs(stretch, _pushes(stretch, company)):
                moves = {day.case.date.isoformat(): _text(day.move(company), 6) for day in run}
                message = f"One company's deals moved the price {_WAYS[way]} on {len(run)} days running."
                yield _finding("price_pressure", f"{_WAYS[way]} {company}", run, message, moves, company)


def cutoff_bunching(days: Sequence[Day]) -> Iterator[Finding]:
    for way, side in ((1, "above"), (-1, "below")):
        bunches = [(day, deals) for day in days if len(deals := day.bunched(way)) >= BUNCH_DEALS]
        if len(bunches) >= BUNCH_DAYS:
            message = (
                f"On {len(bunches)} days, {BUNCH_DEALS} or more deals arrived in the last {LAST_MINUTES} "
                f"minutes, over {_text(100 * BUNCH_DISTANCE)}% {side} the earlier deals."
            )
            evidence = {day.case.date.isoformat(): ", ".join(map(str, deals)) for day, deals in bunches}
            yield _finding("cutoff_bunching", side, [day for day, _ in bunches], message, evidence)


def standing_judgement(days: Sequence[Day]) -> Iterator[Finding]:
    for _, run in _runs(days, [day.result.basis == "judgement" for day in days]):
        bases = {
            day.case.date.isoformat(): each.basis
            for day in run
            for each in day.case.judgements
            if each.period == day.result.period
        }
        message = f"The price was carried forward or set by judgement on {len(run)} days running."
        yield _finding("standing_judgement", "", run, message, bases)


def leaning_exclusions(removals: Iterable[Removal], day: date) -> Iterator[Finding]:
    """The people whose exclusions, in all markets together, nearly all moved prices one way."""
    by_person: dict[int, dict[int, Removal]] = defaultdict(dict)
    for removal in removals:
        if removal.effect and 0 <= (day - removal.date).days < LEANING_DAYS:
            for person in removal.people:
                by_person[person].setdefault(removal.decision, removal)
    for person, decided in sorted(by_person.items()):
        for way, word in _WAYS.items():
            leaning = [each for each in decided.values() if _sign(each.effect) == way]
            if len(decided) >= FEWEST_EXCLUSIONS and len(leaning) >= LEANING_SHARE * len(decided):
                dates = [each.date for each in leaning]
                message = f"{len(leaning)} of one person's {len(decided)} exclusions moved the price {word}."
                evidence = {"decisions": ", ".join(str(each.decision) for each in leaning)}
                about = f"{word} {person}"
                yield Finding(
                    "leaning_exclusions", about, min(dates), max(dates), message, evidence, person=person
                )


def _pushes(days: Sequence[Day], company: str) -> list[int]:
    """The way in which a company moved each day's price, wherever that could be part of a run.

    Recalculating is dear. Every run takes in one of each fifth day, so it spreads out from those.
    """
    ways = [0] * len(days)
    for anchor in range(RUN_DAYS - 1, len(days), RUN_DAYS):
        if way := days[anchor].pushed(company):
            for outwards in (range(anchor, len(days)), range(anchor, -1, -1)):
                for at in outwards:
                    if days[at].pushed(company) != way:
                        break
                    ways[at] = way
    return ways


def _runs(days: Sequence[Day], marks: Sequence[int]) -> Iterator[tuple[int, list[Day]]]:
    """The long enough stretches of days with one mark other than zero."""
    for mark, pairs in groupby(zip(marks, days, strict=True), key=lambda pair: pair[0]):
        run = [day for _, day in pairs]
        if mark and len(run) >= RUN_DAYS:
            yield mark, run


def _finding(
    pattern: str, about: str, days: Sequence[Day], message: str, evidence: dict[str, str], company: str = ""
) -> Finding:
    first, last = days[0], days[-1]
    series, period = last.case.version.series, last.result.period
    return Finding(
        pattern, about, first.case.date, last.case.date, message, evidence, series, period, company
    )


def _sign(figure: Fraction) -> int:
    return (figure > 0) - (figure < 0)


def _text(figure: Fraction, decimals: int = 3) -> str:
    return format(numbers.trimmed(figure, decimals), "f")
