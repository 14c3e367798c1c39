import re
from datetime import timedelta

import time_machine
from django.db import connection
from django.test.utils import CaptureQueriesContext

from bunkers.models import Price, SignOff
from bunkers.services.interests import declare_interest
from tests.agency import CATALOGUE, DAY, FRIDAY, OPENED, TUESDAY, Agency
from tests.bunkers.web.browsing import browser, send, text

BOARD = f"/desk/?date={DAY}"


def states(response):
    return {line.series: line.state for _, lines in response.context["groups"] for line in lines}


def sign_all(client, page):
    return send(client, BOARD, "sign", seen=re.search(r'name="seen" value="(.*?)"', page.text)[1])


def test_all_that_is_ready_is_signed_with_its_inputs_and_shows_its_change(agency):
    agency.deals("598", "599", "600", day=TUESDAY)
    agency.sign(day=TUESDAY)
    agency.deals()
    client = browser(agency, "editor")
    assert states(client.get(BOARD)) == {"vlsfo": "not_drafted", "co2": "not_drafted"}
    assert states(send(client, BOARD, "draft")) == {"vlsfo": "ready", "co2": "missing_input"}
    agency.value(70)
    agency.work()
    page = client.get(BOARD)
    assert "602.00 +3.00 USD/t" in text(page)
    assert "Sign and publish 2 ready" in text(page)
    assert "Sign and publish" not in text(client.get(f"{BOARD}&q=co2"))
    assert "Sign and publish" not in text(browser(agency, "reporter").get(BOARD))
    assert states(sign_all(client, page)) == {"vlsfo": "published", "co2": "published"}
    assert agency.price("co2").value == "822.57"
    assert not SignOff.objects.filter(date=DAY, unbound=True).exists()


def test_a_deal_that_arrives_after_the_board_was_read_stops_the_signature(agency):
    agency.deals()
    agency.assess()
    client = browser(agency, "editor")
    page = client.get(BOARD)
    poll = re.search(r'hx-get="(.*?)"', page.text)[1]
    assert client.get(poll).status_code == 204
    agency.deal("603")
    agency.work()
    assert "has changed" in text(client.get(poll))
    assert "has changed since you saw it" in text(sign_all(client, page))
    for seen in ("vlsfo", "vlsfo:", "nothing:1"):
        assert send(client, BOARD, "sign", seen=seen).context["signing"].errors
    assert not Price.objects.exists()


def test_the_board_says_what_stops_this_editor_and_not_another(agency):
    agency.deals(by="editor")
    agency.value(70)
    agency.assess()
    page = browser(agency, "editor").get(BOARD)
    assert states(page) == {"vlsfo": "blocked", "co2": "waiting"}
    assert "Another editor must countersign" in text(page)
    assert "It waits for vlsfo." in text(page)
    second = browser(agency, "second_editor")
    assert set(states(second.get(BOARD)).values()) == {"ready"}
    declare_interest(kind="holding", company="Buyer D1", description="Shares.", **agency.by("second_editor"))
    assert "declared an interest in Buyer D1" in text(second.get(BOARD))


def test_before_the_cut_off_it_counts_down_and_at_a_weekend_shows_friday(agency):
    agency.deals(day=FRIDAY)
    agency.assess(FRIDAY)
    with time_machine.travel(OPENED - timedelta(hours=2, minutes=5), tick=False):
        page = browser(agency, "editor").get("/desk/")
    assert "Before cut-off 19:00 UTC+8 in 1 h 05 min" in text(page)
    with time_machine.travel(OPENED + timedelta(days=2)):
        assert browser(agency, "editor").get("/desk/?date=nonsense").context["day"] == FRIDAY


def test_the_boards_queries_do_not_grow_with_its_series(db):
    copies = "".join(
        f'[series.copy{n}]\nmethod = "formula"\nformula = "x"\ninputs = {{ x = "vlsfo" }}\n'
        for n in range(40)
    )
    agency = Agency(CATALOGUE + copies)
    client = browser(agency, "editor")
    agency.deals()
    agency.sign()
    counts = []
    for _ in range(2):
        with CaptureQueriesContext(connection) as queries:
            page = client.get(BOARD)
        counts.append(len(queries))
        agency.assess()
    assert list(states(page).values()).count("ready") == 40
    assert counts[1] <= counts[0] + 1
