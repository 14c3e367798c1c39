"""The main job and its corrections, through the commands."""

import csv
import io
import json
from pathlib import Path

import pytest
from django.core.management import CommandError, call_command

from tests.agency import CATALOGUE, DAY, FRIDAY

DEALS = """ref,traded_at,received_at,location,grade,basis,price,volume,delivery_start,buyer,seller,source,desk
A,2025-03-12 10:00,2025-03-12 11:00,singapore,vlsfo,dob,600.00,1000,2025-03-19,Alder,Birch,Alder,x
B,2025-03-12 10:00,2025-03-12 11:00,singapore,vlsfo,dob,601.00,1000,2025-03-19,Cedar,Elm,Cedar,x
C,2025-03-12 10:00,2025-03-12 11:00,singapore,vlsfo,dob,605.00,1000,2025-03-19,Fir,Gorse,Fir,x
D,2025-03-12 10:00,2025-03-12 11:00,singapore,vlsfo,dob,590.00,100,2025-03-19,Hazel,Ivy,Hazel,x
"""
WHY = "--reason clerical --note Mistyped --as reporter"


@pytest.fixture
def ullage(tmp_path, monkeypatch):
    """Runs a command line in a folder with the sheets. `ullage.said` is its standard error."""
    monkeypatch.chdir(tmp_path)
    for name, text in (
        ("deals.csv", DEALS),
        ("eua.csv", f"Date,Close\n{DAY},70\n"),
        ("catalogue.toml", CATALOGUE),
    ):
        Path(name).write_text(text)

    def run(line):
        out, err = io.StringIO(), io.StringIO()
        call_command(*line.split(), stdout=out, stderr=err)
        run.said = err.getvalue()
        return out.getvalue()

    return run


def test_from_a_sheet_to_a_verified_receipt(agency, ullage):
    assert ullage("import_deals deals.csv --as reporter --dry-run") == "Would import 4 of 4 rows.\n"
    assert ullage("import_deals deals.csv --as reporter") == "Imported 4 of 4 rows.\n"
    assert "Asia/Singapore" in ullage.said
    assert "desk" in ullage.said
    ullage("import_values eua.csv --series eua --as reporter")
    Path("kept").write_text(ullage("checkpoint"))

    fuel, co2 = json.loads(ullage(f"assess --date {DAY} --json"))
    assert (fuel["value"], fuel["volume"], co2["value"]) == ("602.00", "3100", "822.57")
    assert [each["reasons"] for each in fuel["inputs"]] == [[], [], [], ["size"]]
    digest = ullage.said.split()[-1]
    with pytest.raises(CommandError, match="not those that you saw"):
        ullage(f"sign_off --date {DAY} --as editor --expect {'0' * 64}")
    assert "co2" in ullage(f"sign_off --date {DAY} --as editor --expect {digest}")
    with pytest.raises(CommandError, match="Nothing waits"):
        ullage(f"sign_off --date {DAY} --as editor")
    assert ullage(f"assess --date {DAY}").count("published") == 2

    ullage(f"export_prices --date {DAY} --format csv --output prices.csv")
    exported = csv.DictReader(Path("prices.csv").read_text("utf-8-sig").splitlines())
    assert [(row["series"], row["value"]) for row in exported] == [("co2", "822.57"), ("vlsfo", "602.00")]
    Path("receipt.json").write_text(ullage(f"receipt vlsfo {DAY}"))
    Path("key").write_text(ullage("public_key"))
    for key in ("key", ullage("public_key")):
        verdict = ullage(f"verify_receipt receipt.json --key {key}")
        assert verdict.startswith("Verified: vlsfo of 2025-03-12, revision 1, is 602.00 USD/t.")
        assert "A receipt cannot show" in verdict
    assert "extends the kept checkpoint" in ullage("verify_log --checkpoint kept")


def test_calculate_needs_no_store(ullage):
    line = f"calculate --date {DAY} --catalogue catalogue.toml --deals deals.csv"
    assert [(row["series"], row["status"]) for row in json.loads(ullage(f"{line} --json"))] == [
        ("vlsfo", "ready"),
        ("co2", "missing_input"),
    ]
    assert "Missing input: eua." in ullage(line)


@pytest.mark.parametrize(
    ("fix", "value"),
    [
        ("--deal D7 --set price=603.00", "823.57"),
        (
            "--decision D7 --set kind=clear --set flag=unusual --set reason=verified --set rationale=Known",
            "822.57",
        ),
        (f"--value eua --date {DAY} --set value=71", "825.72"),
        (f"--judgement vlsfo --date {DAY} --set value=601 --set basis=deals --set rationale=Thin", "821.57"),
        (f"--methodology co2 --date {DAY} --set parameters.factor=3.2", "826.00"),
        (f"--recalculate vlsfo --date {DAY} --to {FRIDAY}", "822.57"),
        (f"--withdraw co2 --date {DAY}", None),
        ("--fixes fixes.json", "828.87"),
    ],
)
def test_each_kind_of_correction(week, ullage, fix, value):
    Path("fixes.json").write_text(
        json.dumps([{"fix": "value", "series": "eua", "date": str(DAY), "value": "72"}])
    )
    id = ullage(f"propose_correction {fix} {WHY}").strip()
    assert f"Correction {id}. Prices that move" in ullage.said
    assert ullage(f"approve_correction {id} --as editor") == f"Correction {id} is published.\n"
    assert week.price("co2").value == value


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("import_deals absent.csv --as reporter", "absent.csv: No such file"),
        ("import_deals deals.csv --as reportr", "Did you mean reporter"),
        ("import_deals deals.csv --as client", "Only the role"),
        (f"assess --date {DAY} --series vlsf", "Did you mean vlsfo"),
        (f"assess --date {FRIDAY} --to {DAY}", "is before --date"),
        ("assess --date 12/03/2025", "not a date such as"),
        (f"sign_off --date {DAY} --as editor", "vlsfo of 2025-03-12: Too few deals"),
        (f"export_prices --date {DAY} --as-of 2025-03-12T10:00", "with its zone"),
        (f"receipt vlsfo {DAY}", "no published price"),
        ("verify_receipt deals.csv --key nonsense", "not a verifier key"),
        (f"propose_correction --value eua {WHY}", "--date"),
        ("approve_correction x --as editor", "There is no correction x"),
        ("add_user editor --role editor", "already"),
    ],
)
def test_a_refusal_names_its_cause(agency, ullage, line, message):
    with pytest.raises(CommandError, match=message):
        ullage(line)


def test_history_is_imported_and_approved(agency, ullage):
    Path("old.csv").write_text("Date,Price\n2020-01-02,640.25\n")
    assert ullage("import_history old.csv --series vlsfo --as reporter") == "Proposed 1 of 1 rows.\n"
    ullage(ullage.said.split("`ullage ")[1].split("`")[0] + " --as editor")
    assert "imported" in ullage("export_prices --date 2020-01-02")


def test_the_catalogue_and_a_new_users_token_are_printed(agency, ullage):
    listed = {
        each["code"]: (each["method"], each["reports"]) for each in json.loads(ullage("catalogue --json"))
    }
    assert listed["barges"] == ("low_high", ["products"])
    assert ullage("add_user trader --role client --report products").startswith("ull_")
