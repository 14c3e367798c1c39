"""What happens in the demonstration's markets besides routine, for screening and corrections to show."""

from datetime import date, timedelta
from decimal import Decimal
from functools import partial

from msgspec.structs import replace

from bunkers.demo import companies
from bunkers.demo.diary import FLAGSHIP, Diary
from bunkers.demo.office import Office
from bunkers.engine import periods
from bunkers.engine.corrections import DealFix, Ruling
from bunkers.engine.market import Observation, Submission
from bunkers.models import Correction, Deal, Exclusion
from bunkers.selectors import market as reports
from bunkers.services import (
    assessments,
    corrections,
    escalations,
    exclusions,
    market,
    screening,
    surveillance,
)
from bunkers.services.companies import add_company, record_ownership

PRESSED = "fujairah.vlsfo.dob"
PROPOSED = "singapore.mgo.dob"
KEY_SOURCED = "zhoushan.vlsfo.dob"
THIN = "hong-kong.vlsfo.dob"
MISTYPED = "ara.vlsfo.dob"
JUDGED = "houston.vlsfo.exwharf"
_GROUP, _OWN_FLEET, _OWN_SUPPLIER = "Stormpetrel Holdings", "Stormpetrel Tankers", "Brinewell Marine Supply"
_EAGER_BUYER = "Vantablue Commodities"
_EXTRA = 40
"""The turn of a report that a story adds, which is past those of any ordinary day."""


