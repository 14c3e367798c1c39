"""A day's invented inputs for any series of a catalogue. They meet its terms and raise no flag."""

from collections.abc import Collection, Iterator
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import cached_property, lru_cache
from random import Random
from typing import get_args
from zlib import crc32

from bunkers.catalogue.catalogue import Catalogue
from bunkers.demo import companies, levels
from bunkers.engine import numbers, periods
from bunkers.engine.curves import horizon
from bunkers.engine.desk import Desk
from bunkers.engine.market import Kind, Observation, Submission
from bunkers.engine.methodology import (
    Assessed,
    Curve,
    External,
    Formula,
    LowHigh,
    Posted,
    Traded,
    Vwa,
    Weekday,
    Window,
)
from bunkers.engine.methods.deals import assessed_periods

_HOURS = Window(start=time(9), end=time(16))
_REPORTED_WITHIN_MINUTES = 12
_FUTURES = ("ice.", "nymex.")
_A_MONTH_AND_MORE = 35


class Inventor:
    """The same seed, series and day always give the same inputs. `codes` are series, or None for all.

    A market that is trading at `present` has done its day's business by then.
    """

    def __init__(self, book: Catalogue, *, seed: int = 0, present: datetime | None = None) -> None:
        self.book, self.seed, self.present = book, seed, present
        self.price = lru_cache(maxsize=4096)(self._price)

    def deals(self, day: date, codes: Collection[str] | None = None, *, more: int = 0) -> list[Submission]:
        """Deals, bids, offers and postings for the series that are due. Each average gets `more` deals."""
        found: list[Submission] = []
        for code in self.book.due(day, codes):
            rules = self.book.describing(code, day).rules
            if isinstance(rules, Posted):
                found.append(self._posting(code, rules, day))
            elif isinstance(rules, Vwa | LowHigh) and self._trades(rules, day):
                found += self._trading(code, rules, day, more)
        return found

    def values(
        self, day: date, codes: Collection[str] | None = None, *, opening: bool = False
    ) -> list[Observation]:
        """External values and curve quotes. Standing rates come once a month, and on an `opening` day."""
        if day.weekday() > 4:
            return []
        monthly = opening or day.day == 1 or (day.weekday() == 0 and day.day <= 3)
        return [
            Observation(series=code, date=day, period=period, value=self.price(code, day, period))
            for code in (self.book.versions if codes is None else sorted(codes))
            if self.book.on(code, day) and self.book.is_external(code, day)
            if monthly or code not in self._standing
            for period in self._periods(code, day)
        ]

    def prices(self, day: date, codes: Collection[str] | None = None) -> list[Observation]:
        """What the traded series that are due would have published."""
        found = []
        for code in self.book.due(day, codes):
            rules = self.book.describing(code, day).rules
            if not isinstance(rules, Traded) or not self._trades(rules, day):
                continue
            named = assessed_periods(rules, day) if isinstance(rules, Vwa | LowHigh) else [""]
            for period in horizon.published(rules, day) if isinstance(rules, Curve) else named:
                value = self.price(code, day, period)
                price = Observation(series=code, date=day, period=period, value=value)
                if isinstance(rules, LowHigh):
                    price.low, price.high = value - 2 * _step(rules), value + 2 * _step(rules)
                found.append(price)
        return found

    def history(self, first: date, last: date, codes: Collection[str]) -> list[Observation]:
        """Prices to import for these series and their inputs. The engine works out the derived ones."""
        wanted, days = self.book.upstream(codes), periods.days(first, last)
        opening = next(day for day in days if day.weekday() < 5)
        given = [each for day in days for each in self.values(day, wanted, opening=day == opening)]
        found = [each for day in days for each in self.prices(day, wanted)]
        known = {(each.series, each.date) for each in found}
        for draft in Desk(self.book, values=[*given, *found]).calculate(first, last, wanted):
            key = draft.series, draft.case.date
            if key not in known and not self.book.is_external(*key):
                found += (
                    Observation(
                        series=each.series,
                        date=each.date,
                        period=each.period,
                        value=each.value,
                        low=each.low,
                        high=each.high,
                    )
                    for each in draft.values
                    if each.value is not None
                )
        return found

    def _price(self, code: str, day: date, period: str = "") -> Decimal:
        """The middle of a series' market. A strip is the mean of its months, so quotes never contradict."""
        rules = self.book.describing(code, day).rules
        if len(months := horizon.months_of(period)) > 1:
            mean = numbers.mean([numbers.exact(self.price(code, day, month)) for month in months])
            return numbers.rounded(mean, rules.decimals)
        if code in self._quoted:
            return self.price(self._quoted[code], day, period)
        level = levels.level(code, rules, day, period, seed=self.seed)
        if isinstance(rules, Assessed) and rules.differential_to:
            index = rules.differential_to
            level -= self.price(index, day, self._periods(index, day)[0])
        tick = _step(rules) / 2 if isinstance(rules, Traded) else Decimal(1).scaleb(-rules.decimals)
        return numbers.rounded(numbers.exact(round(level / tick) * tick), rules.decimals)

    def report(self, code: str, day: date, turn: int, kind: Kind = "deal", period: str = "") -> Submission:
        """One eligible report at the middle of the market. Each `turn` has its own ref and parties."""
        rules = self.book.describing(code, day).rules
        assert isinstance(rules, Vwa | LowHigh | Posted), f"{code} is not traded"
        assert rules.market
        chance = Random(f"{self.seed} {code} {day} {turn}")
        window = chance.choice(rules.windows or (_HOURS,))
        traded_at = self._moment(rules, day, window, chance)
        buyer, seller = companies.panel(rules.timezone).parties(day.toordinal() + turn)
        location = rules.market.locations[0]
        delivery = None if period else _delivery(rules, day, window, chance)
        return Submission(
            ref=f"{day:%y%m%d}-{crc32(code.encode()):08X}-{turn + 1}",
            kind=kind,
            traded_at=traded_at,
            received_at=traded_at + timedelta(minutes=chance.randint(1, _REPORTED_WITHIN_MINUTES)),
            location=location,
            grade=rules.market.grade,
            basis=rules.market.basis,
            period=period,
            price=self.price(code, day, period),
            index=(isinstance(rules, Assessed) and rules.differential_to) or "",
            volume=_volume(rules, location, chance),
            unit=rules.volume_unit,
            delivery_start=delivery,
            delivery_end=delivery,
            buyer="" if kind == "offer" else buyer,
            seller="" if kind == "bid" else seller,
            broker=chance.choice(companies.BROKERS) if kind == "deal" and chance.randrange(3) == 0 else "",
            source=buyer if kind == "bid" else seller,
            quality={name: limit.max for name, limit in rules.quality.items() if limit.above and limit.max},
        )

    def _trades(self, rules: Traded, day: date) -> bool:
        """A differential to a calculated price is left to its fallback, since no level is known for that."""
        index = rules.differential_to if isinstance(rules, Assessed) else None
        return not index or not isinstance(self.book.describing(index, day).rules, Formula)

    def _trading(self, code: str, rules: Vwa | LowHigh, day: date, more: int) -> Iterator[Submission]:
        """Deals in even steps about the middle, so none is an outlier and a range's midpoint is known."""
        chance, step, turn = Random(f"{self.seed} {code} {day}"), _step(rules), 0
        for period in assessed_periods(rules, day):
            steps: list[tuple[Kind, int]]
            if isinstance(rules, Vwa):
                count = max(rules.min_deals, 5) + chance.randrange(3) + more
                steps = [("deal", each % 7 - 3) for each in chance.sample(range(max(count, 7)), count)]
                steps += [("bid", -4), ("offer", 4)]
            else:
                width = chance.randint(1, 3)
                steps = [("deal", width if each % 2 else -width) for each in range(max(rules.min_deals, 2))]
            for kind, away in steps:
                report = self.report(code, day, turn, kind, period)
                report.price += away * step
                turn += 1
                yield report

    def _posting(self, code: str, rules: Posted, day: date) -> Submission:
        posting = self.report(code, day, 0, "posted")
        posting.price = Decimal(round(posting.price))
        posting.source = posting.seller = companies.panel(rules.timezone).sellers[-1]
        posting.buyer, posting.volume, posting.delivery_start, posting.delivery_end = "", None, None, None
        return posting

    def _moment(self, rules: Vwa | LowHigh | Posted, day: date, window: Window, chance: Random) -> datetime:
        """A time in the window that leaves room to report the deal before any cut-off."""
        start = datetime.combine(day, window.start, rules.zone)
        ends = (window.end, window.cutoff, rules.cutoff, self.book.calendars.early_close(rules, day))
        end = datetime.combine(day, min(each for each in ends if each), rules.zone)
        end = min(end, self.present or end)
        minutes = (end - start) // timedelta(minutes=1) - _REPORTED_WITHIN_MINUTES
        return start + timedelta(minutes=chance.randrange(max(minutes, 1)))

    def _periods(self, code: str, day: date) -> list[str]:
        """The periods for which an external series is recorded."""
        front = horizon.front_month(day)
        if isinstance(curve := self.book.describing(self._quoted.get(code, code), day).rules, Curve):
            strips = horizon.published(curve, day)
            quarters = [name for name in strips if periods.named(name).length == "quarter"]
            # A year whose quarters are all quoted might miss their mean by a rounding.
            year = strips[-1:] if periods.named(strips[-1]).last > periods.named(quarters[3]).last else []
            return [*strips[:4], *quarters[1:4], *year]
        if code.endswith(".half-months"):
            return [each.name for each in periods.containing(day, "half_month").onwards(6)]
        if code.startswith(_FUTURES) or code.endswith((".swaps", ".cma")):
            return [each.name for each in front.onwards(24 if code in self._under_curves else 4)]
        return [""]

    @cached_property
    def _quoted(self) -> dict[str, str]:
        """The curve of each series of quotes."""
        curves = ((each.series, each.rules) for each in self.book)
        return {rules.quotes: code for code, rules in curves if isinstance(rules, Curve) and rules.quotes}

    @cached_property
    def _under_curves(self) -> set[str]:
        return self.book.upstream(self.book.downstream(self._quoted.values()))

    @cached_property
    def _standing(self) -> set[str]:
        """The external series that every reader takes as last recorded, however many weeks ago."""
        daily = set()
        for version in self.book:
            rules = version.rules
            if isinstance(rules, Formula):
                daily |= {
                    each.series
                    for each in rules.calculation.named_inputs.values()
                    if each.when != "latest" or each.within_days < _A_MONTH_AND_MORE
                }
            else:
                daily |= (
                    {version.series} if isinstance(rules, External) and rules.carried else {*rules.reads()}
                )
        return self.book.versions.keys() - daily


