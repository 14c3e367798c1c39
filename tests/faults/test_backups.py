"""Backups that are damaged, altered or aimed at a store. test_installing.py restores a large one."""

import json
import zipfile

import pytest
from django.apps import apps

from tests.faults.trading import Day

pytestmark = [pytest.mark.services, pytest.mark.timeout(400)]


def rewritten(source, target, change):
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(name, old.read(name)))
    return target


def test_a_backup_is_private_holds_every_table_and_overwrites_nothing(original, embedded):
    path = original.folder / "backup.zip"
    assert path.stat().st_mode & 0o777 == 0o600
    with zipfile.ZipFile(path) as archive:
        manifest = json.loads(archive.read("manifest.json"))
    assert set(manifest["tables"]) == {
        each._meta.db_table for each in apps.get_models(include_auto_created=True)
    }
    assert "exists already" in embedded.run("backup", path, status=1)
    assert "never overwrites" in embedded.run("restore", path, status=1)


def test_a_damaged_backup_restores_nothing_and_an_altered_one_is_found_out(embedded, deploy, tmp_path):
    embedded.run(*Day(embedded).importing(0))
    good = embedded.run("backup", tmp_path).splitlines()[-1]
    target = deploy()

    (tmp_path / "other.zip").write_text("ref,price")
    assert "not an Ullage backup" in target.run("restore", tmp_path / "other.zip", status=1)
    short = rewritten(
        good, tmp_path / "short.zip", lambda name, data: b"" if "bunkers_deal" in name else data
    )
    assert "Nothing was restored" in target.run("restore", short, status=1)
    assert target.count("audit_entry") == 0
    assert not (target.home / "keys").exists()

    def alter(name, data):
        return (
            data.replace(b"-0-7", b"-0-X") if name.startswith(("uploads/", "tables/bunkers_deal.")) else data
        )

    said = target.run("restore", rewritten(good, tmp_path / "altered.zip", alter), status=1)
    assert "differs from its history in ref" in said
    assert "does not match its digest" in said
