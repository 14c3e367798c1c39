"""A methodology as data: one class for each method, whose fields are the keys of the catalogue."""

from collections.abc import Iterator
from datetime import date, time
from decimal import Decimal
from typing import Annotated, Any, Literal, get_args
from zoneinfo import ZoneInfo

import msgspec
from msgspec import Meta, Struct

from bunkers.engine import expressions

Weekday = Literal["mon", "tue", "wed", "thu", "fri"]
Schedule = Literal["daily", "week_start", "week_end", "month_start", "month_end"]
Test = Literal[
    "affiliates", "outlier", "outside_range", "contingent", "large_volume", "challenged", "mismatch",
    "unusual", "duplicate", "key_source",
]  # fmt: skip
VolumeUnit = Literal["t", "bbl"]
TESTS: tuple[Test, ...] = get_args(Test)
Count = Annotated[int, Meta(ge=0, le=400)]
Positive = Annotated[int, Meta(ge=1, le=400)]
MonthDay = Annotated[str, Meta(pattern="^(0[1-9]|1[0-2])-(0[1-9]|[12][0-9]|3[01])$")]


class Table(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """A table of the catalogue. An unknown key is an error."""


class Limit(Table, frozen=True, kw_only=True):
    """Inclusive bounds. `above` is met only by a figure that is stated and is greater."""

    min: Decimal | None = None
    max: Decimal | None = None
    above: Decimal | None = None

    def __post_init__(self) -> None:
        _ordered(self.min, self.max)


class DaysForward(Table, frozen=True, kw_only=True):
    min: Count | None = None
    max: Count | None = None
    skip_weekends: bool = False

    def __post_init__(self) -> None:
        _ordered(self.min, self.max)


class Window(Table, frozen=True, kw_only=True):
    """Hours of trade, which may have a cut-off and delivery ranges of their own."""

    start: time
    end: time
    cutoff: time | None = None
    delivery_by_weekday: dict[Weekday, DaysForward] = {}

    def __post_init__(self) -> None:
        if self.start > self.end:
            raise ValueError("the window ends before it starts")


class Season(Table, frozen=True, kw_only=True):
    """Quality limits for part of the year, which may run over its end."""

    start: MonthDay
    end: MonthDay
    quality: dict[str, Limit]


class Market(Table, frozen=True, kw_only=True):
    locations: Annotated[tuple[str, ...], Meta(min_length=1)]
    grade: str
    basis: str

    @property
    def keys(self) -> list[tuple[str, str, str]]:
        return [(location, self.grade, self.basis) for location in self.locations]


class Forward(Table, frozen=True, kw_only=True):
    """The forward periods that a series assesses.

    The first month is the present one until `roll_day`, and half-months roll on the 1st and the 16th.
    `ahead` skips that many months or half-months. The first quarter is the first that has not begun
    before the first month.
    """

    half_months: Count = 0
    months: Count = 0
    quarters: Count = 0
    ahead: Count = 0
    roll_day: Annotated[int, Meta(ge=1, le=31)] = 16

    def __post_init__(self) -> None:
        if not (self.half_months or self.months or self.quarters):
            raise ValueError("give a number of half_months, months or quarters")


class Input(Table, frozen=True, kw_only=True):
    """One input of a formula.

    `when` takes the day's value, that of the last Thursday (or of the nearest day in the week before it),
    or the latest one that is at most `within_days` old. `period` takes the first, second... forward period,
    and `period_of` the one that another input took.
    """

    series: str
    when: Literal["same_day", "thursday", "latest"] = "same_day"
    within_days: Positive = 370
    period: Positive | None = None
    period_of: str | None = None


class Calculation(Table, frozen=True, kw_only=True):
    """A formula for one value, or one for each end of a range."""

    formula: str | None = None
    low: str | None = None
    high: str | None = None
    inputs: dict[str, str | Input] = {}
    parameters: dict[str, Decimal] = {}

    def __post_init__(self) -> None:
        if (self.formula is None) == (self.low is None) or (self.low is None) != (self.high is None):
            raise ValueError("give either formula, or both low and high")
        used = set().union(*(expressions.parse(each).names for each in self.formulas))
        if unknown := used - self.inputs.keys() - self.parameters.keys():
            raise ValueError(f"the formula uses {', '.join(sorted(unknown))}, which is no input or parameter")
        if twice := self.inputs.keys() & self.parameters.keys():
            raise ValueError(f"{', '.join(sorted(twice))} is both an input and a parameter")
        named = self.named_inputs
        for name, each in named.items():
            if each.period_of and not (each.period_of in named and named[each.period_of].period):
                raise ValueError(f"period_of in {name} must name an input that has a period")

    @property
    def formulas(self) -> list[str]:
        return [each for each in (self.formula, self.low, self.high) if each is not None]

    @property
    def named_inputs(self) -> dict[str, Input]:
        """By name, in an order that does not depend on how the table was written or stored."""
        return {
            name: Input(series=each) if isinstance(each, str) else each
            for name, each in sorted(self.inputs.items())
        }


class Thresholds(Table, frozen=True, kw_only=True):
    """The figures of the screening tests."""

    outlier_deviations: Decimal = Decimal(5)
    outlier_percent: Decimal = Decimal(2)
    outside_range_percent: Decimal = Decimal(1)
    large_volume_times: Decimal = Decimal(3)
    large_volume_days: Positive = 20
    unusual_days: Positive = 60
    history_days: Positive = 20
    key_source_percent: Decimal = Decimal(50)


class Base(Table, frozen=True, kw_only=True, tag_field="method"):
    """What every series states."""

    name: str = ""
    reports: tuple[str, ...] = ()
    region: str = ""
    source: str = ""
    note: str = ""
    unit: Annotated[str, Meta(min_length=1, max_length=40)]
    decimals: Annotated[int, Meta(ge=0, le=8)] = 2
    timezone: str = "UTC"
    calendar: str = "weekdays"
    cutoff: time | None = None

    @property
    def method(self) -> str:
        return str(self.__struct_config__.tag)

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)

    def reads(self) -> Iterator[str]:
        """The codes of the series that this one may take values from."""
        return iter(())


