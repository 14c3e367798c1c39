from datetime import UTC, datetime

from django.core.files.uploadedfile import SimpleUploadedFile

from bunkers.models import Escalation, Evidence, Inquiry
from bunkers.services.escalations import escalate
from tests.bunkers.web.browsing import browser, send, text
from tests.bunkers.web.tables.compliance import an_alert


def test_an_escalation_goes_from_a_reporter_to_a_managers_written_outcome(agency):
    deal = agency.deal("600")
    reporter, officer, manager = (browser(agency, name) for name in ("reporter", "compliance", "manager"))
    send(
        reporter,
        f"/compliance/escalations/new/?deal={deal.id}",
        deal=deal.id,
        concern="<b>Odd</b> timing",
        owner=agency.compliance.id,
        due_at="2025-03-17T09:00",
    )
    row = Escalation.objects.get()
    url = f"/compliance/escalations/{row.id}/"
    assert (row.owner, row.due_at) == (agency.compliance.user, datetime(2025, 3, 17, 9, tzinfo=UTC))
    assert b"&lt;b&gt;Odd" in officer.get("/compliance/due/").content

    send(officer, url, "inquiry", company=deal.source, contact="Head of desk", question="Who agreed it?")
    send(officer, url, f"answer-{Inquiry.objects.get().id}", answer="Our night trader.")
    send(officer, url, "evidence", file=SimpleUploadedFile("recap.html", b"<h1>Recap</h1>"))
    download = reporter.get(f"/compliance/evidence/{Evidence.objects.get().id}/")
    assert download.getvalue() == b"<h1>Recap</h1>"
    assert download["Content-Disposition"] == 'attachment; filename="recap.html"'
    assert download["Content-Type"] == "application/octet-stream"

    refused = send(officer, url, "climb", note="Beyond me.", due_at="2025-03-01T09:00")
    assert "Give a due time in the next 90 days" in text(refused)
    assert refused.context["escalation"].owner == agency.compliance.user
    send(officer, url, "climb", note="Beyond me.")
    assert f"Escalation {row.id}" in text(manager.get("/", follow=True))
    closed = text(send(manager, url, "close", outcome="A real deal."))
    assert all(each in closed for each in ("Closed", "A real deal.", "Our night trader.", "Beyond me."))
    assert not officer.get("/compliance/escalations/").context["page"]


def test_what_is_due_comes_soonest_first_and_an_alert_is_closed_in_writing(agency):
    alert = an_alert(agency)
    sooner = escalate(deal=agency.deal("600"), concern="Odd.", **agency.by("editor"))
    officer, url = browser(agency, "compliance"), f"/compliance/alerts/{alert.id}/"
    assert [each.record for each in officer.get("/", follow=True).context["page"]] == [sooner, alert]

    send(officer, url, "assign", owner=agency.manager.id)
    assert not officer.get("/compliance/alerts/?mine=on").context["page"]
    send(officer, url, "close", outcome="A term contract explains it.")
    assert list(officer.get("/compliance/alerts/?state=closed").context["page"]) == [alert]


def test_an_alert_about_an_officer_is_hidden_from_them_by_every_route(agency):
    alert = an_alert(agency, person=agency.compliance.user, message="Leans one way")
    escalation = escalate(alert=alert, concern="Leans one way", **agency.by("manager"))
    officer, manager = browser(agency, "compliance"), browser(agency, "manager")
    paths = [f"alerts/{alert.id}", f"escalations/{escalation.id}"]
    for path in paths + [f"{kind}/{each.id}" for kind in ("records", "log") for each in (alert, escalation)]:
        assert [each.get(f"/compliance/{path}/").status_code for each in (officer, manager)] == [404, 200], (
            path
        )
    assert [len(each.get("/compliance/log/?text=Leans").context["rows"]) for each in (officer, manager)] == [
        0,
        2,
    ]
