"""Imports, decisions, sign-offs, corrections and methodology changes, in any order."""

from collections import Counter
from contextlib import suppress
from datetime import datetime, timedelta

from django.db import transaction
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from audit.models import Entry
from audit.refusals import Refusal
from audit.selectors import integrity, log
from bunkers.engine import receipts
from bunkers.engine.corrections import DealFix, Erratum, Recalculation, ValueFix, Withdrawal
from bunkers.models import Deal
from bunkers.selectors import prices, provenance
from bunkers.services import consultations, market, uploads
from bunkers.sheets.options import Options
from tests.agency import SINGAPORE, THURSDAY, Agency

figures = st.integers(59_500, 60_500).map(lambda cents: f"{cents // 100}.{cents % 100:02}")
choices = st.integers(0, 1000)
actions = Counter()


class Desk(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.block = transaction.atomic()
        self.block.__enter__()
        self.agency = Agency(opened=datetime(2025, 3, 13, 20, tzinfo=SINGAPORE))
        self.days = [THURSDAY]
        self.cursor, self.mirror, self.answers, self.replayed = 0, {}, {}, set()
        self.open_day()
        self.agency.sign_all(THURSDAY)
        self.next_day()

    def teardown(self):
        try:
            assert integrity.verify().findings == []
            actions.update(Entry.objects.values_list("action", flat=True))
        finally:
            transaction.set_rollback(True)
            self.block.__exit__(None, None, None)

    def open_day(self):
        self.agency.deals("600", "601", "602", "603", day=self.days[-1])
        self.agency.value(70, day=self.days[-1])

    def a_deal(self, choice):
        deals = Deal.objects.order_by("-id")
        return deals[choice % len(deals)]

    def a_day(self, choice):
        return self.days[choice % len(self.days)]

    @precondition(lambda self: len(self.days) < 4)
    @rule()
    def next_day(self):
        step = timedelta(days=3 if self.days[-1].weekday() == 4 else 1)
        self.days.append(self.days[-1] + step)
        self.agency.clock += step
        self.open_day()

    @rule(choice=choices, price=figures)
    def import_deal(self, choice, price):
        day, ref = self.a_day(choice), self.agency.now.timestamp()
        sheet = (
            "ref,traded_at,received_at,location,grade,basis,price,volume,delivery_start,source\n"
            f"S{ref},{day} 10:00,{day} "
            f"11:00,singapore,vlsfo,dob,{price},700,{day + timedelta(days=6)},Desk {ref}\n"
        )
        uploads.import_deals(
            data=sheet.encode(), name="sheet.csv", options=Options(), **self.agency.by("reporter")
        )

    @rule(choice=choices, price=figures)
    def amend(self, choice, price):
        with suppress(Refusal):
            market.amend_deal(
                deal=self.a_deal(choice),
                changes={"price": price},
                reason="Misheard.",
                **self.agency.by("reporter"),
            )

    @rule(choice=choices)
    def exclude(self, choice):
        with suppress(Refusal):
            self.agency.decide(self.a_deal(choice))

    @rule()
    def sign(self):
        self.agency.sign_all(self.days[0], self.days[-1])

    @rule(choice=choices, price=figures, kind=st.integers(0, 4))
    def correct(self, choice, price, kind):
        day = self.a_day(choice)
        fixes = [
            DealFix(deal=self.a_deal(choice).id, changes={"price": price}),
            ValueFix(series="eua", date=day, value=price[1:].lstrip("0").rjust(4, "0")),
            Erratum(series="co2", date=day, keys=f"parameters.factor = 3.{choice}"),
            Withdrawal(series="vlsfo", date=day),
            Recalculation(series="vlsfo", date=day),
        ]
        with suppress(Refusal):
            self.agency.correct(fixes[kind])

    @rule(least=st.sampled_from([600, 800]))
    def change_methodology(self, least):
        change = {
            "title": "Size",
            "rationale": "Larger stems.",
            "series": "vlsfo",
            "material": False,
            "study_days": 2,
        }
        with suppress(Refusal):
            proposal = consultations.propose_change(
                **change, toml=f"size = {{ min = {least} }}", **self.agency.by("editor")
            )
            consultations.approve_change(consultation=proposal, **self.agency.by("manager"))

    @invariant()
    def every_published_price_replays(self):
        published = prices.rows(prices.changes(None))
        standing = provenance.standing_sign_offs(published)
        for price in published:
            # The entries under a sign-off never change, so each pair is replayed once.
            if (price.id, standing[price.id]) not in self.replayed:
                receipt = provenance.receipt(price).encode()
                assert receipts.verify(receipt, log.public_keys()).price.data.get("value") == price.value
                self.replayed.add((price.id, standing[price.id]))

    @invariant()
    def a_mirror_of_the_feed_equals_the_store(self):
        for price in prices.rows(prices.changes(None).filter(id__gt=self.cursor)):
            key, self.cursor = (price.series, price.date, price.period), price.id
            assert price.revision == (self.mirror[key].revision + 1 if key in self.mirror else 1)
            self.mirror[key] = price
        assert sorted(self.mirror.values()) == sorted(prices.rows(prices.prices(None)))

    @invariant()
    def each_earlier_answer_is_unchanged(self):
        self.answers[self.agency.now] = prices.rows(prices.prices(None))
        for moment, answer in self.answers.items():
            assert prices.rows(prices.prices(None, before=prices.horizon(moment))) == answer


def test_the_record_holds_whatever_the_order(db):
    run_state_machine_as_test(Desk, settings=settings(max_examples=10, stateful_step_count=16))
    # Refusals are passed over, so make sure that each kind of step did happen.
    assert {
        "upload.received",
        "decision.approved",
        "price.revised",
        "methodology.adopted",
    } <= actions.keys(), actions
