import io
from datetime import timedelta

import pytest
from django.core.management import CommandError, call_command

from audit.proofs.checkpoints import TreeHead
from audit.selectors import log
from audit.selectors.people import OPERATOR
from audit.services import files
from audit.services.log import rotate_key
from audit.services.watching import Server
from tests.agency import Agency


@pytest.fixture
def agency(transactional_db):
    return Agency()


@pytest.fixture
def kept(tmp_path):
    return tmp_path / "kept"


@pytest.fixture
def watch(agency, live_server, kept, monkeypatch):
    monkeypatch.setenv("ULLAGE_TOKEN", agency.token("client"))

    def run(*more, url=live_server.url):
        out = io.StringIO()
        call_command("watch", url, f"--checkpoint={kept}", *more, stdout=out, stderr=io.StringIO())
        return out.getvalue()

    return run


def fails(run, status, saying):
    with pytest.raises(CommandError, match=saying) as raised:
        run()
    assert raised.value.returncode == status


def test_a_log_that_only_grows_passes_and_a_new_key_must_be_given(agency, watch, kept):
    assert "first checkpoint" in watch()
    size = log.checkpoint().size
    assert f"extends the {size} seen" in watch()
    agency.deals()
    assert f"extends the {size} seen" in watch()
    assert kept.read_text() == log.checkpoint().note

    key = rotate_key(actor=OPERATOR, now=agency.now + timedelta(days=1))
    agency.deals()
    fails(watch, 3, "not signed by a key that you trust")
    assert "extends" in watch(f"--key={key}")
    assert "extends" in watch()


def test_a_log_that_was_signed_otherwise_before_raises_the_alarm(agency, watch, kept):
    signer, size = files.signer(str(log.public_key())), log.checkpoint().size
    for earlier, saying in ((size - 3, "rewritten"), (size, "rewritten"), (size + 1, "shrunk")):
        kept.write_text(note := TreeHead(signer.name, earlier, bytes(32)).note([signer]))
        fails(watch, 3, saying)
        assert kept.read_text() == note
        assert kept.with_name("kept.conflict").read_text() == log.checkpoint().note


def test_a_server_that_cannot_be_asked_is_a_failure_and_no_alarm(watch, live_server, kept, monkeypatch):
    fails(lambda: watch(url=f"{live_server.url}/elsewhere"), 1, "does not answer as Ullage does")
    fails(lambda: watch(url="prices.example.com"), 1, "Give the agency's address")
    monkeypatch.setenv("ULLAGE_TOKEN", "ull_wrong")
    fails(watch, 1, "refused")
    monkeypatch.delenv("ULLAGE_TOKEN")
    fails(watch, 1, "Set ULLAGE_TOKEN")
    assert not kept.exists()


@pytest.mark.parametrize("path", ["", "/", "/graphql", "/graphql/"])
def test_the_address_may_be_the_site_or_its_api(path):
    assert Server(f"https://example.com{path}", "token").url == "https://example.com/graphql"
