"""The demonstration as a newcomer gets it: the command, a real server, and the store that it leaves."""

import json
import os
import re
import shlex
import signal
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from datetime import date, datetime
from pathlib import Path
from urllib.request import Request, urlopen

import pytest

from bunkers.catalogue import loader
from bunkers.demo.diary import Diary

pytestmark = [pytest.mark.services, pytest.mark.timeout(400)]

BOOK = loader.load(loader.built_in())
ULLAGE = [sys.executable, str(Path(__file__).parents[3] / "manage.py")]
ENVIRONMENT = {
    name: value
    for name, value in os.environ.items()
    if name not in ("DJANGO_SETTINGS_MODULE", "DATABASE_URL")
}


def ullage(*arguments, **environment):
    return subprocess.run(
        [*ULLAGE, *map(str, arguments)],
        env=ENVIRONMENT | {name: str(value) for name, value in environment.items()},
        capture_output=True,
        text=True,
        timeout=300,
    )


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """It is built by someone whose environment names another store, which must stay untouched."""
    folder = tmp_path_factory.mktemp("demo")
    built = ullage(
        *("demo", "--no-serve", "--home", folder / "home"),
        ULLAGE_HOME=folder / "real",
        DATABASE_URL=f"postgres://nobody@/real?host={folder}",
    )
    assert built.returncode == 0, built.stderr
    assert "invented" in built.stdout
    assert not (folder / "real").exists()
    return folder / "home"


@pytest.fixture(scope="module")
def ask(home):
    with closing(sqlite3.connect(home / "ullage.sqlite3", timeout=30)) as database:
        yield lambda query, *given: set(database.execute(query, [str(each) for each in given]))


@pytest.fixture(scope="module")
def diary(ask):
    [(built,)] = ask("SELECT asked_at FROM audit_job WHERE key = 'draft:demonstration'")
    return Diary.until(datetime.fromisoformat(f"{built}Z"), BOOK)


def test_its_log_verifies_and_no_job_is_left(home, ask):
    assert ullage("verify_log", ULLAGE_HOME=home).returncode == 0
    assert ask("SELECT state FROM audit_job") == {("done",)}


def test_the_last_days_are_published_whole_with_every_report_and_curve(ask, diary):
    signed = ask("SELECT series, date FROM bunkers_price WHERE sign_off_id AND date >= ?", diary.whole)
    days = map(date.fromordinal, range(diary.whole.toordinal(), diary.open.toordinal()))
    assert signed == {(code, day.isoformat()) for day in days for code in BOOK.due(day)}
    rules = {code: BOOK.on(code, diary.whole).rules for code, _ in signed}
    assert {report for each in rules.values() for report in each.reports} == set(BOOK.terms["report"])
    assert sum(code.endswith(".curve") or ".less-" in code for code in rules) == 27


def test_the_flagship_has_a_month_of_signed_prices_after_a_year_of_history(ask):
    counts = dict(
        ask("SELECT basis, COUNT(*) FROM bunkers_price WHERE series = 'singapore.vlsfo.dob' GROUP BY 1")
    )
    assert counts["deals"] >= 22
    assert counts["imported"] > 220


def test_the_open_day_has_work_of_each_kind_for_the_editor(ask, diary):
    status = dict(
        ask("SELECT series, status FROM bunkers_assessment WHERE state = 'draft' AND date = ?", diary.open)
    )
    assert status["singapore.hsfo380.dob"] == "ready"
    assert status["singapore.vlsfo.dob"] == "needs_review"
    assert status["hong-kong.vlsfo.dob"] == "needs_judgement"
    assert ask("SELECT series, code FROM bunkers_flag WHERE date = ?", diary.open) >= {
        ("singapore.vlsfo.dob", "outside_range"),
        ("singapore.mgo.dob", "contingent"),
        ("zhoushan.vlsfo.dob", "key_source"),
    }


@pytest.mark.parametrize(
    ("query", "found"),
    [
        ("reason, state FROM bunkers_decision", {("affiliates", "approved"), ("contingent", "proposed")}),
        ("state FROM bunkers_exclusion", {("open",), ("upheld",)}),
        ("step, state FROM bunkers_escalation", {("compliance", "open")}),
        ("series, pattern FROM bunkers_alert", {("fujairah.vlsfo.dob", "price_pressure")}),
        ("state FROM bunkers_correction", {("published",), ("proposed",)}),
        ("state FROM bunkers_consultation", {("open",), ("decided",)}),
        ("confidential, response != '' FROM bunkers_comment", {(0, 0), (0, 1), (1, 1)}),
        ("state FROM bunkers_complaint", {("received",), ("answered",)}),
        ("COUNT(DISTINCT report) FROM bunkers_commentary", {(3,)}),
        ("state, COUNT(*) FROM bunkers_tender", {("open", 3)}),
        ("series FROM bunkers_judgement", {("houston.vlsfo.exwharf",)}),
    ],
)
def test_it_holds_a_story_for_each_page(ask, query, found):
    assert ask(f"SELECT {query}") == found


def test_its_correction_revised_dependent_prices(ask):
    revised = ask("SELECT series FROM bunkers_price WHERE revision = 2")
    assert revised >= {("ara.vlsfo.dob",), ("ara.vlsfo.weekly",), ("ara.vlsfo.co2",)}


@contextmanager
def serving(*arguments):
    """The command's output up to its last line, while it serves."""
    command = [*ULLAGE, "demo", "--port=0", *map(str, arguments)]
    with subprocess.Popen(command, env=ENVIRONMENT, stdout=subprocess.PIPE, text=True) as server:

        def read():
            lines = []
            for line in server.stdout:
                lines.append(line)
                if "Ctrl-C" in line:
                    break
            return "".join(lines)

        with ThreadPoolExecutor(1) as pool:
            try:
                yield pool.submit(read).result(timeout=200)
            finally:
                server.send_signal(signal.SIGINT)
                server.wait(timeout=30)
    assert server.returncode == 0


def test_a_kept_home_is_served_again_and_its_curl_query_works(home, ask):
    deals = ask("SELECT COUNT(*) FROM bunkers_deal")
    with serving("--home", home) as printed:
        _, address, *options = shlex.split(re.search(r"curl .*\\\n.*", printed)[0].replace("\\\n", ""))
        headers = dict(each.split(": ") for each in options[1:4:2])

        def answer(body):
            with urlopen(Request(address, body.encode(), headers), timeout=60) as response:
                return json.load(response)["data"]

        assert len(answer(options[-1])["prices"]["edges"]) == 3
    assert len(re.findall(r"^  [a-z-]+ +ull_", printed, re.MULTILINE)) == 8
    assert ask("SELECT COUNT(*) FROM bunkers_deal") == deals


def test_a_bulletin_board_has_deals_to_show(ask, diary):
    traded = ask("SELECT kind FROM bunkers_deal WHERE grade = 'eurobob' AND traded_at > ?", diary.whole)
    assert traded == {("deal",), ("bid",), ("offer",)}


def test_a_real_store_and_a_folder_of_other_files_are_refused(tmp_path):
    assert ullage("init", ULLAGE_HOME=tmp_path / "real").returncode == 0
    for folder, cause in ((tmp_path / "real", "holds a real store"), (tmp_path, "holds other files")):
        refused = ullage("demo", "--no-serve", "--home", folder)
        assert refused.returncode == 1
        assert cause in refused.stderr
