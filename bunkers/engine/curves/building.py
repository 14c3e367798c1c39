"""From quotes to a price for every month: inside the quoted strips first, then between and beyond them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from bunkers.engine import numbers
from bunkers.engine.cases import Case
from bunkers.engine.curves import horizon, proxies, shaping
from bunkers.engine.curves.quotes import Quote, Sources
from bunkers.engine.curves.references import Reference, reference
from bunkers.engine.curves.shaping import Block
from bunkers.engine.methodology import Curve


class Point(NamedTuple):
    """A month's price, a whole number of ticks, and what made it."""

    price: Fraction
    basis: str
    explanation: str
    sources: Sources = ()


@dataclass
class Built:
    """`points` is empty when there was nothing to build from. `contradictions` are by period."""

    decimals: int
    points: dict[str, Point] = field(default_factory=dict)
    contradictions: dict[str, str] = field(default_factory=dict)
    choice: proxies.Choice | None = None

    def value(self, period: str) -> Decimal:
        """The plain mean of a period's months."""
        prices = [self.points[month].price for month in horizon.months_of(period)]
        return numbers.rounded(numbers.mean(prices), self.decimals)


def build(case: Case, rules: Curve, quotes: Mapping[str, Quote]) -> Built:
    months = horizon.months(rules, case.date)
    # A quoted strip that runs past the last month is built whole, for the sake of its first months.
    span = sorted({*months, *(month for period in quotes for month in horizon.months_of(period))})
    candidates = {
        code: found
        for code in rules.proxies
        if (found := reference("proxy", code, horizon.values_on(case, code, case.date), span, rules.unit))
    }
    if not quotes:
        return _from_spot_prices(case, rules, candidates, months)
    built = Built(rules.decimals)
    references = []
    if candidates:
        built.choice = proxies.choose(case, rules, list(candidates))
        references.append(candidates[built.choice.proxy])
    if previous := horizon.previous_curve(case):
        label = f"the curve of {next(iter(previous.values())).date}"
        references += filter(None, [reference("previous", label, previous, span, rules.unit)])

    blocks = shaping.blocks({period: numbers.exact(quote.value) for period, quote in quotes.items()})
    built.points = _quoted_months(blocks, quotes, references, span, months, rules.decimals)
    known = dict(built.points)
    for month in months:
        if month not in known:
            built.points[month] = _by_spread(month, known, references, span, rules.decimals)
    for block in blocks:
        if why := _contradiction(block, quotes, built):
            built.contradictions[block.period] = why
    return built


def _from_spot_prices(
    case: Case, rules: Curve, candidates: Mapping[str, Reference], months: list[str]
) -> Built:
    built = Built(rules.decimals)
    relations = {code: found for code in candidates if (found := proxies.spot_relation(case, rules, code))}
    if not relations:
        return built
    built.choice = proxies.choose(case, rules, list(relations))
    proxy, relation = candidates[built.choice.proxy], relations[built.choice.proxy]
    for month in months:
        level = proxy.levels[month]
        built.points[month] = Point(
            _on_tick(level * relation.ratio + relation.spread, rules.decimals),
            "spot_relation",
            f"From {proxy.label} at {_figure(level)}, by the spot relation: {relation.description}.",
            (*proxy.sources([month]), *relation.sources),
        )
    return built


def _quoted_months(
    blocks: Sequence[Block],
    quotes: Mapping[str, Quote],
    references: Sequence[Reference],
    span: list[str],
    published: list[str],
    decimals: int,
) -> dict[str, Point]:
    """Every month that is quoted, or lies in a quoted strip."""
    points: dict[str, Point] = {}

    def settle(
        block: Block, shares: Mapping[str, Fraction], how: str, lender: Reference | None = None
    ) -> None:
        quote = quotes[block.period]
        rest = f", less what {', '.join(block.inner)} took" if block.inner else ""
        for month, price in shaping.apportioned(shares, decimals).items():
            sources = (*quote.sources, *(lender.sources([month]) if lender else ()))
            points[month] = Point(price, "strip_shape", f"From {quote}{rest}, {how}.", sources)

    unshaped = []
    for block in (each for each in blocks if each.months):
        if block.months == (block.period,):
            quote = quotes[block.period]
            points[block.period] = Point(block.total, quote.basis, f"{quote}.", quote.sources)
        elif len(block.months) == 1:
            settle(block, {block.months[0]: block.total}, "as the one month left")
        elif shaped := _shaped(block, references, published):
            settle(block, *shaped)
        else:
            unshaped.append(block)
    if unshaped:
        fixed = [Block(month, (month,), point.price) for month, point in points.items()]
        levels = shaping.smooth(span, [*fixed, *unshaped])
        for block in unshaped:
            settle(block, {month: levels[month] for month in block.months}, "shaped smoothly")
    return points


