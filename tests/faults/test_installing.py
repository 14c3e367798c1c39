"""Ullage as pip installs it, away from the checkout, and its demonstration agency moved between databases."""

import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import zipfile

import pytest

from tests.faults.deployment import ROOT
from tests.faults.servers import PATIENCE, until
from tests.faults.trading import CAST, CATALOGUE, Day

pytestmark = [pytest.mark.services, pytest.mark.timeout(600)]
PACKAGES = ("audit", "bunkers", "config")


def run(*command, cwd):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True, timeout=240)
    assert done.returncode == 0, done.stdout + done.stderr


def files(folder):
    found = (path for package in PACKAGES for path in (folder / package).rglob("*"))
    return {path.relative_to(folder) for path in found if path.is_file() and "__pycache__" not in path.parts}


def install(requirement, folder, source):
    """Into a new environment, which borrows the dependencies of this one but not its Ullage."""
    run(sys.executable, "-m", "venv", "--without-pip", folder, cwd=source)
    pip = sys.executable, "-m", "pip", "--python", folder / "bin/python"
    run(*pip, "install", "--no-deps", requirement, cwd=folder)
    [packages] = folder.glob("lib/*/site-packages")
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    assert files(packages) == files(source)
    return [folder / "bin/ullage"]


def test_from_a_wheel_and_a_git_url_it_runs_and_its_backup_moves_between_databases(deploy, tmp_path):
    source = tmp_path / "source"
    for package in PACKAGES:
        shutil.copytree(ROOT / package, source / package, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, source)
    git = "git", "-c", "user.name=Tests", "-c", "user.email=tests@example.test", "-c", "commit.gpgsign=false"
    for arguments in (["init"], ["add", "."], ["commit", "--message=Ullage"]):
        run(*git, *arguments, cwd=source)
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", f"--wheel-dir={tmp_path}", ".", cwd=source)
    [wheel] = tmp_path.glob("ullage-*.whl")

    demonstration, desk = deploy(), deploy()
    demonstration.program = install(wheel, tmp_path / "from-wheel", source)
    desk.program = install(f"git+file://{source}", tmp_path / "from-git", source)
    shutil.rmtree(source)
    shows_the_demonstration(demonstration, demonstration.home)
    shows_the_demonstration(desk, demonstration.home)
    does_the_main_job(desk)

    postgres, back = deploy("postgres"), deploy()
    root = re.search(r"root \S+", demonstration.run("verify_log"))[0]
    demonstration.run("backup", tmp_path / "sqlite.zip")
    assert root in postgres.run("restore", tmp_path / "sqlite.zip", environment=postgres.as_owner)
    postgres.run("backup", tmp_path / "postgres.zip")
    assert root in back.run("restore", tmp_path / "postgres.zip")
    assert contents(tmp_path / "sqlite.zip") == contents(tmp_path / "postgres.zip")
    for restored in (postgres, back):
        restored.run("jobs", "--run")
        restored.run("add_user", "newcomer", "--role=client")


def shows_the_demonstration(installed, home):
    process = installed.start("demo", f"--port={installed.port}", f"--home={home}")
    until(lambda: process.poll() is not None or "Ctrl-C" in process.output, "the demonstration", patience=300)
    installed.tokens = dict(re.findall(r"^ +(\w+) +(ull_\S+)", process.output, re.MULTILINE))
    assert installed.graphql("client", "{ prices(first: 1) { edges { node { value } } } }")["edges"]
    status, page = installed.http("/account/sign-in/")
    assert status == 200
    assert {installed.http(path)[0] for path in re.findall(r'"(/static/[^"]+)"', page)} == {200}
    process.terminate()
    assert process.wait(PATIENCE) == 0


def does_the_main_job(desk):
    (desk.folder / "catalogue.toml").write_text(CATALOGUE)
    desk.run("init", "--catalogue=catalogue.toml")
    for role in CAST:
        desk.run("add_user", role, f"--role={role}")
    day = Day(desk)
    for arguments in (day.importing(0), day.assessing(), day.signing()):
        desk.run(*arguments)
    (desk.folder / "receipt").write_text(desk.run("receipt", "step0", day.date))
    assert "600.00" in desk.run("verify_receipt", "receipt", f"--key={desk.run('public_key')}")


def contents(path):
    """The databases may order a table's rows, and the keys of its JSON, differently."""
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist() if name != "manifest.json"}
    for name in [each for each in members if each.startswith("tables/")]:
        members[name] = sorted(
            json.dumps(json.loads(row), sort_keys=True) for row in members[name].splitlines()
        )
    return members
