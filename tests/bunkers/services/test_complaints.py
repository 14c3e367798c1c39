from datetime import UTC, date, datetime

import pytest
from django.core import mail

from audit.refusals import Refusal
from audit.selectors import integrity
from bunkers.selectors import complaints as reading
from bunkers.services import complaints, consultations, interests
from tests.agency import DAY


def complain(agency, series="vlsfo", day=DAY, by="client", **more):
    return complaints.make_complaint(series=series, day=day, text="It is too high.", **more, **agency.by(by))


def assign(agency, complaint, name):
    investigator = getattr(agency, name).user
    return complaints.assign_complaint(
        complaint=complaint, investigator=investigator, **agency.by("compliance")
    )


def answer(agency, complaint, by="compliance"):
    return complaints.answer_complaint(
        complaint=complaint, finding="not_upheld", outcome="The deals bear it out.", **agency.by(by)
    )


def answered(agency, complaint):
    complaints.acknowledge_complaint(complaint=complaint, **agency.by("compliance"))
    return answer(agency, assign(agency, complaint, "compliance"))


def appeal(agency, complaint, by="client"):
    return complaints.appeal_complaint(complaint=complaint, grounds="A deal was missed.", **agency.by(by))


def free(complaint):
    return [each.username for each in reading.investigators(complaint)]


def test_a_complaint_is_answered_and_appealed(week):
    complaint = appeal(week, answered(week, complain(week)))
    closing = {"complaint": complaint, "finding": "partly_upheld", "outcome": "Explain it better."}
    with pytest.raises(Refusal, match="outside party first"):
        complaints.close_appeal(**closing, **week.by("manager"))
    complaints.refer_appeal(complaint=complaint, outside_party="Quay Chambers", **week.by("manager"))
    complaints.close_appeal(**closing, **week.by("manager"))
    week.work()
    told = [each.subject for each in mail.outbox if each.to == ["client@example.test"]]
    assert [each.split(f"{complaint.id} ")[1] for each in told] == [
        "has been received", "is not upheld", "has been referred", "is partly upheld on appeal",
    ]  # fmt: skip
    assert not integrity.verify().findings


def test_due_dates_skip_the_weekend_and_show_what_is_overdue(week):
    complaint = complain(week)
    assert (complaint.acknowledge_by, complaint.answer_by) == (date(2025, 3, 18), date(2025, 4, 13))

    def late(*days):
        return [reading.overdue(week.compliance.user, today=date(2025, *day)).exists() for day in days]

    assert late((3, 18), (3, 19)) == [False, True]
    complaints.acknowledge_complaint(complaint=complaint, **week.by("compliance"))
    assert late((4, 13), (4, 14)) == [False, True]


def test_an_appeal_is_within_six_months_of_the_complaint(agency):
    agency.clock = datetime(2025, 8, 31, tzinfo=UTC)
    first, second = (answered(agency, complain(agency, day=None)) for _ in range(2))
    agency.clock = datetime(2026, 2, 28, 23, 59, 58, tzinfo=UTC)
    assert appeal(agency, first).state == "appealed"
    with pytest.raises(Refusal, match="ended on 2026-02-28"):
        appeal(agency, second)


def test_silence_can_be_appealed_once_the_answer_is_overdue(agency):
    complaint = complain(agency, day=None)
    with pytest.raises(Refusal, match="cannot be appealed"):
        appeal(agency, complaint)
    agency.clock = datetime(2025, 4, 14, tzinfo=UTC)
    assert appeal(agency, complaint).state == "appealed"


def test_whoever_had_a_part_in_a_price_or_its_inputs_cannot_investigate(agency):
    agency.deals(by="second_editor")
    agency.value(70)
    agency.sign_all()
    complaint = complain(agency, "co2")
    assert free(complaint) == ["compliance", "manager"]
    with pytest.raises(Refusal, match="second_editor had a part"):
        assign(agency, complaint, "second_editor")
    complaints.acknowledge_complaint(
        complaint=assign(agency, complaint, "manager"), **agency.by("compliance")
    )
    with pytest.raises(Refusal, match="Only its investigator"):
        answer(agency, complaint)
    interests.declare_interest(
        company="Seller D1", kind="holding", description="Shares.", **agency.by("manager")
    )
    with pytest.raises(Refusal, match="declared an interest"):
        answer(agency, complaint, "manager")


def test_whoever_shaped_a_methodology_cannot_investigate_it(agency):
    proposal = consultations.propose_change(
        title="More deals", rationale="Depth.", toml="min_deals = 4", series="vlsfo", **agency.by("editor")
    )
    consultations.approve_change(consultation=proposal, **agency.by("manager"))
    assert free(complain(agency, day=None)) == ["second_editor", "compliance"]


def test_a_complaint_is_private_and_about_what_the_client_can_see(week):
    complaint = answered(week, complain(week, by="compliance", complainant=week.client.user, received_on=DAY))
    readers = ("client", "products_client", "editor", "manager", "contributor")
    assert [name for name in readers if reading.complaints(getattr(week, name).user)] == ["client", "manager"]
    with pytest.raises(Refusal, match="There is no complaint"):
        appeal(week, complaint, "products_client")
    with pytest.raises(Refusal, match="does not include vlsfo"):
        complain(week, by="products_client")
    with pytest.raises(Refusal, match="no published price"):
        complain(week, day=date(2025, 3, 3))
    with pytest.raises(Refusal, match="Only the role compliance"):
        complain(week, complainant=week.products_client.user)