def _shaped(
    block: Block, references: Iterable[Reference], published: list[str]
) -> tuple[dict[str, Fraction], str, Reference] | None:
    """A block's total, shared out by the first reference that states a price for its published months."""
    for lender in references:
        if any(month in published and month not in lender.stated for month in block.months):
            continue
        levels = {month: lender.levels[month] for month in block.months}
        whole = numbers.total(levels.values())
        if block.total > 0 and min(levels.values()) > 0:
            shares = {month: block.total * level / whole for month, level in levels.items()}
            return shares, f"shaped in proportion to {lender.label}", lender
        # A proportion means nothing where prices reach zero.
        if lender.same_unit:
            shares = {month: level + (block.total - whole) / len(levels) for month, level in levels.items()}
            return shares, f"shaped at an even spread to {lender.label}", lender
    return None


def _by_spread(
    month: str, known: Mapping[str, Point], references: Iterable[Reference], span: list[str], decimals: int
) -> Point:
    """A spread is held beyond the quotes and moves evenly across a gap, so that neither end has a step."""
    before = max((each for each in known if each < month), default=None)
    after = min((each for each in known if each > month), default=None)
    if before and after:
        along = Fraction(span.index(month) - span.index(before), span.index(after) - span.index(before))
        weights, whence = {before: 1 - along, after: along}, f"between those of {before} and {after}"
    else:
        nearest = before or after
        assert nearest, "a curve with a quote has a known month"
        weights, whence = {nearest: Fraction(1)}, f"as in {nearest}"
    quoted = {source[1].key: source for each in weights for source in known[each].sources}
    sources = tuple(source for source in quoted.values() if source[0] not in ("proxy", "previous"))

    for lender in references:
        level = lender.levels[month]
        if lender.same_unit:
            spread = numbers.total(
                w * (known[each].price - lender.levels[each]) for each, w in weights.items()
            )
            price, relation = level + spread, f"a spread of {numbers.trimmed(spread, 6):+f}"
        elif all(lender.levels[each] > 0 for each in (month, *weights)):
            ratio = numbers.total(w * known[each].price / lender.levels[each] for each, w in weights.items())
            price, relation = level * ratio, f"a ratio of {_figure(ratio)}"
        else:
            continue
        held = "" if month in lender.stated else ", filled from its other periods"
        why = f"From {lender.label} at {_figure(level)}{held}, with {relation}, {whence}."
        return Point(_on_tick(price, decimals), "spread", why, (*sources, *lender.sources([month, *weights])))

    price = numbers.total(weight * known[each].price for each, weight in weights.items())
    line = "On the straight line between" if len(weights) > 1 else "Level with"
    why = f"{line} {' and '.join(weights)}: no proxy or earlier curve gives a spread."
    return Point(_on_tick(price, decimals), "spread", why, sources)


def _contradiction(block: Block, quotes: Mapping[str, Quote], built: Built) -> str:
    quote = quotes[block.period]
    if block.months or (implied := built.value(block.period)) == quote.value:
        return quote.crossed
    inner = "; ".join(str(quotes[period]) for period in block.inner)
    why = f"{quote} contradicts the quotes inside it, which average {implied:f}: {inner}."
    return f"{why} {quote.crossed}".strip()


def _on_tick(price: Fraction, decimals: int) -> Fraction:
    return Fraction(numbers.ticks(price, decimals), 10**decimals)


def _figure(number: Fraction) -> str:
    return format(numbers.trimmed(number, 6), "f")
