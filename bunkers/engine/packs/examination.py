"""Going through a gap-free range of the log: does each price follow from all that was on record for it?"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import UTC, date, datetime
from functools import lru_cache

from audit.proofs.entries import Opened
from audit.refusals import Refusal
from bunkers.engine import calendars, periods, selection, signoffs
from bunkers.engine.cases import Case, Status
from bunkers.engine.companies import Register
from bunkers.engine.market import MarketKey
from bunkers.engine.methodology import market_of
from bunkers.engine.packs.archive import Manifest
from bunkers.engine.replay import Replay, check_price, replay


@dataclass
class Tally:
    """`complete` counts the first publications whose inputs were held against all that was on record."""

    sign_offs: int = 0
    prices: int = 0
    imported: int = 0
    complete: int = 0


class Examination:
    """It takes the entries in the order of the log, so at each sign-off it knows what the agency knew."""

    def __init__(self, manifest: Manifest, entries: Mapping[int, Opened]) -> None:
        self.manifest, self.entries = manifest, entries
        self.tally = Tally()
        self._findings: list[str] = []
        self._time = datetime.min.replace(tzinfo=UTC)
        self._successors: dict[int, int] = {}
        """The latest entry of each input that has more than one, by its id."""
        self._corrected: set[int] = set()
        self._deals: dict[tuple[MarketKey, date], set[int]] = defaultdict(set)
        self._decisions: dict[int, set[int]] = defaultdict(set)
        self._judgements: dict[tuple[str, str], set[int]] = defaultdict(set)
        self._sign_offs: dict[tuple[str, str], list[int]] = defaultdict(list)
        self._aliasings: list[int] = []
        self._register = lru_cache(maxsize=8)(self._register_after)
        self._replayed: tuple[Opened, Replay | None] | None = None
        self._unpublished: set[tuple[int, str]] = set()

    def take(self, entry: Opened) -> None:
        if entry.at < self._time:
            self._findings.append(f"Entry {entry.position} is dated before the entry ahead of it.")
        self._time = entry.at
        try:
            if entry.position >= self.manifest.start and entry.subject == "sign_off":
                self._sign_off(entry)
            elif entry.position >= self.manifest.start and entry.subject == "price":
                self._price(entry)
        except Refusal as refusal:
            self._findings.append(" ".join((refusal.message, *refusal.details)))
        self._note(entry)

    def findings(self) -> list[str]:
        unpublished = sorted({position for position, _ in self._unpublished})
        return [
            *self._findings,
            *(f"A price of sign-off {each} was never published." for each in unpublished),
        ]

    def _note(self, entry: Opened) -> None:
        data = entry.data
        if entry.record != entry.position and entry.subject in ("deal", "decision", "judgement", "value"):
            self._successors[entry.record] = entry.position
        match entry.subject:
            case "deal":
                market = data["location"], data["grade"], data["basis"]
                self._deals[market, datetime.fromisoformat(data["traded_at"]).date()].add(entry.record)
                if entry.action == "deal.corrected":
                    self._corrected.add(entry.record)
            case "decision":
                self._decisions[data["deal"]].add(entry.record)
            case "judgement":
                self._judgements[data["series"], data["date"]].add(entry.record)
            case "price" if "supersedes" in data:
                self._successors[data["supersedes"]] = entry.position
            case "sign_off":
                self._sign_offs[data["series"], data["date"]].append(entry.position)
            case "company" if entry.record != entry.position:
                self._aliasings.append(entry.position)

    def _sign_off(self, entry: Opened) -> None:
        self._replayed = entry, None
        case, results = replayed = replay(entry, self.entries)
        self._replayed = entry, replayed
        self.tally.sign_offs += 1
        before = self._sign_offs[entry.data["series"], entry.data["date"]]
        reaffirmed = [self._held(position) for position in entry.data.get("reaffirms", ())]
        if not entry.data.get("withdrawn"):
            priced = {each.period for each in results if each.status is Status.READY}
            priced -= {price.data.get("period", "") for price in reaffirmed}
            self._unpublished |= {(entry.position, period) for period in priced}
        for price in reaffirmed:
            check_price(price, entry, results)
        register = self._register(bisect_left(self._aliasings, before[0] if before else entry.position))
        faults = []
        if selection.links(case.rules, case.deals, register) != case.links:
            faults.append("its twins or outsiders do not follow from the sealed names")
        if ("correction" in entry.data) != bool(before):
            faults.append("a day is published once, and after that only corrected")
        elif before:
            faults += self._dropped(case, self.entries[before[-1]])
        elif self.manifest.first_day <= case.date <= self.manifest.last_day:
            faults += (*self._superseded(entry), *self._missing(case))
            self.tally.complete += 1
        name = f"Sign-off {entry.position} ({case.version.series} of {case.date})"
        self._findings += (f"{name}: {fault}." for fault in faults)

    def _price(self, entry: Opened) -> None:
        if entry.action == "price.imported" and "sign_off" not in entry.data:
            self.tally.imported += 1
            return
        if self._replayed is None or entry.data.get("sign_off") != self._replayed[0].position:
            raise Refusal(f"The price in entry {entry.position} does not follow its sign-off in the log.")
        sign_off, replayed = self._replayed
        self._unpublished.discard((sign_off.position, entry.data.get("period", "")))
        if replayed:
            check_price(entry, sign_off, replayed.results)
            self.tally.prices += 1

    def _superseded(self, sign_off: Opened) -> Iterator[str]:
        for position in signoffs.rests_on(sign_off):
            taken = self.entries[position]
            if (latest := self._successors.get(taken.record, position)) > position:
                yield f"it takes {taken.subject} {taken.record} from entry {position}, superseded by {latest}"

    def _missing(self, case: Case) -> Iterator[str]:
        for entry in self._due(case, _ids(case)):
            yield f"{entry.subject} {entry.record} was recorded before it, and is missing from its inputs"

    def _due(self, case: Case, taken: set[int]) -> Iterator[Opened]:
        """The deals, approved decisions and judgements that belong to a case, apart from those taken."""
        series = case.version.series
        if market := market_of(case.rules):
            start, end = calendars.day_bounds(case.rules, case.date)
            days = periods.days(start.astimezone(UTC).date(), end.astimezone(UTC).date())
            near = {id for key in market.keys for day in days for id in self._deals.get((key, day), ())}
            for deal in self._latest(near - taken):
                in_market = (deal.data["location"], deal.data["grade"], deal.data["basis"]) in market.keys
                if in_market and start <= datetime.fromisoformat(deal.data["traded_at"]) < end:
                    yield deal
        on_its_deals = {id for deal in case.deals for id in self._decisions.get(deal.id, ())}
        for decision in self._latest(on_its_deals - taken):
            if decision.data["state"] == "approved" and decision.data.get("series", series) == series:
                yield decision
        given = self._judgements.get((series, case.date.isoformat()), set())
        yield from (each for each in self._latest(given - taken) if not each.data.get("withdrawn"))

    def _dropped(self, case: Case, before: Opened) -> Iterator[str]:
        """A correction keeps its day's deals and decisions, but for a deal that it moves elsewhere."""
        kept = _ids(case)
        for position in (*before.data.get("deals", ()), *before.data.get("decisions", ())):
            held = self._held(position)
            if held.record not in kept and held.record not in self._corrected:
                yield f"it drops {held.subject} {held.record}, which no correction changed"

    def _held(self, position: int) -> Opened:
        if position not in self.entries:
            raise Refusal(f"Entry {position} is missing, and a correction rests on it.")
        return self.entries[position]

    def _latest(self, ids: set[int]) -> Iterator[Opened]:
        return (self.entries[self._successors.get(id, id)] for id in sorted(ids))

    def _register_after(self, changes: int) -> Register:
        companies = (self.entries[position].data for position in self._aliasings[:changes])
        aliases = {company["name"]: company.get("alias_of") for company in companies}
        return Register({name: other for name, other in aliases.items() if other})


def _ids(case: Case) -> set[int]:
    deals, decisions = {each.id for each in case.deals}, {each.id for each in case.decisions}
    return deals | decisions | {each.id for each in case.judgements}
