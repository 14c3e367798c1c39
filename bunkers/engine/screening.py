"""The nine primary tests and the key-source test. They raise flags, and change no price."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from statistics import median
from typing import NamedTuple

from bunkers.engine import numbers
from bunkers.engine.cases import Case, Deal, Flag, Result
from bunkers.engine.companies import Register
from bunkers.engine.methodology import Traded, Vwa
from bunkers.engine.selection import Candidate, Selection, in_force, outliers, select


class Doubt(NamedTuple):
    """A reporter's record of another participant's doubt (challenged), or of their own (unusual)."""

    entry: int
    deal: int
    flag: str


class Past(NamedTuple):
    """A market before the day: its recent volumes, and the identities of its recent counterparties.

    Both are empty while the market is too young for the tests that need history.
    """

    volumes: Sequence[Fraction] = ()
    counterparties: frozenset[str] = frozenset()


@dataclass
class _Day:
    """What a test looks at: one period's inputs."""

    case: Case
    rules: Traded
    selection: Selection
    register: Register
    past: Past
    doubts: Sequence[Doubt]

    @property
    def deals(self) -> list[Candidate]:
        return [each for each in self.selection if each.deal.kind == "deal" and not each.deal.cancelled]

    def parties(self, deal: Deal) -> tuple[str, str]:
        return self.register.identity(deal.buyer), self.register.identity(deal.seller)


def screen(
    case: Case, results: Sequence[Result], register: Register, past: Past, doubts: Sequence[Doubt]
) -> list[Flag]:
    """Every flag of an assessment, open or not."""
    flags = [flag for result in results for flag in result.flags]
    rules = case.rules
    if not case.deals or not isinstance(rules, Traded) or not rules.tests:
        return flags
    selections = select(case, [result.period for result in results])
    for result in results:
        day = _Day(case, rules, selections[result.period], register, past, doubts)
        flags += (flag for code, test in _TESTS.items() if code in rules.tests for flag in test(day))
        if isinstance(rules, Vwa) and "key_source" in rules.tests:
            flags += _key_source(day, result)
    return flags


def is_cleared(case: Case, flag: Flag) -> bool:
    """Whether a decision has answered a deal's flag since the deal last changed or was doubted."""
    return any(
        decision.deal == flag.deal
        and decision.entry > flag.since
        and (decision.flag == flag.code if decision.kind == "clear" else flag.code in decision.despite)
        for decision in in_force(case.decisions)
    )


def _flag(code: str, deal: Deal, message: str, since: int = 0, **evidence: Fraction | int | str) -> Flag:
    figures = {
        name: figure if isinstance(figure, str) else format(numbers.trimmed(figure), "f")
        for name, figure in evidence.items()
    }
    return Flag(
        code=code,
        deal=deal.id,
        period=deal.period,
        since=max(deal.entry, since),
        message=message.format(**figures),
        evidence=figures,
    )


def _affiliates(day: _Day) -> Iterator[Flag]:
    for deal in (each.deal for each in day.deals):
        shared = day.register.lineage(deal.buyer, day.case.date) & day.register.lineage(
            deal.seller, day.case.date
        )
        if shared:
            buyer, seller = day.parties(deal)
            message = (
                "Buyer and seller are one company."
                if buyer == seller
                else "Buyer and seller are in one group."
            )
            yield _flag(
                "affiliates", deal, message, shared_companies=len(shared), group=", ".join(sorted(shared))
            )


def _outlier(day: _Day) -> Iterator[Flag]:
    tested = [each for each in day.deals if set(each.reasons) <= {"outlier"}]
    spread, found = outliers(tested, day.rules.thresholds)
    for each in found:
        assert spread
        assert each.price is not None
        yield _flag(
            "outlier",
            each.deal,
            "{price} lies {distance} from the median of {median}. Median absolute deviation: {deviation}.",
            price=each.price,
            distance=abs(each.price - spread.median),
            median=spread.median,
            deviation=spread.deviation,
        )


def _outside_range(day: _Day) -> Iterator[Flag]:
    margin = numbers.exact(day.rules.thresholds.outside_range_percent) / 100
    bid, offer = (
        min(day.selection.prices("bid"), default=None),
        max(day.selection.prices("offer"), default=None),
    )
    for each in day.deals:
        # An outright price cannot be set against the bids and offers of a differential.
        if each.price is None or "pricing" in each.reasons:
            continue
        if bid is not None and bid - each.price > abs(bid) * margin:
            message = "{price} is {distance} below the day's lowest bid, {bid}."
            yield _flag(
                "outside_range", each.deal, message, price=each.price, bid=bid, distance=bid - each.price
            )
        elif offer is not None and each.price - offer > abs(offer) * margin:
            message = "{price} is {distance} above the day's highest offer, {offer}."
            yield _flag(
                "outside_range",
                each.deal,
                message,
                price=each.price,
                offer=offer,
                distance=each.price - offer,
            )


