from datetime import timedelta
from hashlib import sha256

import pytest

from audit.models import Entry
from audit.refusals import Refusal
from audit.selectors import integrity
from audit.services import files
from bunkers.selectors import escalations as reading
from bunkers.selectors.screening import track_record
from bunkers.services import escalations, interests
from tests.agency import DAY


def escalated(agency, by="reporter", **about):
    about = about or {"deal": agency.deal("600", source="Osprey Oil")}
    return escalations.escalate(concern="SECRET concern", **about, **agency.by(by))


@pytest.mark.parametrize(
    ("by", "step"),
    [("reporter", "editor"), ("editor", "compliance"), ("compliance", "manager"), ("manager", "manager")],
)
def test_it_goes_to_the_step_above(agency, mailoutbox, by, step):
    escalation = escalated(agency, by, series="vlsfo", day=DAY)
    agency.work()
    assert (escalation.step, escalation.owner) == (step, getattr(agency, step).user)
    [message] = mailoutbox
    assert message.to == [f"{step}@example.test"]
    assert "vlsfo of 2025-03-12" in message.body
    assert "SECRET" not in message.body


def test_what_cannot_be_escalated(agency):
    deal = agency.deal("600")
    for about, message in [
        ({"deal": deal, "series": "vlsfo", "day": DAY}, "one thing"),
        ({"series": "vlsfo"}, "one thing"),
        ({"series": "vlsfo", "day": DAY + timedelta(days=3)}, "not assessed"),
        ({"deal": deal, "due_at": agency.now}, "due time"),
        ({"deal": deal, "owner": agency.client.user}, "must be active and have the role"),
        ({"deal": deal, "by": "client"}, "Only the role"),
        ({"deal": deal, "by": "editor", "owner": agency.editor.user}, "cannot own it"),
    ]:
        with pytest.raises(Refusal, match=message):
            escalated(agency, **about)


def test_nobody_takes_on_their_own_work_or_interest(agency):
    deal = agency.deal("600", by="editor", seller="Osprey Oil")
    escalation = escalated(agency, deal=deal)
    assert escalation.owner == agency.second_editor.user
    with pytest.raises(Refusal, match="You had a part"):
        escalations.close_escalation(escalation=escalation, outcome="Fine.", **agency.by("editor"))
    interests.declare_interest(
        company="Osprey Oil", kind="holding", description="Shares.", **agency.by("second_editor")
    )
    assert escalated(agency, deal=deal).step == "compliance"
    agency.judge("600", by="editor")
    assert escalated(agency, series="vlsfo", day=DAY).step == "compliance"


def test_overdue_ones_climb_and_are_chased_at_the_top(agency):
    escalation, steps = escalated(agency), []
    for _ in range(3):
        assert escalations.climb_overdue(now=escalation.due_at) == []
        agency.clock = escalation.due_at
        assert list(reading.escalations(agency.editor.user, overdue_at=agency.now)) == [escalation]
        [escalation] = escalations.climb_overdue(now=agency.now)
        steps.append((escalation.owner.username, (escalation.due_at - agency.clock).days))
    assert steps == [("compliance", 3), ("manager", 5), ("manager", 1)]


def test_it_is_passed_on_and_closed_once_in_writing(agency, mailoutbox):
    escalation = escalated(agency)
    due_at = escalation.due_at
    escalations.assign_escalation(
        escalation=escalation, owner=agency.second_editor.user, **agency.by("editor")
    )
    assert (escalation.owner, escalation.due_at) == (agency.second_editor.user, due_at)
    escalations.climb_escalation(escalation=escalation, note="No answer.", **agency.by("second_editor"))
    for by, outcome, message in [("editor", "Fine.", "Only the role"), ("compliance", "", "in writing")]:
        with pytest.raises(Refusal, match=message):
            escalations.close_escalation(escalation=escalation, outcome=outcome, **agency.by(by))
    escalations.close_escalation(escalation=escalation, outcome="Genuine.", **agency.by("compliance"))
    with pytest.raises(Refusal, match="closed already"):
        escalations.climb_escalation(escalation=escalation, note="More.", **agency.by("manager"))
    agency.work()
    assert mailoutbox[-1].to == ["reporter@example.test"]
    assert escalations.climb_overdue(now=agency.now + timedelta(days=30)) == []


def test_inquiries_give_the_sources_time_to_answer(agency):
    escalation = escalated(agency)
    asking = {"escalation": escalation, "contact": "SECRET head of desk", "question": "SECRET question"}
    asked_at = agency.now - timedelta(hours=5)
    asked = [escalations.record_inquiry(**asking, asked_at=asked_at, **agency.by("editor")) for _ in range(4)]
    for inquiry, minutes in zip(asked, (10, 45, 200), strict=False):
        answered_at = asked_at + timedelta(minutes=minutes)
        escalations.answer_inquiry(
            inquiry=inquiry, answer="SECRET", answered_at=answered_at, **agency.by("editor")
        )
    for inquiry, hours, message in [
        (asked[0], 1, "has its answer"),
        (asked[3], -1, "between"),
        (asked[3], 6, "between"),
    ]:
        with pytest.raises(Refusal, match=message):
            escalations.answer_inquiry(
                inquiry=inquiry,
                answer="Yes.",
                answered_at=asked_at + timedelta(hours=hours),
                **agency.by("editor"),
            )
    record = track_record("osprey oil", now=agency.now)
    assert (record.inquiries, record.unanswered, record.minutes_to_answer) == (4, 1, 45)
    assert not Entry.objects.filter(text__contains="SECRET").exists()
    assert not integrity.verify().findings


def test_evidence_is_kept_by_its_digest(agency):
    escalation = escalated(agency)
    attach = {"escalation": escalation, "name": "C:\\scans\\note.pdf"}
    evidence = escalations.attach_evidence(**attach, data=b"stem", **agency.by("reporter"))
    assert (evidence.name, evidence.digest) == ("note.pdf", sha256(b"stem").hexdigest())
    assert files.kept(evidence.digest) == b"stem"
    assert [reading.evidence(each.user).count() for each in (agency.editor, agency.client)] == [1, 0]
    with pytest.raises(Refusal, match="not empty"):
        escalations.attach_evidence(**attach, data=b"", **agency.by("reporter"))