class Stories:
    """Making one plants its twists and checks in the office."""

    def __init__(self, office: Office, diary: Diary) -> None:
        self.office, self.diary = office, diary
        self._price_pressure()
        self._affiliates(diary.signed[-6], reviewed=True)
        self._affiliates(self.diary.last_signed, reviewed=False)
        self._judgement(diary.signed[-9:])
        self._mistyped_deal()
        self._open_day()

    def finish(self) -> None:
        """What has happened in the last minutes, and waits for someone."""
        office, day = self.office, self.diary.open
        surveillance.surveil(day=self.diary.last_signed, now=office.clock)
        wrong = self._stored(office.inventor.report("singapore.hsfo380.dob", self.diary.last_signed, 0))
        self._propose_correction(wrong, Decimal(-2), "A price was copied wrongly from the confirmation.")
        quote = office.inventor.report(PROPOSED, day, _EXTRA + 1, "offer")
        offer = replace(quote, price=quote.price + 3, seller=companies.CONTRIBUTOR, source="")
        market.enter_deal(submission=offer, **office.by("contributor"))

    def _add(self, code: str, day: date, *extra: Submission) -> None:
        self.office.twists[code, day] = lambda usual: [*usual, *extra]

    def _extra(self, code: str, day: date, above: str, turn: int = 0) -> Submission:
        deal = self.office.inventor.report(code, day, _EXTRA + turn)
        return replace(deal, price=deal.price + Decimal(above))

    def _stored(self, deal: Submission) -> Deal:
        return reports.deal_with_ref(deal.ref, deal.source)

    def _price_pressure(self) -> None:
        """One buyer pays up day after day, each time by too little for a flag. Surveillance finds it."""
        for day in periods.days(self.diary.signed[-8], self.diary.last_signed):
            if self.office.book.is_due(PRESSED, day):
                self._add(PRESSED, day, replace(self._extra(PRESSED, day, "6.50"), buyer=_EAGER_BUYER))

    def _affiliates(self, day: date, *, reviewed: bool) -> None:
        """A deal inside a group is excluded. Beside it are a twin, a small deal and a late one."""
        office = self.office
        inside = replace(
            self._extra(FLAGSHIP, day, "-5.50"), buyer=_OWN_FLEET, seller=_OWN_SUPPLIER, source=_OWN_SUPPLIER
        )
        small = replace(self._extra(FLAGSHIP, day, "5.00", 1), volume=Decimal(250))
        cutoff = office.book.calendars.drafted_at(office.book.describing(FLAGSHIP, day).rules, day)
        late = replace(self._extra(FLAGSHIP, day, "1.00", 2), received_at=cutoff + timedelta(minutes=7))

        def with_twin(usual: list[Submission]) -> list[Submission]:
            deal = usual[0]
            assert deal.received_at
            heard = deal.received_at + timedelta(minutes=25)
            twin = replace(deal, ref=f"{deal.ref}-B", source=deal.buyer, received_at=heard)
            return [*usual, inside, small, late, twin]

        def exclude() -> None:
            ruling = Ruling(
                deal=self._stored(inside).id,
                kind="exclude",
                reason="affiliates",
                rationale="Buyer and seller belong to one group, so the deal was not at arm's length.",
                note="The seller's desk confirms that it was a transfer to the group's own fleet.",
            )
            findings = {"linkage": "found", "wash_trade": "not_found", "credibility": "credible"}
            decision = screening.propose_decision(ruling=ruling, **office.by("reporter"))
            screening.approve_decision(decision=decision, findings=findings, **office.by("second-editor"))

        def uphold() -> None:
            for exclusion in Exclusion.objects.filter(series=FLAGSHIP, date=day).order_by("id"):
                note = "The records bear the exclusion out."
                exclusions.uphold_exclusion(exclusion=exclusion, note=note, **office.by("compliance"))

        office.twists[FLAGSHIP, day], office.checks[FLAGSHIP, day] = with_twin, exclude
        if reviewed:
            add_company(name=_GROUP, **office.by("compliance"))
            for name in (_OWN_FLEET, _OWN_SUPPLIER):
                add_company(name=name, **office.by("compliance"))
                record_ownership(company=name, parent=_GROUP, **office.by("compliance"))
            office.in_the_evening(day, uphold)

    def _judgement(self, days: list[date]) -> None:
        """Houston trades nothing one day, and the reporter sets its range."""
        office = self.office
        day = next(day for day in days if office.book.is_due(JUDGED, day))
        middle = office.inventor.price(JUDGED, day)
        office.twists[JUDGED, day] = lambda usual: []
        office.checks[JUDGED, day] = lambda: assessments.give_judgement(
            figure=Observation(series=JUDGED, date=day, low=middle - 2, high=middle + 2),
            basis="grade_spread",
            rationale="Fog closed the ship channel and nothing traded. The range keeps its spread to gasoil.",
            **office.by("reporter"),
        )

    def _mistyped_deal(self) -> None:
        """A Thursday's price feeds its week's average and the next CO2 price, so a correction moves them."""
        office = self.office
        day = next(
            day for day in self.diary.signed if day.weekday() == 3 and office.book.is_due(MISTYPED, day)
        )

        def correct() -> None:
            deal = self._stored(office.inventor.report(MISTYPED, day, 0))
            correction = self._propose_correction(
                deal, Decimal(4), "One digit of a deal's price was mistyped."
            )
            corrections.approve_correction(
                correction=correction, digest=correction.digest, **office.by("second-editor")
            )

        office.in_the_evening(day + timedelta(days=6), correct)

    def _propose_correction(self, deal: Deal, by: Decimal, rationale: str) -> Correction:
        fix = DealFix(deal=deal.id, changes={"price": str(Decimal(deal.price) + by)})
        return corrections.propose_correction(
            ground="clerical", rationale=rationale, fixes=[fix], **self.office.by("reporter")
        )

    def _open_day(self) -> None:
        """The editor's evening: an open flag, a proposed decision, a key source and a thin market."""
        office, day = self.office, self.diary.open
        high = self._extra(FLAGSHIP, day, "9.50")
        linked = replace(self._extra(PROPOSED, day, "-4.00"), linked=True)
        self._add(FLAGSHIP, day, high)
        self._add(PROPOSED, day, linked)
        office.checks[FLAGSHIP, day] = partial(self._escalate, high)
        office.checks[PROPOSED, day] = lambda: screening.propose_decision(
            ruling=Ruling(
                deal=self._stored(linked).id,
                kind="exclude",
                reason="contingent",
                rationale="The gasoil was priced as part of a package with fuel oil.",
                note="The buyer says that the discount was given back on the other leg.",
            ),
            **office.by("reporter"),
        )
        office.twists[KEY_SOURCED, day] = lambda usual: [
            replace(each, source=companies.BROKERS[0], broker=companies.BROKERS[0]) if turn < 4 else each
            for turn, each in enumerate(usual)
        ]
        office.twists[THIN, day] = lambda usual: usual[-3:]

    def _escalate(self, report: Submission) -> None:
        office = self.office
        escalation = escalations.escalate(
            deal=self._stored(report),
            concern="The price is well above every offer of the day, and the buyer has not confirmed it.",
            **office.by("editor"),
        )
        inquiry = escalations.record_inquiry(
            escalation=escalation,
            contact="Head of bunker trading",
            question="Why was this stem priced above the day's offers?",
            **office.by("compliance"),
        )
        answer = "The ship needed a barge at short notice. The confirmation will follow."
        escalations.answer_inquiry(inquiry=inquiry, answer=answer, **office.by("compliance"))
