"""A small invented agency with a fixed cast, which the tests work through the real services."""

from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from itertools import count
from zoneinfo import ZoneInfo

from audit.selectors.people import OPERATOR, Actor
from audit.services.people import issue_token
from bunkers.catalogue.loader import Document, load
from bunkers.engine.corrections import Ruling
from bunkers.engine.market import Observation, Submission
from bunkers.selectors import assessments as reading
from bunkers.selectors import prices as published
from bunkers.services import (
    assessments,
    corrections,
    drafts,
    jobs,
    market,
    people,
    prices,
    screening,
    store,
    values,
)

SINGAPORE = ZoneInfo("Asia/Singapore")
MONDAY, TUESDAY, DAY, THURSDAY, FRIDAY = WEEK = [date(2025, 3, day) for day in range(10, 15)]
OPENED = datetime(2025, 3, 14, 12, tzinfo=UTC)
"""After Friday's cut-off."""

CATALOGUE = """
[defaults]
reports = ["bunkers"]
unit = "USD/t"
timezone = "Asia/Singapore"

[series.vlsfo]
name = "Singapore VLSFO delivered"
method = "vwa"
market = { locations = ["singapore"], grade = "vlsfo", basis = "dob" }
size = { min = 500, max = 3000 }
delivery_days = { min = 4, max = 12 }
quality = { sulphur = { max = 0.5 } }
cutoff = 19:00:00

[series.barges]
name = "Rotterdam barges"
reports = ["products"]
method = "low_high"
market = { locations = ["rotterdam"], grade = "hsfo", basis = "barge" }
timezone = "Europe/London"
published = "month_end"
name_counterparties = true
bulletin_board = true

[series.eua]
method = "external"

[series.co2]
method = "formula"
formula = "fuel + factor * eua"
inputs = { fuel = "vlsfo", eua = "eua" }
parameters = { factor = 3.151 }

[series.weekly]
method = "average"
of = "co2"
period = "week"
"""
CAST = {
    "reporter": {"role": "reporter"},
    "editor": {"role": "editor"},
    "second_editor": {"role": "editor"},
    "compliance": {"role": "compliance"},
    "manager": {"role": "manager"},
    "client": {"role": "client"},
    "products_client": {"role": "client", "reports": ["products"]},
    "contributor": {"role": "contributor", "organisation": "Contributing Bunkers"},
}


def submission(ref, price, volume=1000, day=DAY, **changes):
    """An eligible Singapore deal whose parties and source appear in no other."""
    fields = {
        "traded_at": datetime.combine(day, time(10), SINGAPORE),
        "received_at": datetime.combine(day, time(11), SINGAPORE),
        "location": "singapore",
        "grade": "vlsfo",
        "basis": "dob",
        "delivery_start": day + timedelta(days=7),
        "delivery_end": day + timedelta(days=8),
        "buyer": f"Buyer {ref}",
        "seller": f"Seller {ref}",
        "source": f"Source {ref}",
    }
    return Submission(ref=ref, price=Decimal(price), volume=volume and Decimal(volume), **fields | changes)


class Agency:
    """Each of the cast is an attribute, as an actor. Every reading of `now` is a second later."""

    def __init__(self, catalogue=CATALOGUE, opened=OPENED):
        self.clock = opened
        self._refs = count(1)
        offered = load([Document("catalogue.toml", catalogue)])
        store.open_store(offered=offered, actor=OPERATOR, now=self.now)
        for name, profile in CAST.items():
            if "reports" in profile:
                profile = profile | {
                    "reports": [code for code in profile["reports"] if code in offered.terms["report"]]
                }
            user = people.add_user(
                username=name, email=f"{name}@example.test", **profile, actor=OPERATOR, now=self.now
            )
            setattr(self, name, Actor(user, "shell"))

    @property
    def now(self):
        self.clock += timedelta(seconds=1)
        return self.clock

    def by(self, name):
        """The `actor` and `now` of a service call."""
        return {"actor": getattr(self, name), "now": self.now}

    def token(self, name):
        """A token that is good by the real clock too."""
        return issue_token(
            user=getattr(self, name).user, name="tests", actor=OPERATOR, now=self.now, days=1825
        )[1]

    def deal(self, price, volume=1000, day=DAY, *, by="reporter", ref=None, **changes):
        given = submission(ref or f"D{next(self._refs)}", price, volume, day, **changes)
        return market.enter_deal(submission=given, **self.by(by))

    def deals(self, *figures, day=DAY, **changes):
        return [self.deal(price, day=day, **changes) for price in figures or ("600.00", "601.37", "604.63")]

    def value(self, value, series="eua", day=DAY, period="", by="reporter"):
        given = Observation(series=series, date=day, period=period, value=Decimal(value))
        return values.enter_value(observation=given, **self.by(by))

    def judge(self, value, series="vlsfo", day=DAY, basis="grade_spread", by="reporter"):
        figure = Observation(series=series, date=day, value=Decimal(value))
        return assessments.give_judgement(
            figure=figure, basis=basis, rationale="In line with the spread.", **self.by(by)
        )

    def assess(self, day=DAY):
        return {draft.series: draft for draft in drafts.assess_day(day=day, **self.by("reporter"))}

    def draft(self, series="vlsfo", day=DAY):
        return reading.draft(series, day)

    def sign(self, series="vlsfo", day=DAY, by="editor", **more):
        return prices.sign_off(
            series=series, day=day, digest=self.draft(series, day).digest, **more, **self.by(by)
        )

    def sign_all(self, first=DAY, last=None):
        return prices.sign_off_ready(first=first, last=last, **self.by("editor"))

    def decide(self, deal, kind="exclude", reason="wash_trade", **more):
        """A decision that the reporter proposes and the editor approves."""
        ruling = Ruling(deal=deal.id, kind=kind, reason=reason, rationale="Checked with both sides.", **more)
        decision = screening.propose_decision(ruling=ruling, **self.by("reporter"))
        return screening.approve_decision(decision=decision, **self.by("editor"))

    def propose(self, *fixes, ground="clerical", by="reporter"):
        return corrections.propose_correction(
            ground=ground, rationale="Typed wrongly.", fixes=fixes, **self.by(by)
        )

    def correct(self, *fixes, ground="clerical"):
        """A correction that is proposed, approved and published."""
        correction = self.propose(*fixes, ground=ground)
        corrections.approve_correction(correction=correction, digest=correction.digest, **self.by("editor"))
        self.work()
        correction.refresh_from_db()
        return correction

    def work(self):
        jobs.work_off(now=self.now)

    def price(self, series="vlsfo", day=DAY, period=None):
        return published.one(None, series, day, period)

    def publish_week(self):
        """Each day, vlsfo is 602.00 and co2 is 602 + 3.151 * 70 = 822.57, as is their weekly average."""
        self.dealt = {day: self.deals(day=day) for day in WEEK}
        for day in WEEK:
            self.value(70, day=day)
        assert not self.sign_all(MONDAY, FRIDAY).refused
        return self
