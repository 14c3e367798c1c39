from datetime import date

import pytest
from django.core.management import CommandError, call_command

from audit.selectors.people import OPERATOR
from bunkers.catalogue.loader import Document, load
from bunkers.models import Consultation, MethodologyVersion
from bunkers.selectors import catalogue, consultations
from bunkers.services import editions
from tests.agency import CATALOGUE

NEWER = (
    CATALOGUE.replace("factor = 3.151", "factor = 3.206").replace('eua = "eua"', 'eua = "uka"')
    + """
[series.uka]
method = "external"
[series."busan.vlsfo.dob"]
method = "low_high"
[locations]
singapore = { name = "Singapore", aliases = ["SGSIN"] }
busan = { name = "Busan", aliases = ["Pusan"] }
[[closures]]
calendar = "weekdays"
date = 2025-03-14
[[closures]]
calendar = "weekdays"
date = 2025-03-17
"""
)
OFFERED = load([Document("newer.toml", NEWER)])


def test_an_edition_adds_names_and_future_closures_and_changes_no_series(agency):
    assert editions.take_additions(offered=OFFERED, actor=OPERATOR, now=agency.now) == (1, 1)
    assert editions.take_additions(offered=OFFERED, actor=OPERATOR, now=agency.now) == (0, 0)
    book = catalogue.current()
    assert book.term("location", "SGSIN") == "singapore"
    assert [each.date for each in book.calendars.closures] == [date(2025, 3, 17)]
    assert MethodologyVersion.objects.count() == 5


def test_differences_are_proposed_once_and_a_new_input_goes_with_its_reader(agency):
    offer = editions.offer_changes(offered=OFFERED, rationale="A new edition.", **agency.by("editor"))
    proposed = [[each.series for each in consultations.changes(proposal)] for proposal in offer.proposed]
    assert proposed == [["busan.vlsfo.dob"], ["uka", "co2"]]
    assert offer.proposed[0].terms == [["location", "busan", "Busan", ["Pusan"]]]
    again = editions.offer_changes(offered=OFFERED, rationale="A new edition.", **agency.by("editor"))
    assert again == ([], ["busan.vlsfo.dob", "co2", "uka"], [])


def test_the_shell_lists_differences_and_proposes_them_only_when_asked(agency, tmp_path, capsys):
    (file := tmp_path / "newer.toml").write_text(NEWER)
    call_command("compare_catalogue", "--catalogue", file)
    rows = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert ["co2", "change", "parameters.factor", "3.151", "3.206"] in rows
    assert not Consultation.objects.exists()
    with pytest.raises(CommandError, match='reads "uka"'):
        call_command("compare_catalogue", "--catalogue", file, "--series", "co2", "--as", "editor")
    call_command("compare_catalogue", "--catalogue", file, "--as", "editor")
    assert Consultation.objects.count() == 2


def test_a_printed_series_can_be_edited_into_a_proposal(week, tmp_path, capsys):
    call_command("show_series", "co2")
    (file := tmp_path / "change.toml").write_text(capsys.readouterr().out.replace("3.151", "3"))
    call_command("propose_change", file, "--title", "Factor", "--rationale", "Rounder.", "--as", "editor")
    out, err = capsys.readouterr()
    assert int(out) == Consultation.objects.get().id
    assert "parameters.factor: 3.151 -> 3" in err
    assert "5 would have moved, by up to 10.57 USD/t" in err