class Scheduled(Base, frozen=True, kw_only=True):
    published: Schedule = "daily"


class External(Scheduled, frozen=True, kw_only=True, tag="external"):
    carried: bool = False


class Formula(Scheduled, frozen=True, kw_only=True, tag="formula"):
    formula: str | None = None
    low: str | None = None
    high: str | None = None
    inputs: dict[str, str | Input] = {}
    parameters: dict[str, Decimal] = {}

    def __post_init__(self) -> None:
        if not self.calculation.inputs:
            raise ValueError("a formula needs inputs")

    @property
    def calculation(self) -> Calculation:
        return Calculation(
            formula=self.formula, low=self.low, high=self.high, inputs=self.inputs, parameters=self.parameters
        )

    @property
    def same_day_inputs(self) -> list[str]:
        named = (Input(series=each) if isinstance(each, str) else each for each in self.inputs.values())
        return [each.series for each in named if each.when == "same_day"]

    def reads(self) -> Iterator[str]:
        return (each if isinstance(each, str) else each.series for each in self.inputs.values())


class Average(Base, frozen=True, kw_only=True, tag="average"):
    of: str
    period: Literal["week", "month", "quarter"]
    appears: Literal["last_day", "next_period"] = "last_day"

    def reads(self) -> Iterator[str]:
        yield self.of


