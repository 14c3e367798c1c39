import re

from django.utils import timezone

from audit.selectors.people import live_token
from bunkers.models import Interest
from tests.bunkers.web.browsing import browser, send, text

TOKENS, INTERESTS = "/account/tokens/", "/account/interests/"


def test_a_token_is_shown_once_and_revoked_by_its_user_alone(agency):
    client = browser(agency, "client")
    refused = send(client, TOKENS, "issue", name="Risk", days=0)
    assert refused.context["form"].errors == {"days": ["A token lasts from 1 to 1825 days."]}
    assert 'value="Risk"' in refused.text
    secret = re.search(r"ull_[\w-]+", send(client, TOKENS, "issue", name="Risk", days=30).text)[0]
    token = live_token(secret, now=timezone.now())
    assert token.user == agency.client.user
    assert secret not in client.get(TOKENS).text
    assert send(browser(agency, "editor"), TOKENS, revoke=token.id).status_code == 404
    assert "Revoked" in text(send(client, TOKENS, revoke=token.id))
    assert live_token(secret, now=timezone.now()) is None


def test_an_interest_stays_text_and_is_ended_only_by_an_overseer(agency):
    editor = browser(agency, "editor")
    response = send(
        editor, INTERESTS, "declare", kind="holding", company="<b>Keel</b>", description="Shares."
    )
    assert "&lt;b&gt;Keel" in response.text
    assert "Shares." not in browser(agency, "reporter").get(INTERESTS).text
    ending = {"interest": Interest.objects.get().id, "reason": "Sold."}
    send(editor, INTERESTS, "end", **ending)
    assert not Interest.objects.get().ended
    send(browser(agency, "compliance"), INTERESTS, "end", **ending)
    assert Interest.objects.get().ended
