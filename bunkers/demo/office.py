"""An invented agency's people and clock, and the round of its working day, all through the real services."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from datetime import UTC, date, datetime, time, timedelta
from typing import Any, TypedDict

from audit.selectors import people as staff
from audit.selectors.people import OPERATOR, Actor
from bunkers.demo import companies, sheets
from bunkers.demo.inputs import Inventor
from bunkers.engine.market import Observation, Submission
from bunkers.selectors import catalogue
from bunkers.services import drafts, jobs, market, people, prices, uploads, values
from bunkers.sheets.options import NO_OPTIONS

CAST: dict[str, dict[str, Any]] = {
    "reporter": {"role": "reporter"},
    "editor": {"role": "editor"},
    "second-editor": {"role": "editor"},
    "compliance": {"role": "compliance"},
    "manager": {"role": "manager"},
    "client": {"role": "client", "organisation": "Kittiwake Ship Management"},
    "products-client": {
        "role": "client",
        "organisation": "Harrowgate Fuel Distribution",
        "reports": ["european-products"],
    },
    "contributor": {"role": "contributor", "organisation": companies.CONTRIBUTOR},
}
_EVENING = time(18, tzinfo=UTC)
_PACE = timedelta(seconds=40)
_SIGNED_AFTER = timedelta(minutes=20)
_ASIA, _EUROPE, _AMERICAS = _DESKS = range(3)


class Hand(TypedDict):
    actor: Actor
    now: datetime


def hire(*, now: datetime) -> None:
    for name, profile in CAST.items():
        people.add_user(username=name, email=f"{name}@example.test", **profile, actor=OPERATOR, now=now)


class Office:
    """Its clock runs from `opens` and stops at `present`.

    By series and day, `twists` change the invented deals before they are entered, and `checks` run after
    that and before sign-off.
    """

    def __init__(self, *, opens: datetime, present: datetime) -> None:
        self.clock, self.present = opens, present
        self.book = catalogue.current()
        self.inventor = Inventor(self.book, present=present)
        self.actors = {name: Actor(staff.named(name), "shell") for name in CAST}
        self.twists: dict[tuple[str, date], Callable[[list[Submission]], list[Submission]]] = {}
        self.checks: dict[tuple[str, date], Callable[[], object]] = {}
        self._evenings: dict[date, list[Callable[[], object]]] = defaultdict(list)

    def by(self, name: str) -> Hand:
        """The `actor` and `now` of a service call, a moment after the last."""
        self.wait_until(self.clock + _PACE)
        return {"actor": self.actors[name], "now": self.clock}

    def wait_until(self, moment: datetime) -> None:
        self.clock = min(max(self.clock, moment), self.present)

    def in_the_evening(self, day: date, event: Callable[[], object]) -> None:
        """Have something happen once that day's work is done."""
        self._evenings[day].append(event)

    def end_day(self, day: date) -> None:
        for event in self._evenings.pop(day, ()):
            self.wait_until(datetime.combine(day, _EVENING))
            event()
            self.work_off()

    def work_off(self) -> None:
        jobs.work_off(now=self.clock)

    def import_history(self, history: Iterable[Observation], name: str) -> None:
        imported = uploads.import_history(
            data=sheets.of_values(history), name=name, options=NO_OPTIONS, **self.by("reporter")
        )
        assert imported.upload
        uploads.decide_history(upload=imported.upload, approve=True, **self.by("editor"))
        self.work_off()

    def stock(self, days: Iterable[date], codes: Collection[str]) -> None:
        """Record the external values of earlier days, on which formulas and averages look back."""
        weekdays = [day for day in days if day.weekday() < 5]
        given = [
            each for day in weekdays for each in self.inventor.values(day, codes, opening=day == weekdays[0])
        ]
        values.enter_values(observations=given, **self.by("reporter"))

    def work(self, day: date, codes: Collection[str], *, sign: bool = True, more: int = 0) -> None:
        """Each desk in turn enters what has reached it, and then signs or only drafts what has closed."""
        due = self.book.due(day, codes)
        desks = {code: self._desk(code, day) for code in codes}
        closing = defaultdict(list)
        for code in due:
            closing[max(desks[each] for each in self.book.upstream([code]))].append(code)
        for desk in _DESKS:
            own = [code for code in codes if desks[code] == desk]
            closes = {code: self._closes(code, day) for code in (*own, *closing[desk])}
            self.wait_until(max(closes.values(), default=self.clock) + _SIGNED_AFTER)
            self._enter(day, own, more)
            if sign:
                self._sign(day, closing[desk])
            elif closed := [code for code in closing[desk] if closes[code] <= self.clock]:
                drafts.assess_day(day=day, series=closed, **self.by("reporter"))
            self.work_off()

    def _enter(self, day: date, codes: Collection[str], more: int) -> None:
        values.enter_values(observations=self.inventor.values(day, codes), **self.by("reporter"))
        reports = []
        for code in codes:
            twist = self.twists.get((code, day), list)
            reports += twist(self.inventor.deals(day, [code], more=more))
        if arrived := [each for each in reports if each.received_at and each.received_at <= self.clock]:
            market.enter_deals(submissions=arrived, **self.by("reporter"))
        for code in codes:
            if check := self.checks.get((code, day)):
                check()

    def _sign(self, day: date, codes: list[str]) -> None:
        """The editor signs each draft by its digest, as on the day's board."""
        seen = drafts.assess_day(day=day, series=codes, **self.by("reporter"))
        digests = {draft.series: draft.digest for draft in seen}
        for _, _, refusal in prices.sign_off_day(day=day, digests=digests, **self.by("editor")).refused:
            raise refusal

    def _closes(self, code: str, day: date) -> datetime:
        return self.book.calendars.drafted_at(self.book.describing(code, day).rules, day)

    def _desk(self, code: str, day: date) -> int:
        zone = self.book.describing(code, day).rules.zone
        ahead = datetime.combine(day, time(), zone).utcoffset() or timedelta()
        return _ASIA if ahead > timedelta(hours=2) else _EUROPE if ahead >= timedelta() else _AMERICAS
