"""An agency with one of everything, in which all that is sealed holds a marker.

The cast's `client`, `products_client` and `contributor` are outsiders: nothing that they reach may hold one
of `Marked.secrets`. The staff, and the rival client and contributor, have the marker in their very names.
"""

from datetime import timedelta
from decimal import Decimal
from io import BytesIO
from types import SimpleNamespace

import pytest
import time_machine
from django.db import models as columns
from django.db import transaction

from audit.models import IntegrityCheck, Token
from audit.models.layouts import layouts
from audit.selectors.people import OPERATOR, SCHEDULE, Actor
from audit.services.log import writing
from audit.services.people import issue_token
from bunkers import models
from bunkers.engine.corrections import DealFix, JudgementFix, Ruling
from bunkers.engine.market import Observation
from bunkers.services import (
    assessments,
    catalogue,
    companies,
    complaints,
    consultations,
    corrections,
    escalations,
    exclusions,
    interests,
    packs,
    people,
    reports,
    reviews,
    screening,
    uploads,
)
from bunkers.sheets.options import Options
from tests.agency import CATALOGUE, DAY, FRIDAY, MONDAY, THURSDAY, TUESDAY, Agency

MARKER = "hushhush"
UNSIGNED = "777.77"
"""The figure of every draft and of a correction that is only proposed."""
OUTSIDERS = ("client", "products_client", "contributor")

UNMARKABLE = {
    "assessment.figures": "Numbers. A draft's are UNSIGNED.",
    "correction.preview": "Numbers. A proposal's are UNSIGNED.",
    "flag.message": "A sentence that names nobody, which is itself among the secrets.",
    "assessment.problems": "They quote the flags' messages.",
    "token.digest": "A hash, which is itself among the secrets.",
    "upload.digest": "A hash, which is itself among the secrets.",
    "evidence.digest": "A hash, which is itself among the secrets.",
    "consultation.impact": "Numbers, which are shown to those entitled to the series.",
    "exclusion.effect": "A number.",
    "review.figures": "Numbers.",
    "decision.findings": "Numbers, and answers from a fixed list.",
    "sign_off.flags": "Flag codes and deal ids.",
    "user.entitlements": "Report codes.",
}
"""The sealed text and JSON fields that cannot hold the marker, and why."""

MORE_SERIES = """
[series.cargoes]
reports = ["products"]
method = "low_high"
market = { locations = ["singapore"], grade = "hsfo", basis = "fob" }
name_counterparties = true
bulletin_board = true

[series.swaps]
method = "external"

[series.curve]
method = "curve"
quotes = "swaps"
months = 3
"""
CARGO = {"grade": "hsfo", "basis": "fob"}


def sealed(what):
    return f"{MARKER} {what}"


def unmarked_fields():
    """The sealed text and JSON fields, of every model, in which no row holds the marker."""
    return {
        f"{subject}.{field.name}"
        for subject, layout in layouts().items()
        for field in layout.fields
        if field.name in (*layout.model.parties, *layout.model.internal)
        and isinstance(field, columns.CharField | columns.TextField | columns.JSONField)
        and MARKER not in str(list(layout.model.objects.values_list(field.name, flat=True))).lower()
    }


