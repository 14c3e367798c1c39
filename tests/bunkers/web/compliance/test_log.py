from io import BytesIO
from zipfile import ZipFile

from audit.models import Entry
from audit.services import integrity
from bunkers.engine.corrections import DealFix
from bunkers.models import Pack
from tests.bunkers.web.browsing import browser, send, text


def test_a_history_shows_before_and_after_and_the_log_opens_the_sealed_parts(agency):
    deal = agency.deals(notes="Heard twice")[0]
    agency.sign()
    correction = agency.correct(DealFix(deal=deal.id, changes={"price": "600.90"}))
    officer = browser(agency, "compliance")

    history = text(officer.get(f"/compliance/records/{deal.id}/"))
    assert f"Why: Correction {correction.id} Field Before After Price 600.00 600.90" in history
    found = officer.get(f"/compliance/log/?text={deal.buyer}&action=deal&since=2025-03-14&until=2025-03-14")
    assert next(row.action for row, _ in found.context["rows"]) == "deal.corrected"
    assert {row.record for row, _ in found.context["rows"]} == {deal.id}
    parts = {
        name: dict(part) for name, part in officer.get(f"/compliance/log/{deal.id}/").context["parts"].items()
    }
    assert (parts["open"]["price"], parts["parties"]["buyer"], parts["internal"]["notes"]) == (
        "600.00",
        deal.buyer,
        "Heard twice",
    )
    assert "Reports 1 Amended 1 Cancelled 0" in text(
        officer.get("/compliance/sources/", {"name": deal.source})
    )

    for position in dict(Entry.objects.values_list("action", "position")).values():
        for kind in ("log", "records"):
            assert officer.get(f"/compliance/{kind}/{position}/").status_code == 200


def test_the_last_integrity_check_is_shown(agency):
    officer = browser(agency, "compliance")
    assert "has not been checked yet" in text(officer.get("/compliance/integrity/"))
    entries = Entry.objects.count()
    integrity.check(now=agency.now)
    assert f"agreed with its log at 14 Mar 2025 12:00 UTC , over {entries} entries" in text(
        officer.get("/compliance/integrity/")
    )


def test_a_pack_is_downloaded_and_recorded(agency):
    officer = browser(agency, "compliance")
    assert "is not a period" in text(
        send(officer, "/compliance/packs/", first="2025-03-14", last="2025-03-10")
    )
    download = send(officer, "/compliance/packs/", first="2025-03-10", last="2025-03-14")
    assert "pack-2025-03-10-to-2025-03-14.zip" in download["Content-Disposition"]
    assert "report.html" in ZipFile(BytesIO(download.getvalue())).namelist()
    assert Pack.objects.get().digest in text(officer.get("/compliance/packs/"))


def test_what_cannot_be_found_is_said_plainly(agency):
    officer, huge = browser(agency, "compliance"), 10**30
    for path in (f"records/{huge}/", f"log/{huge}/", f"exclusions/{huge}/", "escalations/new/?deal=x"):
        assert officer.get(f"/compliance/{path}").status_code == 404
    for path in (
        f"log/?record={huge}&since=x",
        "exclusions/?least_effect=x&person=x",
        "sources/?name=Nobody",
    ):
        assert officer.get(f"/compliance/{path}").status_code == 200
