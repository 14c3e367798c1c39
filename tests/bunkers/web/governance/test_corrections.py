from datetime import timedelta
from typing import get_args

import pytest
from django.forms import CheckboxInput
from django.utils import timezone

from bunkers.engine.corrections import DealFix, Fix, ValueFix
from bunkers.models import Correction, Value
from bunkers.services import market
from bunkers.services.jobs import work_off
from bunkers.web.governance.fixes import FORMS
from tests.agency import DAY
from tests.bunkers.web.browsing import browser, send, text

NEW = "/governance/corrections/new/"


def add(client, query, **typed):
    """Send a fix's form as a browser would: as it was shown, but for what is typed."""
    shown = {}
    for field in client.get(f"{NEW}?{query}").context["form"]:
        widget = field.field.widget
        if (
            value := field.value()
            if isinstance(widget, CheckboxInput)
            else widget.format_value(field.value())
        ):
            shown[field.name] = value
    return send(client, f"{NEW}?{query}", "fix", **shown | typed)


def propose(client, rationale="Typed wrongly."):
    seen = client.get(NEW).context["proposal"]["seen"].value()
    return send(client, NEW, "propose", seen=seen, ground="clerical", rationale=rationale)


@pytest.fixture
def published(agency):
    agency.dealt = agency.deals()
    agency.value(70)
    agency.sign_all()
    return agency


def test_every_kind_of_fix_has_a_form():
    assert set(FORMS) == {each.__struct_config__.tag for each in get_args(Fix)}


def test_two_fixes_are_previewed_and_published_together(published):
    deal, reporter, editor = published.dealt[0], browser(published, "reporter"), browser(published, "editor")
    assert "Nothing differs" in text(add(reporter, f"deal={deal.id}"))
    add(reporter, f"deal={deal.id}", price="630")
    [(key, _)] = reporter.get(NEW).context["gathered"]
    add(reporter, f"change={key}", price="603.00")
    add(reporter, f"value={Value.objects.get().id}", value="71")
    preview = text(propose(reporter))
    row = Correction.objects.get()
    assert row.fixes[0] == {"fix": "deal", "deal": deal.id, "changes": {"price": "603.00"}}
    # 603 + 3.151 * 71 = 826.721
    assert all(
        each in preview for each in ("600.00 becomes 603.00", "602.00 603.00 +1.00", "822.57 826.72 +4.15")
    )
    assert "Approve and publish" not in preview
    assert not reporter.get(NEW).context["gathered"]

    send(editor, f"/governance/corrections/{row.id}/", "approve", digest=row.digest)
    work_off(now=timezone.now())
    assert published.price("co2").value == "826.72"
    assert "600.00 becomes 603.00" in text(editor.get(f"/governance/corrections/{row.id}/"))


def test_each_other_kind_of_fix_is_proposed_from_its_form(agency):
    first, second, *_ = agency.deals("600", "601", "602", "602", "603")
    decision = agency.decide(first)
    agency.value(70)
    agency.sign_all()
    missed, reporter, day = agency.deal("604"), browser(agency, "reporter"), f"series=vlsfo&date={DAY}"
    for tag, query, typed, said in (
        ("added_deal", f"deal={missed.id}", {}, "602.00 volume 4,000 602.40"),
        (
            "decision",
            f"deal={second.id}",
            {"kind": "exclude", "reason": "disputed", "rationale": "Denied."},
            "602.33",
        ),
        (
            "rationale",
            "",
            {"decision": decision.id, "rationale": "Better."},
            "Checked with both sides. becomes Better.",
        ),
        ("judgement", day, {"value": "610", "basis": "deals", "rationale": "Firmer."}, "610.00"),
        ("methodology", f"series=co2&date={DAY}", {"keys": "parameters = { factor = 3 }"}, "822.57 812.00"),
        ("value", f"series=eua&date={DAY}", {"value": "0"}, "822.57 602.00"),
        ("engine", day, {}, "A fault in the engine"),
        ("withdrawal", day, {}, "Withdrawn"),
    ):
        add(reporter, f"fix={tag}&{query}", **typed)
        assert said in text(propose(reporter)), tag
        assert [fix["fix"] for fix in Correction.objects.latest("id").fixes] == [tag]


def test_the_form_starts_from_the_deal_as_published_and_leaves_its_seconds_alone(agency):
    deal = agency.deal("600", received_at=agency.now - timedelta(days=2, hours=8, seconds=7))
    agency.deals()
    agency.sign()
    market.amend_deal(deal=deal, changes={"price": "604"}, reason="Mistyped.", **agency.by("reporter"))
    reporter = browser(agency, "reporter")
    add(reporter, f"deal={deal.id}", price="604")
    assert "600 becomes 604" in text(propose(reporter))
    assert Correction.objects.get().fixes[0]["changes"] == {"price": "604"}


def test_a_refused_proposal_keeps_its_fixes_and_its_words(published):
    deal, reporter = published.dealt[0], browser(published, "reporter")
    assert "Either give the right figures" in text(add(reporter, f"fix=value&series=eua&date={DAY}"))
    add(reporter, f"deal={deal.id}", price="603")
    assert f"{deal.buyer} mistyped it." in text(propose(reporter, f"{deal.buyer} mistyped it."))
    assert "another window" in text(
        send(reporter, NEW, "propose", seen="old", ground="clerical", rationale="Typo.")
    )
    [(key, _)] = reporter.get(NEW).context["gathered"]
    assert not send(reporter, NEW, "remove", remove=key).context["gathered"]
    assert not Correction.objects.exists()


def test_a_stale_preview_is_shown_again_before_it_can_be_approved(published):
    row = published.propose(DealFix(deal=published.dealt[0].id, changes={"price": "603"}))
    published.correct(ValueFix(series="eua", date=DAY, value="71"))
    editor, url = browser(published, "editor"), f"/governance/corrections/{row.id}/"
    refused = send(editor, url, "approve", digest=row.digest)
    row.refresh_from_db()
    assert "Something has changed" in text(refused)
    assert "825.72 826.72" in text(refused)
    assert f'name="digest" value="{row.digest}"' in refused.content.decode()
    assert "Rejected" in text(send(editor, url, "reject", note="Not needed."))
