"""Values, companies and calendars."""

from datetime import date, time

from bunkers.models import Closure, Company, Ownership, Value
from tests.agency import DAY
from tests.bunkers.web.browsing import browser, send, text


def test_a_missing_value_is_offered_entered_amended_and_cancelled(agency):
    client, missing = browser(agency, "reporter"), f"/market/missing/?date={DAY}"
    assert client.get(missing).context["form"]["series"].value() == "eua"
    assert "assessed here" in text(send(client, missing, "enter", series="vlsfo", date=DAY, value="70"))
    assert "Nothing is missing" in text(send(client, missing, "enter", series="eua", date=DAY, value="70"))
    page = f"/market/values/{Value.objects.get().id}/"
    assert "Value: 70 to 71" in text(send(client, page, "amend", value="71", reason="Misread."))
    send(client, page, "cancel", reason="Another day's.")
    assert "lack 1 external value" in text(client.get(missing))


def test_a_value_under_a_published_price_points_to_a_correction(week):
    client, page = browser(week, "reporter"), f"/market/values/{Value.objects.get(date=DAY).id}/"
    assert 'id="amend"' not in client.get(page).text
    assert "is published on this value" in text(send(client, page, "amend", value="71", reason="Misread."))


def test_a_company_gets_another_name_and_joins_and_leaves_a_group(agency):
    client = browser(agency, "compliance")
    page = send(client, "/market/companies/", "add", name="Keel").request["PATH_INFO"]
    assert "KB Trading now counts as Keel" in text(send(client, page, "alias", alias="KB Trading"))
    assert "its own parent" in text(send(client, page, "group", parent="Keel"))
    send(client, page, "group", parent="Hull Group", since="2020-01-01")
    send(client, page, "end", ownership=Ownership.objects.get().id, until="2024-12-31")
    assert Ownership.objects.get().until == date(2024, 12, 31)
    send(client, f"/market/companies/{Company.objects.get(name='KB Trading').id}/", "part")
    assert not Company.objects.exclude(alias_of="").exists()


def test_an_editor_closes_a_coming_day_early(agency):
    client, given = (
        browser(agency, "editor"),
        {"calendar": "weekdays", "closes_at": "12:30", "reason": "A holiday eve."},
    )
    refused = send(client, "/market/calendars/", "close", date="2025-03-10", **given)
    assert "is past" in refused.context["form"].errors["date"][0]
    assert "Closes at 12:30" in text(send(client, "/market/calendars/", "close", date="2025-03-18", **given))
    assert Closure.objects.get().closes_at == time(12, 30)
