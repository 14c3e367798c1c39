"""What the engine is given for one series and day, and what it gives back.

The inputs are read from log entries, so their fields are those of the entries. `entry` is the position of
the version that was read, and `id` is the position of the record's first.
"""

from datetime import date, datetime, time
from decimal import Decimal
from enum import StrEnum
from typing import Any, TypeVar

import msgspec
from msgspec import Struct

from audit.proofs.entries import Opened
from bunkers.engine import methodology, numbers
from bunkers.engine.market import MarketKey
from bunkers.engine.methodology import Methodology, Version

ENGINE = 1
"""The engine that makes new prices. A change to any result takes a new number, and keeps the old path."""


class Status(StrEnum):
    """From the readiest to the least ready."""

    READY = "ready"
    NEEDS_REVIEW = "needs_review"
    NEEDS_JUDGEMENT = "needs_judgement"
    MISSING_INPUT = "missing_input"


class Deal(Struct, frozen=True, kw_only=True):
    """A deal, bid, offer or posted price. The names are empty where the reader may not open them."""

    id: int
    entry: int
    kind: str
    traded_at: datetime
    received_at: datetime
    location: str
    grade: str
    basis: str
    period: str = ""
    price: Decimal
    index: str = ""
    volume: Decimal | None = None
    unit: str = "t"
    delivery_start: date | None = None
    delivery_end: date | None = None
    quality: dict[str, Decimal] = {}
    confirmed: bool = False
    cancelled: bool = False
    buyer: str = ""
    seller: str = ""
    broker: str = ""
    source: str = ""
    ref: str = ""
    linked: bool = False

    @property
    def market(self) -> MarketKey:
        return self.location, self.grade, self.basis

    @property
    def delivery(self) -> tuple[date | None, date | None]:
        """The first and last day. One day stated alone is both."""
        return self.delivery_start or self.delivery_end, self.delivery_end or self.delivery_start


class Decision(Struct, frozen=True, kw_only=True):
    """An approved decision: clear, exclude, admit, separate or reverse."""

    id: int
    entry: int
    kind: str
    deal: int
    series: str = ""
    flag: str = ""
    despite: tuple[str, ...] = ()
    twin: int | None = None
    reverses: int | None = None
    reason: str = ""
    rationale: str = ""


class Judgement(Struct, frozen=True, kw_only=True):
    id: int
    entry: int
    period: str = ""
    value: Decimal
    low: Decimal | None = None
    high: Decimal | None = None
    basis: str
    rationale: str


ValueKey = tuple[str, date, str]
"""Series, date and period."""


class Value(Struct, frozen=True, kw_only=True):
    """An external value, a published price, or a draft (whose entry is 0). A withdrawn price has no value."""

    entry: int = 0
    series: str
    date: date
    period: str = ""
    value: Decimal | None = None
    low: Decimal | None = None
    high: Decimal | None = None
    unit: str = ""

    @property
    def key(self) -> ValueKey:
        return self.series, self.date, self.period


class Links(Struct, frozen=True):
    """All that the calculation takes from sealed names, by deal id.

    `twins` are groups with the same parties and terms. `outsiders` came from neither party nor broker.
    """

    twins: tuple[tuple[int, ...], ...] = ()
    outsiders: tuple[int, ...] = ()


class Case(Struct, frozen=True, kw_only=True):
    """Everything that one assessment rests on. `early_close` is that of its calendar."""

    version: Version
    date: date
    engine: int = ENGINE
    early_close: time | None = None
    deals: tuple[Deal, ...] = ()
    links: Links = Links()
    decisions: tuple[Decision, ...] = ()
    judgements: tuple[Judgement, ...] = ()
    values: tuple[Value, ...] = ()

    @property
    def rules(self) -> Methodology:
        return self.version.rules

    def values_of(self, series: str | None) -> list[Value]:
        """The values of one series that have a figure."""
        return [each for each in self.values if each.series == series and each.value is not None]


class Use(Struct, frozen=True):
    """What became of one deal, bid or offer. `decision` is the one that excluded or admitted it."""

    deal: Deal
    included: bool
    reasons: tuple[str, ...] = ()
    decision: Decision | None = None


class Flag(Struct, frozen=True, kw_only=True):
    """A suspicion about a deal, or with none about the assessment. A clearance must come after `since`."""

    code: str
    message: str
    evidence: dict[str, str] = {}
    deal: int | None = None
    period: str = ""
    since: int = 0


class Result(Struct, frozen=True, kw_only=True):
    """One period's price, and how it came about.

    `sources` are the values used, each under the name that the explanation gives it. `flags` are those that
    the calculation itself raises. `judged` says whether judgement filled a gap or overruled a figure.
    """

    period: str = ""
    status: Status = Status.READY
    basis: str
    value: Decimal | None = None
    low: Decimal | None = None
    high: Decimal | None = None
    volume: Decimal | None = None
    uses: tuple[Use, ...] = ()
    sources: tuple[tuple[str, Value], ...] = ()
    explanation: tuple[str, ...] = ()
    statistics: dict[str, Any] = {}
    flags: tuple[Flag, ...] = ()
    judged: str = "none"

    @property
    def figures(self) -> dict[str, str | None]:
        """The published numbers, as text."""
        return {name: numbers.text(getattr(self, name)) for name in FIGURES}


FIGURES = ("value", "low", "high", "volume")
Fact = TypeVar("Fact", Deal, Decision, Judgement, Value)


def fact(kind: type[Fact], entry: Opened) -> Fact:
    """An input as its log entry states it."""
    return msgspec.convert(entry.data | {"id": entry.record, "entry": entry.position}, kind)


def version_in(entry: Opened) -> Version:
    data = entry.data
    start = date.fromisoformat(data["applies_from"]) if "applies_from" in data else None
    return Version(
        data["series"], methodology.from_data(data["rules"]), start, "ended" in data, entry.position
    )
