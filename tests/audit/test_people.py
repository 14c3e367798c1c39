from datetime import timedelta

import pytest

from audit.models import Entry
from audit.refusals import Refusal
from audit.selectors import integrity
from audit.selectors.people import live_token, named
from audit.services import people
from bunkers.services.people import add_user, change_user

PROFILE = {"email": "", "organisation": "", "reports": None}


def test_a_token_is_kept_as_a_hash_and_ends_by_expiry_or_revocation(agency):
    token, secret = people.issue_token(user=agency.client.user, name="Feed", days=2, **agency.by("client"))
    assert not Entry.objects.filter(internal__contains=secret).exists()
    assert live_token(secret, now=agency.now).user == agency.client.user
    assert live_token(secret, now=agency.now + timedelta(days=2)) is None
    people.revoke_token(token=token, **agency.by("client"))
    assert live_token(secret, now=agency.now) is None


def test_a_manager_cannot_get_an_editors_token(agency):
    with pytest.raises(Refusal, match="its own user"):
        people.issue_token(user=agency.editor.user, name="Mine", **agency.by("manager"))


def test_a_deactivated_user_can_do_nothing(agency):
    secret = agency.token("reporter")
    change_user(
        user=agency.reporter.user, role="reporter", is_active=False, **PROFILE, **agency.by("manager")
    )
    assert live_token(secret, now=agency.now) is None
    with pytest.raises(Refusal, match="Only the role"):
        agency.deal("600")


def test_a_manager_does_not_change_their_own_role(agency):
    with pytest.raises(Refusal, match="another manager"):
        change_user(
            user=agency.manager.user, role="editor", is_active=True, **PROFILE, **agency.by("manager")
        )


@pytest.mark.parametrize(
    ("given", "by", "message"),
    [
        ({"username": "EDITOR"}, "manager", "already"),
        ({"email": "nowhere"}, "manager", "not an email address"),
        ({"reports": ["gas"]}, "manager", 'no report "gas"'),
        ({"role": "contributor"}, "manager", "Name the company"),
        ({}, "editor", "Only the role manager"),
    ],
)
def test_a_bad_user_is_refused(agency, given, by, message):
    with pytest.raises(Refusal, match=message):
        add_user(**{"username": "new", "role": "client", **given}, **agency.by(by))


def test_the_log_records_that_a_password_was_set_and_nothing_of_it(agency):
    user = people.set_password(user=agency.editor.user, password="slack water at noon", **agency.by("editor"))
    entry = Entry.objects.get(position=user.entry)
    assert named("editor").check_password("slack water at noon")
    assert entry.action == "user.password_set"
    assert user.password not in entry.text + entry.internal
    assert integrity.verify().findings == []
