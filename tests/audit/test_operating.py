"""The operator's commands for people and keys."""

import io

import pytest
from django.core.management import CommandError, call_command
from django.utils import timezone

from audit.selectors import integrity, log
from audit.selectors.people import live_token


def ullage(*arguments):
    call_command(*arguments, stdout=(out := io.StringIO()), stderr=io.StringIO())
    return out.getvalue().strip()


def works(secret):
    return live_token(secret, now=timezone.now())


def test_one_token_is_revoked_and_then_all(agency):
    first, second = ullage("issue_token", "client", "--name", "mirror"), ullage("issue_token", "client")
    id = works(first).id
    assert f"{id}: mirror" in ullage("users")
    with pytest.raises(CommandError, match="no such token"):
        ullage("revoke_token", "editor", f"--id={id}")
    ullage("revoke_token", "client", f"--id={id}")
    assert not works(first)
    assert works(second)
    ullage("revoke_token", "client", "--all")
    assert not works(second)


def test_a_deactivated_user_is_shut_out_and_keeps_their_entitlements(agency):
    secret = ullage("issue_token", "products_client")
    ullage("deactivate_user", "products_client")
    assert not works(secret)
    with pytest.raises(CommandError, match="deactivated"):
        ullage("issue_token", "products_client")
    ullage("deactivate_user", "products_client", "--undo")
    assert (works(secret).user.restricted, works(secret).user.entitlements) == (True, ["products"])


def test_receipts_from_both_sides_of_a_rotation_verify_with_the_listed_keys(week, tmp_path):
    old = str(log.public_key())
    (before := tmp_path / "before").write_text(ullage("receipt", "vlsfo", "2025-03-12"))
    new = ullage("rotate_key")
    (after := tmp_path / "after").write_text(ullage("receipt", "vlsfo", "2025-03-12"))
    (keys := tmp_path / "keys").write_text(ullage("public_key", "--all"))
    assert keys.read_text().split() == [old, new]
    for receipt, key in ((before, old), (before, keys), (after, new), (after, keys)):
        assert "602.00" in ullage("verify_receipt", receipt, f"--key={key}")
    assert not integrity.verify().findings
