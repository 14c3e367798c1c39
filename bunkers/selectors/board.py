"""A day's board, from the stored drafts: where each assessment stands, and what holds it up."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from typing import Any

from django.db.models import Count, Max

from audit.models import Role, User
from audit.refusals import Cause
from bunkers.engine.methodology import Methodology, Traded
from bunkers.models import Assessment, Deal, Decision, Judgement, Price, Value
from bunkers.selectors import catalogue, market, prices, screening
from bunkers.selectors.assessments import Signatory
from bunkers.selectors.inputs import Store

STATES = (
    "needs_review", "needs_judgement", "missing_input", "blocked", "ready", "waiting", "before_cutoff",
    "not_drafted", "published", "imported", "no_price", "withdrawn",
)  # fmt: skip
"""From those that most need a person to those that are settled."""
SETTLED = STATES[STATES.index("published") :]


@dataclass
class Line:
    """One series. `figures` are those of its first period, and `blocks` say what holds it up."""

    series: str
    rules: Methodology
    cutoff: datetime | None
    state: str = "not_drafted"
    figures: dict[str, Any] = field(default_factory=dict)
    periods: int = 0
    change: str | None = None
    digest: str = ""
    blocks: list[str] = field(default_factory=list)
    waits_for: list[tuple[str, date]] = field(default_factory=list)


def lines(day: date, *, reader: User, now: datetime) -> list[Line]:
    """Every series that is due, inputs first. One is ready if it can be signed along with its inputs."""
    book, stored = catalogue.current(), Assessment.objects.filter(date=day)
    rows = {row.series: row for row in stored.defer("fingerprint")}
    imported = Price.objects.filter(date=day, sign_off=None)
    history = {row["series"]: row for row in imported.order_by("-id").values()}
    last, obstacles = prices.LastPrices(stored), _Obstacles(day, reader, now)
    found: dict[str, Line] = {}
    for code in dict.fromkeys([*book.due(day), *rows]):
        rules = book.describing(code, day).rules
        line = found[code] = Line(code, rules, book.calendars.cutoff(rules, day))
        if row := rows.get(code):
            _read(line, row)
            line.change = last.change(code, day, line.figures.get("period", ""), line.figures.get("value"))
        elif code in history:
            line.state, line.figures = "imported", dict(history[code])
        if line.state == "ready":
            if blocks := obstacles.of(code):
                line.state, line.blocks = "blocked", blocks
            elif line.cutoff and now <= line.cutoff:
                line.state = "before_cutoff"
    together = {line.series for line in signable(day, found.values())}
    for line in found.values():
        if line.state == "ready" and line.series not in together:
            line.state = "waiting"
            held = (key for key in line.waits_for if key[1] != day or key[0] not in together)
            named = (code if then == day else f"{code} of {then}" for code, then in held)
            line.blocks = [f"It waits for {', '.join(named)}."]
    return list(found.values())


def signable(day: date, among: Iterable[Line]) -> list[Line]:
    """Those that are ready, and wait for nothing but each other."""
    ready = {line.series: line for line in among if line.state == "ready"}
    while held := [
        code
        for code, line in ready.items()
        if any(then != day or other not in ready for other, then in line.waits_for)
    ]:
        for code in held:
            del ready[code]
    return list(ready.values())


def stamp(day: date) -> int:
    """It grows whenever an assessment of the day changes."""
    return Assessment.objects.filter(date=day).aggregate(last=Max("entry"))["last"] or 0


def working_day(day: date, step: int = -1) -> date:
    """This day, or the nearest in one direction on which anything is due."""
    book = catalogue.current()
    near = (day + timedelta(days=step * days) for days in range(14))
    return next((each for each in near if any(book.is_due(code, each) for code in book.order)), day)


def unsigned_before(day: date, most: int = 5) -> list[tuple[date, int]]:
    """The latest earlier days that still have drafts, with how many."""
    drafts = Assessment.objects.filter(state=Assessment.State.DRAFT, date__lt=day)
    return list(drafts.values_list("date").annotate(Count("id")).order_by("-date")[:most])


def _read(line: Line, row: Assessment) -> None:
    if row.state == Assessment.State.NO_PRICE:
        line.state, line.blocks = row.state, [row.no_price_reason]
        return
    line.figures, line.periods, line.digest = next(iter(row.figures), {}), len(row.figures), row.digest
    if row.state == Assessment.State.DRAFT:
        line.state, line.blocks = row.status, row.problems
        line.waits_for = [(code, date.fromisoformat(then)) for code, then in row.waits_for]
    else:
        line.state = Price.WITHDRAWN if line.figures.get("basis") == Price.WITHDRAWN else row.state


class _Obstacles:
    """What a stored draft cannot say: proposals that wait, and the reader's own work and interests."""

    def __init__(self, day: date, reader: User, now: datetime) -> None:
        self.day, self.signatory, self.store = day, Signatory(reader, now), Store()
        proposed = Decision.objects.filter(state=Decision.State.PROPOSED).select_related("deal")
        self.proposals = [
            (code, decision)
            for decision in proposed
            for code, then in screening.readers(decision.deal)
            if then == day and decision.series in ("", code)
        ]
        self.personal = self._near_to(reader) if reader.role == Role.EDITOR else set()

    def of(self, series: str) -> list[str]:
        found = [
            f"Decision {decision.id} on deal {decision.deal_id} waits to be approved or rejected."
            for code, decision in self.proposals
            if code == series
        ]
        if series in self.personal:
            obstacles = self.signatory.obstacles(self.store.runner.draft(series, self.day))
            found += (each.message for each in obstacles if each.cause in (Cause.OWN_WORK, Cause.INTEREST))
        return found

    def _near_to(self, editor: User) -> set[str]:
        """The few series that are worth drafting afresh to see whether this editor may sign them."""
        book, start = self.store.catalogue, market.midnight(self.day)
        near = start - timedelta(days=1), start + timedelta(days=2)
        deals = Deal.history.filter(history_user=editor, traded_at__range=near)
        markets = set(deals.values_list("location", "grade", "basis"))
        found = {version.series for key in markets for version in book.markets.get(key, ())}
        own = {"history_user": editor, "date": self.day}
        found.update(Judgement.history.filter(**own).values_list("series", flat=True))
        for code in Value.history.filter(**own).values_list("series", flat=True):
            found.update((code, *book.dependents[code]))
        if self.signatory.bar.companies:
            found.update(version.series for version in book if isinstance(version.rules, Traded))
        return found
