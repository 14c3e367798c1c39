from bunkers.models import Complaint
from bunkers.services.complaints import appeal_complaint
from tests.bunkers.web.browsing import browser, send, text


def test_a_complaint_goes_from_a_letter_to_the_outcome_of_its_appeal(agency):
    agency.deals()
    agency.sign()
    officer = browser(agency, "compliance")
    letter = {
        "complainant": agency.client.id,
        "series": "vlsfo",
        "received_on": "2025-03-10",
        "text": "Too high.",
    }
    assert "no published price" in text(
        send(officer, "/compliance/complaints/new/", date="2025-03-11", **letter)
    )
    page = send(officer, "/compliance/complaints/new/", date="2025-03-12", **letter)
    row = Complaint.objects.get()
    url = f"/compliance/complaints/{row.id}/"
    assert "second_editor (editor)" in text(page)
    assert " editor (editor)" not in text(page)
    assert "12 Mar 2025 Overdue Acknowledge" in text(officer.get("/compliance/complaints/?overdue=on"))

    send(officer, url, "acknowledge")
    send(officer, url, "assign", investigator=agency.second_editor.id)
    send(browser(agency, "second_editor"), url, "answer", finding="not_upheld", outcome="It replays.")
    assert not officer.get("/compliance/complaints/").context["page"]

    appeal_complaint(complaint=row, grounds="Look again.", **agency.by("client"))
    assert "Refer the appeal" in text(officer.get("/compliance/due/"))
    send(officer, url, "refer", outside_party="An arbitrator")
    send(officer, url, "close", finding="partly_upheld", outcome="Explain it better.")
    row.refresh_from_db()
    assert (row.state, row.finding, row.appeal_finding) == ("closed", "not_upheld", "partly_upheld")