class Traded(Scheduled, frozen=True, kw_only=True):
    """What the series that read a market state."""

    market: Market | None = None
    size: Limit | None = None
    size_by_location: dict[str, Limit] = {}
    volume_unit: VolumeUnit = "t"
    barrels_per_tonne: Decimal | None = None
    delivery_days: DaysForward | None = None
    delivery_by_weekday: dict[Weekday, DaysForward] = {}
    windows: tuple[Window, ...] = ()
    quality: dict[str, Limit] = {}
    seasons: tuple[Season, ...] = ()
    standard_density: Decimal | None = None
    parties_only: bool = False
    tests: tuple[Test, ...] = TESTS
    thresholds: Thresholds = Thresholds()
    name_counterparties: bool = False
    bulletin_board: bool = False

    def __post_init__(self) -> None:
        if self.market is None and not isinstance(self, Curve):
            raise ValueError("give the market: its locations, grade and basis")
        if any(
            factor is not None and factor <= 0 for factor in (self.barrels_per_tonne, self.standard_density)
        ):
            raise ValueError("barrels_per_tonne and standard_density are above zero")
        if stray := set(self.size_by_location) - set(self.market.locations if self.market else ()):
            raise ValueError(f"size_by_location names {', '.join(sorted(stray))}, which is not in the market")


class Assessed(Traded, frozen=True, kw_only=True):
    """A price made from the day's deals.

    `indexes` are the series that its deals are usually priced against. With `differential_to`, it takes only
    the deals priced against that series, and publishes the differential.
    """

    periods: Forward | None = None
    indexes: tuple[str, ...] = ()
    differential_to: str | None = None
    fallback: Calculation | None = None

    def reads(self) -> Iterator[str]:
        yield from self.indexes
        if self.differential_to:
            yield self.differential_to
        if self.fallback:
            yield from (each.series for each in self.fallback.named_inputs.values())


class Vwa(Assessed, frozen=True, kw_only=True, tag="vwa"):
    min_deals: Positive = 3


class LowHigh(Assessed, frozen=True, kw_only=True, tag="low_high"):
    min_deals: Positive = 1


class Posted(Traded, frozen=True, kw_only=True, tag="posted"):
    pass


class Curve(Traded, frozen=True, kw_only=True, tag="curve"):
    """A forward curve. Its quotes are the values of `quotes`, and the deals, bids and offers of `market`.

    `spot` and `proxy_spots` name the spot price of this market and of each proxy.
    """

    months: Annotated[int, Meta(ge=1, le=120)] = 24
    assessment: str | None = None
    quotes: str | None = None
    proxies: tuple[str, ...] = ()
    spot: str | None = None
    proxy_spots: dict[str, str] = {}
    window_days: Positive = 60
    min_history: Annotated[int, Meta(ge=3, le=400)] = 20
    abnormal_move_percent: Decimal = Decimal(10)

    def __post_init__(self) -> None:
        super().__post_init__()
        if not (self.assessment or self.quotes or self.market or (self.spot and self.proxy_spots)):
            raise ValueError("a curve needs an assessment, quotes, a market, or spot with proxy_spots")
        if stray := set(self.proxy_spots) - set(self.proxies):
            raise ValueError(f"proxy_spots names {', '.join(sorted(stray))}, which is not among the proxies")

    def reads(self) -> Iterator[str]:
        named = (self.assessment, self.quotes, self.spot, *self.proxies, *self.proxy_spots.values())
        return (code for code in named if code)


Methodology = Vwa | LowHigh | Posted | External | Formula | Average | Curve
METHODS: dict[str, type[Methodology]] = {
    str(kind.__struct_config__.tag): kind for kind in get_args(Methodology)
}


class Version(Struct, frozen=True):
    """A series' methodology from a date on. With `ended`, the series stops on that date."""

    series: str
    rules: Methodology
    applies_from: date | None = None
    ended: bool = False
    entry: int = 0


def market_of(rules: Methodology) -> Market | None:
    return rules.market if isinstance(rules, Traded) else None


def to_data(rules: Methodology) -> dict[str, Any]:
    """The rules as the log keeps them, with every default spelled out."""
    return msgspec.json.decode(msgspec.json.encode(rules))


def from_data(data: dict[str, Any]) -> Methodology:
    """Raises msgspec.ValidationError."""
    return msgspec.convert(data, Methodology)


def _ordered(least: Decimal | int | None, most: Decimal | int | None) -> None:
    if least is not None and most is not None and least > most:
        raise ValueError("min is above max")
