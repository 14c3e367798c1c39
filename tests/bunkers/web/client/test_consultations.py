"""Reading a consultation, and commenting on it."""

from datetime import timedelta

import time_machine

from bunkers.models import Comment
from tests.bunkers.web.browsing import browser, send, text
from tests.bunkers.web.tables.client import announced, proposal


def test_a_client_reads_the_difference_and_impact_and_comments(week):
    path = f"/consultations/{announced(week).id}/"
    client = browser(week, "client")
    said = text(client.get(path))
    assert "size.max 3000 1500" in said
    assert "Prices replayed 5" in said
    assert "Under the proposal" in said
    response = send(client, path, "comment", text="Keep <large> stems.", confidential="on")
    assert "Keep &lt;large&gt; stems." in response.text
    assert Comment.objects.get().confidential
    assert browser(week, "products_client").get(path).status_code == 404


def test_a_comment_that_comes_too_late_is_refused_and_kept_on_the_page(agency):
    consultation = announced(agency)
    with time_machine.travel(consultation.deadline + timedelta(seconds=1)):
        response = send(
            browser(agency, "client"), f"/consultations/{consultation.id}/", "comment", text="Wait."
        )
    assert "Comments closed on" in text(response)
    assert "Wait.</textarea>" in response.text
    assert not Comment.objects.exists()


def test_a_proposal_is_not_shown_before_it_is_announced(agency):
    client, hidden = browser(agency, "client"), proposal(agency)
    assert client.get(f"/consultations/{hidden.id}/").status_code == 404
    assert hidden.title not in text(client.get("/consultations/"))