class Marked(Agency):
    """Monday to Wednesday are published; Thursday and Friday are drafts. `ids` has records by state."""

    def __init__(self, more_series=""):
        super().__init__(CATALOGUE + MORE_SERIES + more_series)
        self.ids = SimpleNamespace()
        self._people()
        self._published_days()
        self._drafts()
        self._corrections()
        self._sheets()
        self._consultations()
        self._complaints()
        self._oversight()
        self._reports()
        self.work()
        hashed = (Token, models.Upload, models.Evidence)
        self.secrets = [MARKER, UNSIGNED, *(row.digest for model in hashed for row in model.objects.all())]
        self.secrets += {flag.message.lower() for flag in models.Flag.objects.all()}

    def leaks(self, text):
        """The secrets that a text holds."""
        lowered = text.lower()
        return [secret for secret in self.secrets if secret in lowered]

    def keep(self, **rows):
        vars(self.ids).update({name: row.id for name, row in rows.items()})

    def hushed(self, price, day, volume=1000, **changes):
        ref = f"{MARKER}-{next(self._refs)}"
        names = {name: sealed(f"{name} {ref}") for name in ("buyer", "seller", "broker", "source", "notes")}
        return self.deal(price, volume, day, ref=ref, **names | changes)

    def _people(self):
        roles = {name: name for name in ("reporter", "editor", "compliance", "manager")}
        roles |= {"second_editor": "editor", "rival_client": "client", "rival_contributor": "contributor"}
        for name, role in roles.items():
            profile = {"email": f"{name}@{MARKER}.test", "organisation": sealed(name), "role": role}
            user = people.add_user(username=f"{MARKER}-{name}", **profile, actor=OPERATOR, now=self.now)
            setattr(self, name, Actor(user, "shell"))
            token, _ = issue_token(user=user, name=sealed("token"), actor=OPERATOR, now=self.now)
        self.keep(rival_token=token, **{name: getattr(self, name).user for name in (*roles, *OUTSIDERS)})

    def _published_days(self):
        published = self.hushed("600.00", MONDAY)
        self.hushed("601.37", MONDAY)
        doubted, washed = self.hushed("604.63", MONDAY), self.hushed("603.00", MONDAY)
        screening.record_doubt(deal=doubted, flag="unusual", note=sealed("doubt"), **self.by("reporter"))
        why = {"rationale": "Checked with both sides.", "note": sealed("note")}
        clearance = Ruling(deal=doubted.id, kind="clear", flag="unusual", reason="verified", **why)
        screening.clear_flag(ruling=clearance, **self.by("editor"))
        ruling = Ruling(deal=washed.id, kind="exclude", reason="wash_trade", **why)
        decision = screening.propose_decision(ruling=ruling, **self.by("reporter"))
        screening.approve_decision(decision=decision, note=sealed("approval"), **self.by("editor"))
        exclusions.uphold_exclusion(
            exclusion=washed.exclusions.get(), note=sealed("review"), **self.by("compliance")
        )
        self.hushed("450", MONDAY, **CARGO, buyer="Open Buyer", seller="Open Seller")
        self.hushed("452", MONDAY, **CARGO, confidential=True)

        keyed = [self.hushed(price, TUESDAY, source=sealed("key source")) for price in (600, 601, 602)]
        text = sealed("analysis")
        assessments.write_analysis(series="vlsfo", day=TUESDAY, digest=None, text=text, **self.by("editor"))
        self._judge("603", "vlsfo", DAY)
        for day in (MONDAY, TUESDAY, DAY):
            self.value(70, day=day)
            for period, swap in (("2025-04", 500), ("2025-05", 513), ("2025-06", 520)):
                self.value(swap + day.day, "swaps", day, period)
        self.sign_all(MONDAY, DAY)
        assessments.record_no_price(series="cargoes", day=TUESDAY, reason="No trade.", **self.by("editor"))
        self.keep(published_deal=published, keyed_deal=keyed[0])

    def _judge(self, value, series, day):
        figure = Observation(series=series, date=day, value=Decimal(value))
        why = {"basis": "grade_spread", "rationale": "In line with the spread.", "note": sealed("note")}
        return assessments.give_judgement(figure=figure, **why, **self.by("reporter"))

    def _drafts(self):
        both = {"buyer": sealed("affiliate"), "seller": sealed("affiliate")}
        twins = {"buyer": sealed("twin buyer"), "seller": sealed("twin seller")}
        flagged, plain, suspect = (self.hushed(UNSIGNED, THURSDAY, **more) for more in (both, twins, {}))
        self.hushed(UNSIGNED, THURSDAY, **twins)
        ruling = Ruling(deal=suspect.id, kind="exclude", reason="unverified", rationale="Not confirmed.")
        for by in ("reporter", "reporter", "second_editor"):
            self.hushed(UNSIGNED, FRIDAY, source=sealed("key source"), by=by)
        self.hushed("455", THURSDAY, **CARGO, confidential=True)
        self.keep(
            flagged_deal=flagged,
            open_deal=plain,
            proposed_decision=screening.propose_decision(ruling=ruling, **self.by("reporter")),
            open_judgement=self._judge(UNSIGNED, "cargoes", FRIDAY),
            open_value=self.value(71, day=THURSDAY),
            rival_deal=self.hushed(UNSIGNED, THURSDAY, source="", by="rival_contributor"),
            own_deal=self.deal("590", day=THURSDAY, source="", by="contributor"),
            # A reporter's notes on a contributor's own deal are not the contributor's to read.
            noted_deal=self.deal("591", day=THURSDAY, source="Contributing Bunkers", notes=sealed("note")),
        )
        for day in (THURSDAY, FRIDAY):
            self.assess(day)
        self.keep(open_exclusion=models.Exclusion.objects.get(state="open", reason="duplicate"))

    def _corrections(self):
        fix = DealFix(deal=self.ids.published_deal, changes={"price": "603.00", "notes": sealed("fix")})
        correction = self.propose(fix)
        corrections.approve_correction(
            correction=correction, digest=None, note=sealed("approval"), **self.by("editor")
        )
        self.work()
        judged = JudgementFix(series="vlsfo", date=DAY, value=UNSIGNED)
        self.keep(published_correction=correction, proposed_correction=self.propose(judged))

    def _sheets(self):
        options = Options(source=sealed("sheet source"), columns={sealed("column"): "notes"})
        uploads.save_habits(options=options, **self.by("reporter"))
        history = uploads.import_history(
            data=f"series,date,value\nvlsfo,2024-01-02,{UNSIGNED}\n".encode(),
            name=sealed("history.csv"),
            options=Options(source=sealed("archive")),
            **self.by("reporter"),
        )
        companies.set_alias(alias=sealed("alias"), company=sealed("affiliate"), **self.by("reporter"))
        ownership = companies.record_ownership(
            company=sealed("subsidiary"), parent=sealed("parent"), **self.by("reporter")
        )
        self.keep(proposed_history=history.upload, ownership=ownership)

    def _consultations(self):
        def taken(series, steps):
            toml = f"# {sealed('remark')}\ndecimals = 1"
            found = consultations.propose_change(
                title=f"Round {series}", rationale="Simpler.", toml=toml, series=series, **self.by("editor")
            )
            if steps > 0:
                consultations.approve_change(consultation=found, **self.by("manager"))
            if steps > 1:
                consultations.announce_change(consultation=found, **self.by("editor"))
            return found

        def comment(consultation, confidential):
            return consultations.add_comment(
                consultation=consultation,
                text=sealed("comment") if confidential else "We agree.",
                confidential=confidential,
                **self.by("rival_client"),
            )

        closed, decided = taken("weekly", 2), taken("co2", 2)
        responses = {comment(decided, True).id: sealed("response"), comment(decided, False).id: "Thank you."}
        self.clock += timedelta(days=29)
        consultations.decide_change(
            consultation=decided,
            decision="Adopted.",
            responses=responses,
            implementation_date=self.clock.date() + timedelta(days=30),
            **self.by("manager"),
        )
        opened = taken("vlsfo", 2)
        consultations.add_comment(consultation=opened, text=sealed("too early"), **self.by("rival_client"))
        self.keep(
            proposed_change=taken("cargoes", 0),
            approved_change=taken("curve", 1),
            open_change=opened,
            closed_change=closed,
            decided_change=decided,
        )
        self.keep(
            review=reviews.record_review(
                series=["vlsfo"], conclusion="keep", findings=sealed("findings"), **self.by("editor")
            )[0]
        )

    def _complaints(self):
        officer = self.compliance.user

        def taken(by, count):
            words = sealed if by == "rival_client" else str
            found = complaints.make_complaint(series="vlsfo", day=TUESDAY, text=words("Low."), **self.by(by))
            steps = [
                (complaints.acknowledge_complaint, "compliance", {}),
                (complaints.assign_complaint, "manager", {"investigator": officer}),
                (complaints.answer_complaint, "compliance", {"finding": "upheld", "outcome": words("So.")}),
                (complaints.appeal_complaint, by, {"grounds": words("Still low.")}),
                (complaints.refer_appeal, "manager", {"outside_party": "A panel"}),
                (complaints.close_appeal, "manager", {"finding": "upheld", "outcome": words("Agreed.")}),
            ]
            for step, actor, details in steps[:count]:
                step(complaint=found, **details, **self.by(actor))
            return found

        states = {"received": 0, "assigned": 2, "appealed": 4, "referred": 5, "closed": 6}
        self.keep(**{f"{state}_complaint": taken("rival_client", count) for state, count in states.items()})
        self.keep(own_complaint=taken("client", 3))

    def _oversight(self):
        texts = {name: sealed(name) for name in ("about", "company", "message")}
        found = {"pattern": "concentration", "series": "vlsfo", "first_day": MONDAY, "last_day": DAY, **texts}
        found |= {"evidence": {"company": MARKER}, "owner": self.compliance.user, "due_at": self.now}
        with writing(SCHEDULE, self.now) as journal:
            alert = journal.add(models.Alert(**found), "raised")
            about_editor = {"person": self.editor.user, "state": "closed", "outcome": sealed("outcome")}
            personal = journal.add(models.Alert(**found, **about_editor), "raised")
            journal.add(
                IntegrityCheck(passed=False, entries=1, root="", findings=[sealed("fault")]), "failed"
            )
        deal = models.Deal.objects.get(id=self.ids.flagged_deal)
        ended, live = (
            escalations.escalate(concern=sealed("concern"), **matter, **self.by("reporter"))
            for matter in ({"series": "vlsfo", "day": FRIDAY}, {"deal": deal})
        )
        escalations.close_escalation(escalation=ended, outcome=sealed("outcome"), **self.by("compliance"))
        asking = {"escalation": live, "contact": sealed("contact"), "question": sealed("question")}
        answered, waiting = (escalations.record_inquiry(**asking, **self.by("editor")) for _ in range(2))
        escalations.answer_inquiry(inquiry=answered, answer=sealed("answer"), **self.by("editor"))
        evidence = escalations.attach_evidence(
            escalation=live, name=sealed("note.txt"), data=MARKER.encode(), note=MARKER, **self.by("editor")
        )
        interest = interests.declare_interest(
            kind="holding",
            company=sealed("holding"),
            description=sealed("shares"),
            **self.by("second_editor"),
        )
        pack = packs.make_pack(first=MONDAY, last=MONDAY, file=BytesIO(), **self.by("compliance"))
        self.keep(open_alert=alert, personal_alert=personal, escalation=live, inquiry=waiting)
        self.keep(evidence=evidence, interest=interest, pack=pack)

    def _reports(self):
        terms = {"issuer": "Harbour Power", "side": "buy", "product": "Fuel oil", "issued_on": MONDAY}
        catalogue.add_closure(
            calendar="weekdays",
            day=self.clock.date() + timedelta(days=60),
            reason="Works.",
            **self.by("editor"),
        )
        self.keep(
            commentary=reports.sign_commentary(report="bunkers", day=DAY, text="Quiet.", **self.by("editor")),
            tender=reports.list_tender(report="bunkers", **terms, **self.by("reporter")),
        )


@pytest.fixture(scope="module")
def marked_store(django_db_setup, django_db_blocker):
    """Built once for a module, in a transaction that is rolled back after it."""
    with django_db_blocker.unblock(), transaction.atomic():
        yield Marked()
        transaction.set_rollback(True)


@pytest.fixture
def marked(marked_store, db):
    """The marked agency, with the real clock set to its own. What a test writes is rolled back."""
    with time_machine.travel(marked_store.clock + timedelta(minutes=1), tick=False):
        yield marked_store
