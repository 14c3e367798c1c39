"""The manual against the product. The API's example queries are run in tests/bunkers/api."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from bunkers.catalogue.loader import Document, load
from tests.faults.servers import free_port
from tests.released.interface import commands

ROOT = Path(__file__).parents[1]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("examples/*/*.md")])


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", (ROOT / page).read_text(), re.MULTILINE | re.DOTALL)


def test_the_first_day_works_word_for_word(tmp_path):
    """Its first block only installs, and `ullage serve &` stands in the text before its last."""
    page, port = blocks("docs/first-day.md"), free_port()
    *steps, over_http = [text for kind, text in page if kind == "sh"][1:]
    serve = f"timeout 100 ullage serve --port {port} >serve.log 2>&1 &\ntrap 'kill $!; wait' EXIT\n"
    script = "".join([*steps, serve, over_http.replace(":8000", f":{port}")])
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    if not shutil.which("curl"):
        script, page = "".join(steps), page[:-1]
    done = subprocess.run(
        ["sh", "-ec", script], cwd=tmp_path, env={"PATH": path}, capture_output=True, text=True, timeout=170
    )
    assert done.returncode == 0, done.stderr
    rest = done.stdout
    for shown in (text.strip() for kind, text in page if kind == "text"):
        assert shown in rest, done.stdout
        rest = rest.partition(shown)[2]


def test_the_catalogues_example_loads():
    [example] = [text for kind, text in blocks("docs/catalogue.md") if kind == "toml"]
    versions = load([Document("example.toml", example)]).versions["singapore.vlsfo.co2"]
    assert [str(each.rules.parameters["share"]) for each in versions] == ["0.4", "0.7", "1"]


def test_every_command_is_in_the_manual_and_every_example_uses_real_flags():
    known = commands()
    assert known.keys() <= set(re.findall(r"`(\w+)`", (ROOT / "docs/commands.md").read_text()))
    for page in PAGES:
        for name, rest in re.findall(
            r"(?:^|[`( ])ullage ([a-z_]+)([^`\n#|]*)", page.read_text(), re.MULTILINE
        ):
            if name not in ("check", "help"):
                assert set(re.findall(r"--[a-z-]+", rest)) <= known[name].keys(), (page.name, name, rest)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]