def _step(rules: Traded) -> Decimal:
    """The usual gap between two deals of a day."""
    return {"USD/bbl": Decimal("0.10"), "CNY/t": Decimal(10)}.get(rules.unit, Decimal("0.50"))


def _volume(rules: Traded, location: str, chance: Random) -> Decimal:
    """A round lot from a narrow band of the size range, so that no one source outweighs the others."""
    size = rules.size_by_location.get(location, rules.size)
    least = int(size.min) if size and size.min else {"t": 1000, "bbl": 50_000}[rules.volume_unit]
    most = int(size.max) if size and size.max else 2 * least
    lot = max(10 ** (len(str(most)) - 2) // 2, 5)
    top = min(most, 3 * least)
    return Decimal(chance.choice(range(top, max(least, top * 3 // 5) - 1, -lot)))


def _delivery(rules: Traded, day: date, window: Window, chance: Random) -> date:
    weekday = get_args(Weekday)[day.weekday()]
    forward = (rules.delivery_by_weekday | window.delivery_by_weekday).get(weekday, rules.delivery_days)
    least = (forward and forward.min) or 0
    ahead = chance.randint(least, least + 7 if forward is None or forward.max is None else forward.max)
    while ahead:
        day += date.resolution
        ahead -= not (forward and forward.skip_weekends and day.weekday() > 4)
    return day
