"""250 invented days of one honest market, and the same days with five patterns planted in them.

docs/surveillance.md states the assumptions, and when each set was chosen.
"""

from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from math import exp, sqrt
from random import Random
from zoneinfo import ZoneInfo

from msgspec.structs import replace

from bunkers.engine.market import Submission

ZONE = ZoneInfo("Asia/Singapore")
CATALOGUE = """
[series.vlsfo]
name = "Invented VLSFO delivered"
reports = ["bunkers"]
unit = "USD/t"
timezone = "Asia/Singapore"
method = "vwa"
market = { locations = ["singapore"], grade = "vlsfo", basis = "dob" }
size = { min = 500, max = 3000 }
delivery_days = { min = 4, max = 12 }
cutoff = 19:00:00
"""
DAYS = [date(2024, 1, 1) + timedelta(weeks=count // 5, days=count % 5) for count in range(250)]
CRASH = range(150, 155)
PLANTED = {
    "concentration": range(40, 65),
    "price_pressure": range(100, 105),
    "leaning_exclusions": range(110, 140, 3),
    "cutoff_bunching": range(180, 192, 3),
    "standing_judgement": range(220, 225),
}
"""The days on which each pattern is planted, by their number."""
DOMINANT, PUSHER, LEANER = "Seller 7", "Buyer 30", 1
REPORTERS, EDITORS = (1, 2, 3), (4, 5)
SECOND_REPORT = "second"
_SELLERS = [f"Seller {rank}" for rank in range(15)]
_BUYERS = [f"Buyer {rank}" for rank in range(80)]
_REGULAR_BUYERS = 35
_OPENS, _TRADING_MINUTES, _MINUTES_TO_CUTOFF = time(9), 570, 600


@dataclass
class Session:
    """One day: the market's level at each minute, and all that was reported."""

    day: date
    levels: list[float]
    reports: list[Submission] = field(default_factory=list)

    def report(
        self, kind: str, minute: int, received: float, away: float, volume: int, **names: str
    ) -> Submission:
        opens = datetime.combine(self.day, _OPENS, ZONE)
        return Submission(
            ref=f"{self.day}/{len(self.reports)}",
            kind=kind,
            traded_at=opens + timedelta(minutes=minute),
            received_at=opens + timedelta(minutes=received),
            location="singapore",
            grade="vlsfo",
            basis="dob",
            price=Decimal(round(4 * self.levels[minute] * (1 + away))) / 4,
            volume=Decimal(volume),
            delivery_start=self.day + timedelta(days=4 + minute % 9),
            buyer=names.get("buyer", ""),
            seller=names.get("seller", ""),
            broker=names.get("broker", ""),
            source=names["source"],
        )


def honest(seed: int, *, hub: bool = False) -> list[Session]:
    """A hub is quoted both ways every half hour, and its buyers are regulars."""
    buyers = _BUYERS[:_REGULAR_BUYERS] if hub else _BUYERS
    random, level, sessions = Random(seed), 600.0, []
    premiums = {seller: random.gauss(0, 0.001) for seller in _SELLERS}
    for number, day in enumerate(DAYS):
        drift, nerves = (-0.06, 3) if number in CRASH else (0.0008, 1)
        levels = []
        for _ in range(_MINUTES_TO_CUTOFF):
            level *= exp(random.gauss(drift / _MINUTES_TO_CUTOFF, nerves * 0.012 / sqrt(_MINUTES_TO_CUTOFF)))
            levels.append(level)
        session = Session(day, levels)
        for minute in range(_TRADING_MINUTES):
            if random.random() < 12 / _TRADING_MINUTES:
                _deal(session, minute, nerves, buyers, premiums, random)
        for count, (kind, side) in enumerate((("bid", -1), ("offer", 1)) * (20 if hub else 3)):
            minute = count // 2 * 30 if hub else random.randrange(_TRADING_MINUTES)
            quote = session.report(kind, minute, minute, side * nerves * 0.003, 1000, source="Broker")
            session.reports.append(quote)
        sessions.append(session)
    return sessions


def planted(seed: int, *, hub: bool = False) -> list[Session]:
    """The honest market, with the four patterns that lie in the deals. The fifth is in the decisions."""
    random, sessions = Random(f"planted {seed}"), honest(seed, hub=hub)
    for number in PLANTED["concentration"]:
        sessions[number].reports = [
            replace(each, seller=DOMINANT, source=each.buyer)
            if each.kind == "deal" and random.random() < 0.65
            else each
            for each in sessions[number].reports
            if not each.ref.endswith(SECOND_REPORT)
        ]
    for session in (sessions[number] for number in PLANTED["price_pressure"]):
        for seller in random.sample(_SELLERS, 3):
            minute, names = random.randrange(480), {"buyer": PUSHER, "seller": seller, "source": seller}
            session.reports.append(session.report("deal", minute, minute + 30, 0.015, 1500, **names))
    for session in (sessions[number] for number in PLANTED["cutoff_bunching"]):
        for buyer, seller in zip(random.sample(_BUYERS, 3), random.sample(_SELLERS, 3), strict=True):
            minute, names = random.randrange(586, 598), {"buyer": buyer, "seller": seller, "source": seller}
            session.reports.append(session.report("deal", minute, minute + 1, 0.015, 1000, **names))
    for number in PLANTED["standing_judgement"]:
        sessions[number].reports = []
    return sessions


def _deal(
    session: Session, minute: int, nerves: int, buyers: list[str], premiums: dict[str, float], random: Random
) -> None:
    buyer, seller = (
        random.choices(names, [1 / (rank + 2) for rank in range(len(names))])[0]
        for names in (buyers, _SELLERS)
    )
    if random.random() < 0.003:
        buyer = f"Newcomer {session.day} {minute}"
    away = premiums[seller] + random.gauss(0, nerves * 0.004 * (3 if random.random() < 0.03 else 1))
    volume = max(50, 50 * round(random.lognormvariate(0, 0.45) * 20))
    received = random.uniform(585, 600) if random.random() < 0.15 else minute + random.expovariate(1 / 30)
    source, other = random.sample([buyer, seller, "Broker"], 2)
    deal = session.report(
        "deal", minute, received, away, volume, buyer=buyer, seller=seller, broker="Broker", source=source
    )
    session.reports.append(deal)
    if random.random() < 0.1:
        assert deal.received_at
        again = {"source": other, "received_at": deal.received_at + timedelta(minutes=10)}
        price = deal.price + (random.random() < 0.02)
        session.reports.append(replace(deal, ref=f"{deal.ref} {SECOND_REPORT}", price=price, **again))
