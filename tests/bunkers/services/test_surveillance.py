from datetime import UTC, datetime, timedelta

import pytest
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext

from audit.refusals import Refusal
from audit.selectors import integrity
from audit.services import jobs
from bunkers.models import Alert
from bunkers.selectors import escalations as reading
from bunkers.selectors.surveillance import alerts, findings
from bunkers.services import escalations, interests, surveillance
from tests.agency import DAY, FRIDAY, MONDAY, THURSDAY, WEEK, Agency

DAYS = [MONDAY + timedelta(weeks=count // 5, days=count % 5) for count in range(30)]


@pytest.fixture
def agency(db):
    return Agency(opened=datetime(2025, 5, 1, tzinfo=UTC))


def judged(agency, days):
    for day in days:
        agency.judge("600", day=day, basis="carried_forward")
        agency.sign(day=day)


def surveil(agency, day):
    return surveillance.surveil(day=day, now=agency.now)


def test_one_alert_grows_with_its_episode_and_its_owner_is_told(agency, mailoutbox):
    judged(agency, DAYS[:6])
    assert surveil(agency, THURSDAY) == []
    [alert] = surveil(agency, FRIDAY)
    assert [surveil(agency, day) for day in (FRIDAY, DAYS[5], FRIDAY)] == [[], [], []]
    alert.refresh_from_db()
    assert (alert.first_day, alert.last_day, alert.owner) == (MONDAY, DAYS[5], agency.compliance.user)
    assert alert.history.count() == 2
    agency.work()
    assert [each.to for each in mailoutbox] == [["compliance@example.test"]]
    assert not integrity.verify().findings


def test_a_closed_alert_returns_only_on_wholly_new_evidence_and_old_days_cost_nothing(agency):
    judged(agency, DAYS[:25])
    [alert] = surveil(agency, FRIDAY)
    with pytest.raises(Refusal, match="outcome in writing"):
        surveillance.close_alert(alert=alert, outcome=" ", **agency.by("compliance"))
    surveillance.close_alert(alert=alert, outcome="The port was shut.", **agency.by("compliance"))
    with pytest.raises(Refusal, match="closed already"):
        surveillance.close_alert(alert=alert, outcome="Again.", **agency.by("manager"))
    assert surveil(agency, DAYS[23]) == []
    assert [each.first_day for each in surveil(agency, DAYS[24])] == [DAYS[5]]
    counts = []
    for day in (DAYS[19], DAYS[24]):
        with CaptureQueriesContext(connection) as queries:
            findings(day)
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_the_job_finds_price_pressure_and_passes_over_an_interested_officer(agency):
    interests.declare_interest(
        company="Osprey Oil", kind="holding", description="Shares.", **agency.by("compliance")
    )
    for day in WEEK:
        agency.deals("600", "600", "600", day=day)
        agency.deal("604", day=day, buyer="Osprey Oil")
        agency.sign(day=day)
    jobs.ask("surveil", day=FRIDAY.isoformat(), now=agency.now)
    agency.work()
    alert = Alert.objects.get()
    assert (alert.pattern, alert.company, alert.owner) == (
        "price_pressure",
        "Osprey Oil",
        agency.manager.user,
    )
    assert alert.evidence == {day.isoformat(): "1" for day in WEEK}
    with pytest.raises(Refusal, match="declared an interest"):
        surveillance.close_alert(alert=alert, outcome="Fine.", **agency.by("compliance"))
    with pytest.raises(Refusal, match="Choose another"):
        surveillance.assign_alert(alert=alert, owner=agency.compliance.user, **agency.by("manager"))


def test_an_alert_about_a_person_is_hidden_from_the_desk_with_its_escalation(agency):
    for deal in agency.deals(*["598"] * 6, *["600"] * 3)[:6]:
        agency.decide(deal)
    agency.sign()
    raised = surveil(agency, DAY)
    assert [each.person for each in raised] == [agency.reporter.user, agency.editor.user]
    escalation = escalations.escalate(alert=raised[0], concern="Ask them.", **agency.by("compliance"))
    for name, seen in {"reporter": 0, "second_editor": 0, "client": 0, "compliance": 1, "manager": 1}.items():
        user = getattr(agency, name).user
        assert (alerts(user).count(), reading.escalations(user).count()) == (2 * seen, seen)
    with pytest.raises(Refusal, match="There is no escalation"):
        escalations.attach_evidence(escalation=escalation, name="a", data=b"a", **agency.by("editor"))
    with pytest.raises(Refusal, match="Close it first"):
        surveillance.close_alert(alert=raised[0], outcome="Fine.", **agency.by("compliance"))


def test_the_command_and_reassignment(agency, capsys):
    judged(agency, WEEK)
    with pytest.raises(Refusal, match="compliance or manager"):
        surveillance.surveil(day=FRIDAY, **agency.by("editor"))
    call_command("surveil", "--date", "2025-03-14", "--as", "compliance")
    assert "on 5 days running" in capsys.readouterr().out
    alert = Alert.objects.get()
    with pytest.raises(Refusal, match="owner is an active"):
        surveillance.assign_alert(alert=alert, owner=agency.editor.user, **agency.by("manager"))
    surveillance.assign_alert(alert=alert, owner=agency.manager.user, **agency.by("compliance"))
    assert Alert.objects.get().owner == agency.manager.user
