"""A forward curve: months that keep every quote, and strips that are the means of their months."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal

from bunkers.engine import numbers
from bunkers.engine.cases import Case, Flag, Result, Status, Value
from bunkers.engine.curves import horizon, proxies
from bunkers.engine.curves.building import Built, build
from bunkers.engine.curves.quotes import Quotes, Sources, gather
from bunkers.engine.methodology import Curve
from bunkers.engine.needs import Need


def needs(series: str, rules: Curve, day: date) -> Iterator[Need]:
    yield from (Need(code, day, day) for code in (rules.assessment, rules.quotes, *rules.proxies) if code)
    yield Need(series, day - horizon.PREVIOUS_WITHIN, day - timedelta(days=1), latest=True, waits=False)
    yield from proxies.needs(series, rules, day)


def calculate(case: Case, rules: Curve) -> list[Result]:
    """One result for each month, whole quarter and whole year. A contradiction holds them all back."""
    quotes = gather(case, rules)
    if quotes.lacking:
        return _missing(quotes, ", ".join(sorted(quotes.lacking)))
    built = build(case, rules, quotes.by_period)
    if not built.points:
        return _missing(quotes, _wanted(rules))
    previous = horizon.previous_curve(case)
    return [_result(rules, period, quotes, built, previous.get(period)) for period in quotes.selections]


def _result(rules: Curve, period: str, quotes: Quotes, built: Built, before: Value | None) -> Result:
    value, months = built.value(period), horizon.months_of(period)
    quote = quotes.by_period.get(period)
    sources: Sources = ()
    if point := built.points.get(period):
        basis, sources, lines = point.basis, point.sources, [point.explanation]
    elif quote and quote.value == value:
        basis, sources = quote.basis, quote.sources
        lines = [f"{quote}.", f"It is the mean of its months, {months[0]} to {months[-1]}."]
    else:
        basis, lines = "strip", [f"The mean of its months, {months[0]} to {months[-1]}, is {value:f}."]
    if quote:
        lines += quote.notes
    if built.choice and any(role == "proxy" for role, _ in sources):
        lines.append(built.choice.reason)
    flags = list(_abnormal_move(rules, period, value, before))
    if why := built.contradictions.get(period):
        lines.append(why)
        advice = "Amend or exclude an input, or give a judgement."
        flags.append(Flag(code="contradiction", period=period, message=f"{why} {advice}"))
    elif built.contradictions:
        lines.append(f"The curve is held back by a contradiction in {', '.join(built.contradictions)}.")
    return Result(
        period=period,
        status=Status.NEEDS_REVIEW if built.contradictions else Status.READY,
        basis=basis,
        value=value,
        uses=quotes.uses(period),
        sources=sources,
        explanation=(*lines, *quotes.notes),
        statistics=dict(built.choice.statistics) if built.choice else {},
        flags=tuple(flags),
        judged=quote.judged if quote else "none",
    )


def _abnormal_move(rules: Curve, period: str, value: Decimal, before: Value | None) -> Iterator[Flag]:
    if before is None or before.value is None:
        return
    move, limit = numbers.exact(value) - numbers.exact(before.value), rules.abnormal_move_percent
    if 100 * abs(move) > numbers.exact(limit) * abs(numbers.exact(before.value)):
        evidence = {
            "value": f"{value:f}",
            "previous": f"{before.value:f}",
            "previous_date": before.date.isoformat(),
            "move": f"{numbers.rounded(move, rules.decimals):+f}",
            "limit_percent": f"{limit:f}",
        }
        message = (
            f"{period} moved from {before.value:f} on {before.date} to {value:f}, by more than {limit:f}%."
        )
        yield Flag(code="abnormal_move", period=period, message=message, evidence=evidence)


def _wanted(rules: Curve) -> str:
    """What would let a curve be built, as part of a sentence."""
    ways = [f"a forward price of {code}" for code in (rules.assessment, rules.quotes) if code]
    if rules.market:
        ways.append("a deal, or a bid and an offer")
    if rules.spot:
        ways += (
            f"the day's {proxy} with earlier prices of {rules.spot} and {rules.proxy_spots[proxy]}, "
            "each in its curve's unit"
            for proxy in rules.proxies
            if proxy in rules.proxy_spots
        )
    return "; or ".join(ways)


def _missing(quotes: Quotes, what: str) -> list[Result]:
    return [
        Result(
            period=period,
            status=Status.MISSING_INPUT,
            basis="quote",
            uses=selection.uses(()),
            explanation=(*quotes.notes, f"Missing input: {what}."),
        )
        for period, selection in quotes.selections.items()
    ]
