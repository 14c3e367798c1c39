import io
import re
from base64 import b32decode
from datetime import timedelta

import pytest
import time_machine
from django.core.management import CommandError, call_command
from django.test import Client
from django.utils import timezone
from django_otp.oath import totp

from audit.models import Entry, User
from audit.selectors.people import OPERATOR
from audit.services.people import add_user, set_password
from bunkers.catalogue.loader import Document, load
from bunkers.services import jobs, store
from tests.agency import CATALOGUE, OPENED
from tests.bunkers.web.browsing import browser, send, text

SIGN_IN, CODE = "/account/sign-in/", "/account/sign-in/code/"
PASSWORD, OTHER = "tall ships and rum", "a different tack"
QUERY = {"query": "{ prices(first: 1) { __typename } }"}


@pytest.fixture
def editor(agency):
    return set_password(user=agency.editor.user, password=PASSWORD, actor=OPERATOR, now=agency.now)


def sign_in(password=PASSWORD, url=SIGN_IN):
    client = Client()
    return client, send(client, url, username="editor", password=password)


def at(response):
    return response.request["PATH_INFO"]


def later(**span):
    return time_machine.travel(timezone.now() + timedelta(**span))


def key_on(response):
    return b32decode(re.search(r"the key: <code>(.*?)<", response.text)[1].replace(" ", ""))


def code(key):
    return f"{totp(key):06}"


@pytest.mark.parametrize(
    ("wanted", "reached"),
    [("/market/deals/", "/market/deals/"), ("//elsewhere.test/", "/desk/"), ("nonsense", "/desk/")],
)
def test_a_password_leads_to_the_page_asked_for_if_it_is_ours(editor, wanted, reached):
    client, response = sign_in(url=f"{SIGN_IN}?next={wanted}")
    assert at(response) == reached
    send(client, "/account/sign-out/")
    assert at(client.get("/desk/", follow=True)) == SIGN_IN


def test_five_failures_lock_even_the_right_password_out_for_a_while(editor):
    assert [sign_in("wrong")[1].status_code for _ in range(5)] == [200, 200, 200, 200, 429]
    assert "Try again in 15 minutes" in text(sign_in()[1])
    with later(minutes=16):
        assert at(sign_in()[1]) == "/desk/"


def test_a_mailed_link_sets_a_first_password_once_and_lifts_a_lock_out(agency, mailoutbox):
    for _ in range(5):
        sign_in("wrong")
    client = Client()
    answers = {
        text(send(client, "/account/reset/", email=each))
        for each in ("EDITOR@example.test", "no@example.test")
    }
    jobs.work_off(now=timezone.now())
    assert (len(answers), [each.to for each in mailoutbox]) == (1, [["editor@example.test"]])
    link = re.search(r"/account/reset/\S+", mailoutbox[0].body)[0]
    assert "too short" in text(send(client, link, password="short", again="short"))
    assert "passwords differ" in text(send(client, link, password=PASSWORD, again=OTHER))
    assert at(send(client, link, password=PASSWORD, again=PASSWORD)) == SIGN_IN
    assert client.get(link).status_code == 404
    assert at(sign_in()[1]) == "/desk/"
    assert Entry.objects.filter(action="user.password_set", actor=agency.editor.user).count() == 1


def test_changing_a_password_needs_the_old_one_and_ends_other_sessions(editor):
    (client, _), (elsewhere, _) = sign_in(), sign_in()
    new = {"password": OTHER, "again": OTHER}
    assert "not your password" in text(send(client, "/account/", "password", present="wrong", **new))
    assert "is changed" in text(send(client, "/account/", "password", present=PASSWORD, **new))
    assert (client.get("/desk/").status_code, elsewhere.get("/desk/").status_code) == (200, 302)


def test_the_shell_sets_a_password_from_standard_input(agency, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO(f"short\n{PASSWORD}\n"))
    with pytest.raises(CommandError, match="too short"):
        call_command("set_password", "editor")
    call_command("set_password", "editor", stdout=io.StringIO())
    assert at(sign_in()[1]) == "/desk/"


def test_a_session_that_owes_its_code_is_a_visitors_at_every_door(editor):
    client, _ = sign_in()
    key = key_on(client.get("/account/authenticator/"))
    used = code(key)
    assert "is added" in text(send(client, "/account/authenticator/", code=used))

    owing, response = sign_in()
    assert at(response) == CODE
    assert "the key" not in text(response)
    assert at(owing.get("/account/authenticator/", follow=True)) == CODE
    for ask in (
        lambda each: each.post("/graphql", QUERY, content_type="application/json"),
        lambda each: each.get("/exports/prices.csv"),
    ):
        answer, visitors = ask(owing), ask(Client())
        assert (answer.status_code, answer.getvalue()) == (visitors.status_code, visitors.getvalue())
        assert not answer.wsgi_request.user.is_authenticated
    assert "used already" in text(send(owing, CODE, code=used))
    with later(minutes=1):
        assert at(send(owing, CODE, code=code(key))) == "/desk/"
    with later(minutes=2):
        assert "not right" in text(send(owing, "/account/", "remove", code="x"))
    with later(minutes=3):
        assert "is removed" in text(send(owing, "/account/", "remove", code=code(key)))
        assert at(sign_in()[1]) == "/desk/"


def test_an_agency_can_require_codes_of_staff_and_the_shell_removes_a_lost_one(agency, editor, settings):
    settings.REQUIRE_OTP = True
    assert browser(agency, "client").get("/account/tokens/").status_code == 200
    first_key = key_on(sign_in()[1])
    client, response = sign_in()
    assert at(response) == CODE
    assert key_on(response) != first_key
    assert at(send(client, CODE, code=code(key_on(response)))) == "/desk/"
    call_command("remove_authenticator", "editor", stdout=io.StringIO())
    assert at(client.get("/desk/", follow=True)) == CODE


def test_a_real_store_has_no_one_click_sign_in(agency):
    client = Client()
    assert "demonstration" not in client.get(SIGN_IN).text.lower()
    assert send(client, f"{SIGN_IN}demonstration/", username="editor").status_code == 404
    assert client.get("/desk/").status_code == 302


def test_a_demonstration_signs_in_its_own_cast_with_one_click(db):
    by = {"actor": OPERATOR, "now": OPENED}
    store.open_store(offered=load([Document("catalogue.toml", CATALOGUE)]), demonstration=True, **by)
    for name in ("editor", "someone"):
        add_user(username=name, role="editor", **by)
    client = Client()
    assert re.findall(r'name="username" value="(.*?)"', client.get(SIGN_IN).text) == ["editor"]
    assert send(client, f"{SIGN_IN}demonstration/", username="someone").status_code == 404
    assert at(send(client, f"{SIGN_IN}demonstration/", username="editor")) == "/desk/"
    assert User.objects.get(username="editor").last_login
