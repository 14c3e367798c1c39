import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from graphql import build_schema, find_breaking_changes

from audit.proofs.checkpoints import VerifierKey
from bunkers.engine import receipts
from bunkers.engine.packs import checking
from config.schema import schema
from tests.released.interface import commands

HERE = Path(__file__).parent
pytestmark = pytest.mark.parametrize("release", sorted(HERE.glob("[0-9]*")), ids=lambda path: path.name)


def lines(path):
    return path.read_text().splitlines()


def keys(release):
    return [VerifierKey.parse((release / "key.txt").read_text())]


def test_its_receipts_verify(release):
    verified = [receipts.verify(line.encode(), keys(release)) for line in lines(release / "receipts.jsonl")]
    methods = {each.case.rules.method for each in verified}
    assert methods >= {"vwa", "low_high", "posted", "external", "formula", "average", "curve"}


def test_its_pack_verifies_with_the_key_from_before_a_rotation(release):
    with (release / "pack.zip").open("rb") as file:
        assert checking.verify(file, keys(release)).tally.prices >= len(lines(release / "prices.jsonl"))


def test_its_store_opens_whole_and_can_be_worked_on(release, tmp_path):
    shutil.unpack_archive(release / "home.zip", tmp_path)
    for key in (tmp_path / "keys").iterdir():
        key.chmod(0o600)

    def ullage(*arguments):
        command = [sys.executable, HERE.parents[1] / "manage.py", *arguments]
        environment = {"PATH": os.environ["PATH"], "ULLAGE_HOME": str(tmp_path)}
        done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120)
        assert done.returncode == 0, done.stderr
        return done.stdout

    ullage("init")
    exported = json.loads(ullage("export_prices", "--date=2025-03-10", "--to=2025-03-14", "--format=json"))
    figures = [[each[key] for key in ("series", "date", "period", "value")] for each in exported]
    assert figures == [json.loads(line) for line in lines(release / "prices.jsonl")]
    fix = "--value=eua", "--date=2025-03-10", "--set=value=71", "--reason=clerical", "--note=Mistyped."
    ullage("approve_correction", ullage("propose_correction", *fix, "--as=reporter").strip(), "--as=editor")
    assert "extends the kept checkpoint" in ullage("verify_log", "--checkpoint", release / "checkpoint.txt")


def test_no_change_to_the_schema_breaks_its_clients(release):
    released = build_schema((release / "schema.graphql").read_text())
    assert find_breaking_changes(released, build_schema(str(schema))) == []


def test_its_commands_keep_their_flags_and_require_no_more(release):
    present = commands()
    for name, flags in json.loads((release / "commands.json").read_text()).items():
        assert present[name].keys() >= flags.keys(), name
        assert all(flags.get(flag) for flag, required in present[name].items() if required), name
