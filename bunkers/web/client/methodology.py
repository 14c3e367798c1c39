"""A methodology in plain words."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from bunkers.catalogue import consultations
from bunkers.catalogue.catalogue import Catalogue
from bunkers.engine import methodology as m
from bunkers.web.display import figure

METHODS = {
    "vwa": "Volume-weighted average",
    "low_high": "Low-high range",
    "posted": "Posted price",
    "formula": "Formula",
    "average": "Period average",
    "curve": "Forward curve",
    "external": "Carried from another publisher",
}
_SCHEDULES = {
    "daily": "Every publication day",
    "week_start": "On the first publication day of the week",
    "week_end": "On the last publication day of the week",
    "month_start": "On the first publication day of the month",
    "month_end": "On the last publication day of the month",
}
Facts = Iterator[tuple[str, str]]


class Described(NamedTuple):
    """`differences` are from the version before, and `until` is the day on which the next one applies."""

    version: m.Version
    summary: str
    facts: list[tuple[str, str]]
    differences: list[consultations.Difference]
    until: date | None


def describe(book: Catalogue, version: m.Version) -> Described:
    """The version need not stand in the catalogue: an erratum may have replaced it since."""
    start, versions = version.applies_from or date.min, book.versions[version.series]
    earlier = [each for each in versions if (each.applies_from or date.min) < start]
    later = (each.applies_from for each in versions if (each.applies_from or date.min) > start)
    return Described(
        version,
        _summary(version.rules),
        [(name, text) for name, text in _facts(book, version.rules) if text],
        consultations.against(Catalogue(earlier), version).differences if earlier else [],
        next(later, None),
    )


def _summary(rules: m.Methodology) -> str:
    match rules:
        case m.Vwa():
            return (
                "The average price of the day's eligible deals, weighted by volume. "
                f"It needs at least {rules.min_deals}."
            )
        case m.LowHigh():
            return (
                "The lowest and highest prices of the day's eligible deals, and their midpoint. "
                f"It needs at least {rules.min_deals}."
            )
        case m.Posted():
            return "The supplier's posted price that is in force on the day."
        case m.Formula():
            return "Calculated by a formula from the rounded prices of other series."
        case m.Average():
            return f"The mean of {rules.of} over the days of the {rules.period} that have a price."
        case m.Curve():
            return (
                f"{rules.months} months forward, with their whole quarters and years. Quoted periods are "
                "kept as quoted, and the others are modelled."
            )
        case m.External():
            return "Another publisher's value, which the agency records and does not assess."


def _facts(book: Catalogue, rules: m.Methodology) -> Facts:
    if isinstance(rules, m.Traded) and rules.market:
        yield from _terms(book, rules, rules.market)
    if isinstance(rules, m.Assessed):
        yield from _assessment(rules)
    if isinstance(rules, m.Formula):
        yield "Formula", _formulas(rules.calculation)
        yield from _operands(rules.calculation)
    if isinstance(rules, m.Curve):
        yield "Quotes from", ", ".join(filter(None, (rules.assessment, rules.quotes)))
        yield "Spot price", rules.spot or ""
        yield "Proxy curves", ", ".join(rules.proxies)
    if isinstance(rules, m.Average):
        late = rules.appears == "next_period"
        yield "Published", f"At the {'start of the next' if late else 'end of each'} {rules.period}"
    else:
        yield "Published", _SCHEDULES[rules.published]
    yield "Cut-off", f"{rules.cutoff:%H:%M} {rules.timezone}" if rules.cutoff else ""
    yield (
        "Calendar",
        "Every weekday"
        if rules.calendar == "weekdays"
        else f"Weekdays, less the holidays of {rules.calendar}",
    )
    yield "Unit", f"{rules.unit}, rounded once to {figure(Decimal(1).scaleb(-rules.decimals))}"
    yield "Source", rules.source
    yield "Note", rules.note


def _terms(book: Catalogue, rules: m.Traded, market: m.Market) -> Facts:
    def name(kind: str, code: str) -> str:
        return book.terms[kind][code].name if code in book.terms[kind] else code

    places = ", ".join(name("location", code) for code in market.locations)
    yield "Market", f"{places}: {name('grade', market.grade)}, {name('basis', market.basis)}"
    yield "Size", _bounds(rules.size, rules.volume_unit)
    for code, limit in rules.size_by_location.items():
        yield f"Size at {name('location', code)}", _bounds(limit, rules.volume_unit)
    yield "Delivery", _delivery(rules.delivery_days)
    yield "Delivery by day of trade", _by_weekday(rules.delivery_by_weekday.items())
    for window in rules.windows:
        cutoff = f", reported by {window.cutoff:%H:%M}" if window.cutoff else ""
        hours = f"{window.start:%H:%M} to {window.end:%H:%M} {rules.timezone}{cutoff}"
        yield (
            "Trading window",
            "; ".join(filter(None, (hours, _by_weekday(window.delivery_by_weekday.items())))),
        )
    yield "Quality", _quality(rules.quality)
    for season in rules.seasons:
        yield f"Quality, {_month_day(season.start)} to {_month_day(season.end)}", _quality(season.quality)
    yield "Density", f"Prices are adjusted to {rules.standard_density}" if rules.standard_density else ""
    yield "Conversion", f"{rules.barrels_per_tonne} bbl to the tonne" if rules.barrels_per_tonne else ""
    yield "Reported by", "The buyer, seller or broker only" if rules.parties_only else ""
    yield "Counterparties", "Named, unless confidential" if rules.name_counterparties else "Never named"


def _assessment(rules: m.Assessed) -> Facts:
    if ahead := rules.periods:
        counts = {"half-month": ahead.half_months, "month": ahead.months, "quarter": ahead.quarters}
        yield "Periods", ", ".join(f"{n} {name}{'s' * (n > 1)}" for name, n in counts.items() if n)
    yield "Differential to", rules.differential_to or ""
    if isinstance(rules, m.Vwa):
        limits = rules.thresholds
        yield (
            "Outliers",
            f"Left out beyond both {limits.outlier_percent}% and {limits.outlier_deviations} median absolute "
            "deviations from the median",
        )
    if rules.fallback:
        yield "Too few deals", _formulas(rules.fallback)
        yield from _operands(rules.fallback)
    else:
        yield "Too few deals", "Judgement, published with its reasons"


def _formulas(calculation: m.Calculation) -> str:
    return calculation.formula or f"Low: {calculation.low}. High: {calculation.high}"


def _operands(calculation: m.Calculation) -> Facts:
    for name, each in calculation.named_inputs.items():
        when = {
            "same_day": "of the same day",
            "thursday": "of the last Thursday",
            "latest": f"the latest within {each.within_days} days",
        }[each.when]
        period = f", forward period {each.period}" if each.period else ""
        yield (
            name,
            f"{each.series}, {when}{period}{f', for the period of {each.period_of}' * bool(each.period_of)}",
        )
    for name, value in calculation.parameters.items():
        yield name, figure(value)


def _bounds(limit: m.Limit | m.DaysForward | None, unit: str = "") -> str:
    if limit is None:
        return ""
    if limit.min is not None and limit.max is not None:
        parts = [f"{figure(limit.min)} to {figure(limit.max)}"]
    else:
        ends = {"at least": limit.min, "at most": limit.max}
        parts = [f"{word} {figure(end)}" for word, end in ends.items() if end is not None]
    if isinstance(limit, m.Limit) and limit.above is not None:
        parts.append(f"above {figure(limit.above)}")
    return f"{' and '.join(parts) or 'any'} {unit}".strip()


def _delivery(days: m.DaysForward | None) -> str:
    return _bounds(days, f"{'weekdays' if days and days.skip_weekends else 'days'} forward")


def _by_weekday(ranges: Iterable[tuple[str, m.DaysForward]]) -> str:
    return "; ".join(f"{weekday.title()} {_delivery(days)}" for weekday, days in ranges)


def _quality(limits: Mapping[str, m.Limit]) -> str:
    return "; ".join(f"{name.replace('_', ' ')} {_bounds(limit)}" for name, limit in limits.items())


def _month_day(text: str) -> str:
    return f"{int(text[3:])} {date(2000, int(text[:2]), 1):%b}"
