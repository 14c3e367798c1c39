from django.utils import timezone
from django_otp.plugins.otp_totp.models import TOTPDevice

from audit.models import Token, User
from bunkers.services.jobs import work_off
from tests.bunkers.web.browsing import browser, send, text


def test_a_client_is_added_entitled_invited_and_deactivated(agency, mailoutbox):
    manager = browser(agency, "manager")
    profile = {"role": "client", "email": "ana@example.test"}
    assert "Tick this to limit" in text(
        send(manager, "/governance/users/new/", username="ana", **profile, reports=["products"])
    )
    send(manager, "/governance/users/new/", username="ana", **profile, restricted="on", reports=["products"])
    ana = User.objects.get(username="ana")
    url = f"/governance/users/{ana.id}/"
    assert (ana.restricted, ana.entitlements) == (True, ["products"])

    send(manager, url, "invite")
    work_off(now=timezone.now())
    assert [each.to for each in mailoutbox] == [["ana@example.test"]]
    send(manager, url, "password", password="seven barges at anchor")
    send(manager, url, "change", **profile)
    send(manager, url, "deactivate")
    ana.refresh_from_db()
    assert (ana.restricted, ana.is_active, ana.check_password("seven barges at anchor")) == (
        False,
        False,
        True,
    )
    assert list(manager.get("/governance/users/?state=deactivated").context["page"]) == [ana]
    assert "active again" in text(send(manager, url, "activate"))


def test_a_manager_revokes_tokens_and_removes_authenticators_and_compliance_only_reads(agency):
    agency.token("client")
    TOTPDevice.objects.create(user_id=agency.client.id, confirmed=True)
    url, token = f"/governance/users/{agency.client.id}/", Token.objects.get()
    for name, done in (("compliance", False), ("manager", True)):
        client = browser(agency, name)
        send(client, url, "revoke", revoke=token.id)
        send(client, url, "authenticator")
        send(client, url, "change", role="editor")
        assert Token.objects.get().revoked is done
        assert TOTPDevice.objects.exists() is not done
        assert (User.objects.get(id=agency.client.id).role == "editor") is done


def test_managers_cannot_change_their_own_role(agency):
    refused = send(
        browser(agency, "manager"), f"/governance/users/{agency.manager.id}/", "change", role="editor"
    )
    assert "Ask another manager" in text(refused)
