"""A complaint, from the client's side."""

from datetime import timedelta

from bunkers.models import Complaint
from bunkers.services import complaints
from tests.agency import DAY
from tests.bunkers.web.browsing import browser, send, text


def test_a_client_complains_reads_the_answer_and_appeals(week):
    client = browser(week, "client")
    assert 'value="2025-03-12"' in client.get("/complaints/", {"series": "vlsfo", "date": DAY}).text
    said = text(send(client, "/complaints/", "complain", series="vlsfo", date=DAY, text="Too high."))
    assert "Too high." in said
    assert "Acknowledged by 18 Mar 2025" in said
    assert "Your grounds" not in said
    complaint = Complaint.objects.get()
    path = f"/complaints/{complaint.id}/"
    assert browser(week, "products_client").get(path).status_code == 404

    week.clock += timedelta(hours=2)
    complaints.acknowledge_complaint(complaint=complaint, **week.by("compliance"))
    complaints.assign_complaint(complaint=complaint, investigator=week.manager.user, **week.by("compliance"))
    complaints.answer_complaint(
        complaint=complaint, finding="not_upheld", outcome="The deals bear it out.", **week.by("manager")
    )
    said = text(client.get(path))
    assert "Answered: not upheld" in said
    assert "Your grounds" in said
    assert "manager" not in said
    assert "Your appeal is recorded." in text(send(client, path, "appeal", grounds="One was late."))
    assert Complaint.objects.get().appeal == "One was late."


def test_a_complaint_about_no_price_keeps_what_was_typed(agency):
    response = send(
        browser(agency, "client"), "/complaints/", "complain", series="vlsfo", date=DAY, text="Odd."
    )
    assert response.context["form"].errors == {"date": ["vlsfo has no published price for 2025-03-12."]}
    assert "Odd.</textarea>" in response.text
