from datetime import date, timedelta

import time_machine
from django.core.files.uploadedfile import SimpleUploadedFile

from bunkers.models import Consultation
from bunkers.selectors import catalogue
from bunkers.services.consultations import add_comment
from tests.agency import CATALOGUE, OPENED
from tests.bunkers.web.browsing import browser, send, text

NEW = "/governance/methodology/new/"


def test_a_change_goes_from_edited_rules_to_a_decision(agency):
    agency.deals()
    agency.value(70)
    agency.sign_all()
    editor, manager = browser(agency, "editor"), browser(agency, "manager")
    toml = editor.get(f"{NEW}?series=co2").context["form"]["toml"].value().replace("3.151", "3.2")
    given = {"toml": toml, "study_days": 5, "material": "on"}
    preview = text(send(editor, f"{NEW}?series=co2", **given, preview=""))
    # (3.2 - 3.151) * 70 = 3.43
    assert "parameters.factor 3.151 3.2" in preview
    assert "+3.43" in preview
    assert "Give the title" in text(send(editor, f"{NEW}?series=co2", **given, propose=""))
    assert not Consultation.objects.exists()

    send(editor, f"{NEW}?series=co2", **given, title="A new factor", rationale="It was revised.", propose="")
    row = Consultation.objects.get()
    url = f"/governance/methodology/{row.id}/"
    assert "A new factor" in text(manager.get("/", follow=True))
    send(manager, url, "study", study_days=3)
    send(manager, url, "approve")
    assert "at least 14 days" in text(send(editor, url, "announce", deadline="2025-03-20T12:00"))
    send(editor, url, "announce")
    comment = add_comment(consultation=row, text="Too soon.", confidential=True, **agency.by("client"))

    with time_machine.travel(OPENED + timedelta(days=30)):
        manager = browser(agency, "manager")
        decision = {"adopt": "yes", "decision": "It stands.", "implementation_date": "2025-05-01"}
        assert "required" in text(send(manager, url, "decide", **decision))
        decided = send(manager, url, "decide", **decision, **{f"response_{comment.id}": "We allow a month."})
    assert "Our response: We allow a month." in text(decided)
    assert catalogue.current().versions["co2"][-1].applies_from == date(2025, 5, 1)


def test_a_series_is_started_or_ended_and_a_proposal_is_dropped(agency):
    editor, manager = browser(agency, "editor"), browser(agency, "manager")
    for query, material in (
        ("series=barges&to=end", {"material": "on"}),
        ("series=co2&to=copy", {}),
        ("series=weekly&to=end", {"material": "on"}),
    ):
        toml = editor.get(f"{NEW}?{query}").context["form"]["toml"].value()
        send(
            editor,
            f"{NEW}?{query}",
            toml=toml,
            study_days=5,
            title="T",
            rationale="R",
            propose="",
            **material,
        )
    ending, starting, other = (
        f"/governance/methodology/{each.id}/" for each in Consultation.objects.order_by("id")
    )
    send(manager, ending, "reject", reason="Clients use it.")
    send(manager, starting, "approve", implementation_date="2025-04-01")
    send(editor, other, "withdraw", reason="Not yet.")
    assert [each.state for each in Consultation.objects.order_by("id")] == [
        "rejected",
        "decided",
        "withdrawn",
    ]
    assert "new-code" in catalogue.current().versions
    assert "no such series" in text(editor.get(f"{NEW}?series=nothing"))


def test_a_newer_catalogue_is_compared_and_proposed(agency):
    editor, url, newer = (
        browser(agency, "editor"),
        "/governance/methodology/catalogue/",
        CATALOGUE.replace("3.151", "3.2"),
    )
    compared = send(editor, url, "compare", file=SimpleUploadedFile("new.toml", newer.encode()))
    assert "1 series differs" in text(compared)
    carried = compared.context["proposing"]["local"].value()
    send(editor, url, "offer", local=carried, series=["co2"], rationale="A newer edition.")
    assert Consultation.objects.get().changes[0]["differences"] == [["parameters.factor", "3.151", "3.2"]]
    assert "Closures added: 0" in text(send(editor, url, "add", local=carried))
    assert "not UTF-8" in text(send(editor, url, "compare", file=SimpleUploadedFile("new.toml", b"\xff\xfd")))
