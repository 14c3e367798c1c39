"""Market data as it is reported, and the checks that every door applies to it."""

from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal
from typing import Literal, get_args

from msgspec import Struct

from audit.refusals import LONGEST_NAME, Refusal, written
from bunkers.engine import numbers, periods
from bunkers.engine.methodology import VolumeUnit

Kind = Literal["deal", "bid", "offer", "posted"]
KINDS: tuple[Kind, ...] = get_args(Kind)
MarketKey = tuple[str, str, str]
"""Location, grade and basis."""
YEARS = range(1900, 2200)


class Submission(Struct, kw_only=True):
    """A deal, bid, offer or posted price. Times have a zone.

    With `index`, the price is a differential to that series. `quality` holds the properties that were stated,
    with density in kg/m3. `linked` declares a leg of another deal. `confirmed` says that an indirect report
    of a posted price was checked. `row` is its row in a sheet.
    """

    ref: str
    kind: Kind = "deal"
    traded_at: datetime
    received_at: datetime | None = None
    location: str
    grade: str
    basis: str
    period: str = ""
    price: Decimal
    index: str = ""
    volume: Decimal | None = None
    unit: VolumeUnit = "t"
    delivery_start: date | None = None
    delivery_end: date | None = None
    buyer: str = ""
    seller: str = ""
    broker: str = ""
    source: str = ""
    quality: dict[str, Decimal] = {}
    confidential: bool = False
    linked: bool = False
    confirmed: bool = False
    notes: str = ""
    row: int | None = None

    @property
    def market(self) -> MarketKey:
        return self.location, self.grade, self.basis

    def faults(self) -> Iterator[Refusal]:
        """Whatever is wrong with it that needs no catalogue to see, each with its field."""
        if not self.ref.strip():
            yield Refusal("Give the source's reference.", field="ref")
        if self.kind not in KINDS:
            yield Refusal(f"The kind is one of {', '.join(KINDS)}.", field="kind")
        if self.volume is None and self.kind == "deal":
            yield Refusal("A deal needs its volume.", field="volume")
        if self.volume is not None and self.volume.is_finite() and self.volume <= 0:
            yield Refusal("The volume must be above zero.", field="volume")
        if (density := self.quality.get("density")) is not None and density.is_finite() and density <= 0:
            yield Refusal("The density must be above zero.", field="density")
        if self.delivery_start and self.delivery_end and self.delivery_end < self.delivery_start:
            yield Refusal("Delivery ends before it starts.", field="delivery_end")
        for field in ("traded_at", "received_at", "delivery_start", "delivery_end"):
            if (when := getattr(self, field)) and when.year not in YEARS:
                yield Refusal(f"The year {when.year} cannot be right.", field=field)
        if self.received_at and self.received_at < self.traded_at and self.kind != "posted":
            yield Refusal("It was received before it was traded. Check both times.", field="received_at")
        try:
            for field in ("ref", "buyer", "seller", "broker", "source"):
                if len(text := getattr(self, field)) > LONGEST_NAME or not text.isprintable():
                    written(text, field, required=False, longest=LONGEST_NAME)
            if self.notes:
                written(self.notes, "notes", required=False)
            _check_figures(self.period, price=self.price, volume=self.volume)
            _check_figures("", **self.quality)
        except Refusal as fault:
            yield fault


class Observation(Struct, kw_only=True):
    """A value of a series on a date: one figure, a range, or both."""

    series: str
    date: date
    period: str = ""
    value: Decimal | None = None
    low: Decimal | None = None
    high: Decimal | None = None
    row: int | None = None

    @property
    def figure(self) -> Decimal | None:
        """The value, or else the midpoint of the range."""
        if self.value is None and self.low is not None and self.high is not None:
            return numbers.midpoint(self.low, self.high)
        return self.value

    def faults(self) -> Iterator[Refusal]:
        if any(each is not None and not each.is_finite() for each in (self.value, self.low, self.high)):
            pass  # Nothing can be compared with it. It is refused below, as no number.
        elif (self.low is None) != (self.high is None):
            yield Refusal(
                "Give both the low and the high, or neither.", field="low" if self.low is None else "high"
            )
        elif self.figure is None:
            yield Refusal("Give a value, or a low and a high.", field="value")
        elif self.low is not None and self.high is not None:
            if self.low > self.high:
                yield Refusal("The low is above the high.", field="low")
            elif not self.low <= self.figure <= self.high:
                yield Refusal("The value lies outside its low and high.", field="value")
        if self.date.year not in YEARS:
            yield Refusal(f"The year {self.date.year} cannot be right.", field="date")
        try:
            _check_figures(self.period, value=self.value, low=self.low, high=self.high)
        except Refusal as fault:
            yield fault


def _check_figures(period: str, /, **figures: Decimal | None) -> None:
    if period:
        periods.named(period)
    for field, figure in figures.items():
        if figure is not None:
            numbers.parse(format(figure, "f"), field)