def _contingent(day: _Day) -> Iterator[Flag]:
    legs = {(*day.parties(each.deal), each.volume): each.deal for each in day.deals}
    for each in day.deals:
        buyer, seller = day.parties(each.deal)
        back = legs.get((seller, buyer, each.volume)) if buyer and seller and buyer != seller else None
        if back:
            message = "The same parties traded {volume} back the same day, in deal {other_deal}."
            yield _flag("contingent", each.deal, message, back.entry, volume=each.volume, other_deal=back.id)
        elif each.deal.linked:
            yield _flag(
                "contingent",
                each.deal,
                "It is declared as linked to another deal.",
                volume=each.volume,
            )


def _large_volume(day: _Day) -> Iterator[Flag]:
    if not day.past.volumes:
        return
    usual = median(day.past.volumes)
    for each in day.deals:
        if each.volume > usual * numbers.exact(day.rules.thresholds.large_volume_times):
            message = "{volume} is {times} times the market's median deal of {median}."
            yield _flag(
                "large_volume",
                each.deal,
                message,
                volume=each.volume,
                median=usual,
                times=each.volume / usual,
            )


def _doubted(day: _Day, code: str, message: str) -> Iterator[Flag]:
    for each in day.selection:
        if entries := [
            doubt.entry for doubt in day.doubts if (doubt.deal, doubt.flag) == (each.deal.id, code)
        ]:
            yield _flag(code, each.deal, message, max(entries), doubts=len(entries))


def _challenged(day: _Day) -> Iterator[Flag]:
    return _doubted(day, "challenged", "Other participants doubt it. Doubts recorded: {doubts}.")


def _mismatch(day: _Day) -> Iterator[Flag]:
    who = day.register.identity
    reports = defaultdict(list)
    for deal in (each.deal for each in day.selection if each.deal.kind == "deal"):
        if deal.buyer and deal.seller:
            reports[day.parties(deal), deal.location, deal.delivery].append(deal)
    for group in reports.values():
        for deal in (each for each in group if not each.cancelled):
            others = [other for other in group if who(other.source) != who(deal.source)]
            # A source that also reports these very terms agrees: its other report is another deal.
            agreeing = {
                who(other.source)
                for other in others
                if (other.price, other.volume, other.cancelled) == (deal.price, deal.volume, False)
            }
            if other := next((each for each in others if who(each.source) not in agreeing), None):
                verb = "has cancelled its report of" if other.cancelled else "reports"
                yield _flag(
                    "mismatch",
                    deal,
                    f"Another source {verb} {{other_volume}} at {{other_price}}, in deal {{other_deal}}.",
                    other.entry,
                    other_price=numbers.exact(other.price),
                    other_volume=numbers.exact(other.volume) if other.volume else 0,
                    other_deal=other.id,
                )


def _unusual(day: _Day) -> Iterator[Flag]:
    doubted = list(_doubted(day, "unusual", "A reporter doubts it. Doubts recorded: {doubts}."))
    yield from doubted
    if not day.past.counterparties:
        return
    for deal in (each.deal for each in day.deals if all(flag.deal != each.deal.id for flag in doubted)):
        sides = zip(("buyer", "seller"), day.parties(deal), strict=True)
        if new := [side for side, company in sides if company and company not in day.past.counterparties]:
            message = "Not seen in this market in the last {days} publication days: the {side}."
            yield _flag(
                "unusual", deal, message, side=" and the ".join(new), days=day.rules.thresholds.unusual_days
            )


def _duplicate(day: _Day) -> Iterator[Flag]:
    groups = {deal: group for group in day.case.links.twins for deal in group}
    for each in day.deals:
        if "duplicate" in each.reasons:
            twins = [twin for twin in groups[each.deal.id] if twin != each.deal.id]
            message = "Same parties, price, volume and delivery as deal {twins}."
            yield _flag("duplicate", each.deal, message, twins=", ".join(map(str, twins)))


def _key_source(day: _Day, result: Result) -> Iterator[Flag]:
    used = {use.deal.id for use in result.uses if use.included}
    deals = [each for each in day.deals if each.deal.id in used]
    counts: Counter[str] = Counter()
    volumes: dict[str, Fraction] = defaultdict(Fraction)
    for each in deals:
        counts[source := day.register.identity(each.deal.source)] += 1
        volumes[source] += each.volume
    for source in sorted(counts):
        by_count = Fraction(100 * counts[source], len(deals))
        by_volume = 100 * volumes[source] / numbers.total(volumes.values())
        if max(by_count, by_volume) > day.rules.thresholds.key_source_percent:
            count, volume = (format(numbers.trimmed(share, 1), "f") for share in (by_count, by_volume))
            yield Flag(
                code="key_source",
                period=result.period,
                message=f"One source gave {count}% of the deals used and {volume}% of their volume.",
                evidence={"source": source, "percent_of_deals": count, "percent_of_volume": volume},
            )


_TESTS: dict[str, Callable[[_Day], Iterator[Flag]]] = {
    "affiliates": _affiliates,
    "outlier": _outlier,
    "outside_range": _outside_range,
    "contingent": _contingent,
    "large_volume": _large_volume,
    "challenged": _challenged,
    "mismatch": _mismatch,
    "unusual": _unusual,
    "duplicate": _duplicate,
}
DEAL_FLAGS = tuple(_TESTS)
