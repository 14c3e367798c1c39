"""How often screening flags an honest deal, and whether surveillance finds what is planted.

Run it with `python -m benchmarks.screening`. The data is simulated, and the engine is the real one.
"""

from argparse import ArgumentParser
from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from random import Random

from msgspec.structs import replace

from benchmarks import invented_market as market
from benchmarks.invented_market import CRASH, DAYS, PLANTED, Session
from bunkers.catalogue.loader import Document, load
from bunkers.engine import assessments, surveillance
from bunkers.engine.cases import Case, Decision, Judgement, Status
from bunkers.engine.companies import name_key
from bunkers.engine.desk import Desk
from bunkers.engine.drafts import Draft
from bunkers.engine.screening import DEAL_FLAGS
from bunkers.engine.surveillance import PATTERNS, Day, Finding, Removal

HONEST_EXCLUSIONS = 0.005
FIRST_SEED = 11
"""Seeds 1 to 10 served to choose thresholds, so the figures come from others."""
WIDER = "thresholds = { outside_range_percent = 3, large_volume_times = 4, unusual_days = 250 }"
_ABOUT = {
    "concentration": f"seller {name_key(market.DOMINANT)}",
    "price_pressure": f"up {name_key(market.PUSHER)}",
    "cutoff_bunching": "above",
    "standing_judgement": "",
    "leaning_exclusions": f"up {market.LEANER}",
}


@dataclass
class Year:
    """What came of 250 days. `counts` has the deals, and those flagged, in all and by test."""

    counts: Counter[str] = field(default_factory=Counter)
    alerts: list[Finding] = field(default_factory=list)

    def found(self, pattern: str) -> bool:
        """Whether an alert names the planted company, person or side, on the planted days."""
        first, last = DAYS[PLANTED[pattern][0]], DAYS[PLANTED[pattern][-1]]
        return any(
            (each.pattern, each.about) == (pattern, _ABOUT[pattern])
            and each.first_day <= last
            and each.last_day >= first
            for each in self.alerts
        )

    def count(self, draft: Draft, *, crash: bool) -> None:
        for deal in (each for each in draft.case.deals if each.kind == "deal"):
            codes = {flag.code for flag in draft.flags if flag.deal == deal.id}
            if deal.ref.endswith(market.SECOND_REPORT):
                self.counts.update({"second reports": 1, "second reports flagged": int(bool(codes))})
            else:
                self.counts.update(["deals", *codes, *["flagged"] * bool(codes)])
                self.counts.update({"crash deals": int(crash), "crash flagged": int(crash and bool(codes))})
        self.counts["key_source"] += any(flag.code == "key_source" for flag in draft.flags)

    def alert(self, finding: Finding) -> None:
        """One alert for one episode, as the store keeps them."""
        for at, earlier in enumerate(self.alerts):
            if earlier.matter == finding.matter and earlier.last_day >= finding.first_day:
                self.alerts[at] = earlier._replace(last_day=max(earlier.last_day, finding.last_day))
                return
        self.alerts.append(finding)


def simulate(seed: int, *, plant: bool, hub: bool = False, thresholds: str = "") -> Year:
    """Draft, decide, publish and surveil each day in turn."""
    sessions: list[Session] = (market.planted if plant else market.honest)(seed, hub=hub)
    book = load([Document("invented.toml", market.CATALOGUE + thresholds)])
    desk = Desk(book, (report for session in sessions for report in session.reports))
    random, year = Random(f"decisions {seed}"), Year()
    days: list[Day] = []
    removals: list[Removal] = []
    for number, draft in enumerate(desk.calculate(DAYS[0], DAYS[-1])):
        year.count(draft, crash=number in CRASH)
        case, leaning = draft.case, plant and number in PLANTED["leaning_exclusions"]
        used = [use.deal for use in draft.results[0].uses if use.included and use.deal.kind == "deal"]
        doubted = {
            each.id: random.choice(market.REPORTERS) for each in used if random.random() < HONEST_EXCLUSIONS
        }
        if leaning and used:
            doubted[min(used, key=lambda each: each.price).id] = market.LEANER
        case = replace(
            case, decisions=tuple(Decision(id=id, entry=id, kind="exclude", deal=id) for id in doubted)
        )
        removals += (
            Removal(id, case.date, (reporter, random.choice(market.EDITORS)), _effect(case, id))
            for id, reporter in doubted.items()
        )
        days.append(_published(case, days, book.calendars.cutoff(case.rules, case.date), desk))
        for finding in (*surveillance.watch(days), *surveillance.leaning_exclusions(removals, case.date)):
            year.alert(finding)
    return year


def _effect(case: Case, deal: int) -> Fraction:
    without, with_it = assessments.assess(case)[0], assessments.supposing(case, deal, included=True)[0]
    return Fraction(without.value - with_it.value) if without.value and with_it.value else Fraction()


def _published(case: Case, before: list[Day], cutoff: datetime | None, desk: Desk) -> Day:
    """With too few deals, the reporter takes what the quotes suggest, or else the last price."""
    [result] = assessments.assess(case)
    if result.status is not Status.READY:
        value = result.value or before[-1].result.value or Decimal()
        basis = "bids_offers" if result.value else "carried_forward"
        case = replace(case, judgements=(Judgement(id=0, entry=0, value=value, basis=basis, rationale=""),))
        [result] = assessments.assess(case)
    return Day(case, result, cutoff, desk.register)


def _share(part: int, whole: int) -> str:
    return f"{part:,} of {whole:,} ({part / whole:.2%})"


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--markets", type=int, default=10, help="how many markets to invent")
    parser.add_argument("--wider", action="store_true", help=f"screen with {WIDER}")
    parser.add_argument("--hub", action="store_true", help="invent closely quoted markets of regulars")
    options = parser.parse_args()
    seeds, thresholds = (
        range(FIRST_SEED, FIRST_SEED + max(options.markets, 1)),
        WIDER if options.wider else "",
    )
    honest = [simulate(seed, plant=False, hub=options.hub, thresholds=thresholds) for seed in seeds]
    counts = sum((year.counts for year in honest), Counter[str]())
    shares = [year.counts["flagged"] / year.counts["deals"] for year in honest]
    print(f"Simulated data: {len(seeds)} markets of {len(DAYS)} days.")
    print(f"Honest deals flagged: {_share(counts['flagged'], counts['deals'])}")
    print(f"  from {min(shares):.2%} to {max(shares):.2%} by market")
    print(f"  in the crash: {_share(counts['crash flagged'], counts['crash deals'])}")
    for code in DEAL_FLAGS:
        print(f"  {code}: {_share(counts[code], counts['deals'])}")
    again, flagged_again = counts["second reports"], counts["second reports flagged"]
    print(f"Second reports of a deal flagged: {_share(flagged_again, again)}")
    print(f"All reports flagged: {_share(counts['flagged'] + flagged_again, counts['deals'] + again)}")
    print(f"Days with a key source: {_share(counts['key_source'], len(seeds) * len(DAYS))}")
    if options.wider:
        # These thresholds change no price, so surveillance would find the same again.
        return
    planted = [simulate(seed, plant=True, hub=options.hub) for seed in seeds]
    for pattern in PATTERNS:
        false = sum(alert.pattern == pattern for year in honest for alert in year.alerts)
        found = sum(year.found(pattern) for year in planted)
        print(f"{pattern}: found in {found} of {len(seeds)} when planted; {false} false alerts when honest")


if __name__ == "__main__":
    main()
