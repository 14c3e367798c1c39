"""Every page of the tables in `tests/bunkers/web/tables`, under axe-core and at a phone's width."""

from importlib import import_module

import pytest
from django.urls import reverse

from bunkers.web.navigation import PACKAGES
from tests import npm
from tests.bunkers.web.browsing import browser

pytestmark = pytest.mark.browser

READERS = ("visitor", "client", "editor", "compliance", "manager")
"""A page is read as the first of these who may open it."""
SCAN = """async () => {
  for (const part of document.querySelectorAll("main details:not(#schema *)")) part.open = true;
  const { violations } = await axe.run(document, { resultTypes: ["violations"], preload: false });
  return violations
    .filter(({ impact }) => ["serious", "critical"].includes(impact))
    .map(({ id, nodes }) => `${id}: ${nodes[0].html}`);
}"""
OVERFLOW = "document.documentElement.scrollWidth - document.documentElement.clientWidth"


@pytest.fixture(scope="session")
def axe(tmp_path_factory):
    return (
        npm.install(tmp_path_factory.mktemp("axe"), "axe-core@4.14.1") / "axe-core/axe.min.js"
    ).read_text()


@pytest.mark.parametrize("package", PACKAGES)
def test_axe_finds_nothing_serious_and_nothing_spills_off_a_phone(package, agency, window, axe):
    windows, found = {}, {}
    for row in import_module(f"tests.bunkers.web.tables.{package}").rows(agency):
        name = next(each for each in READERS if each in row.roles - row.hidden_from)
        address = f"{reverse(row.name, args=row.arguments)}?{row.query}"
        if not browser(agency, name).get(address, follow=True).getvalue().startswith(b"<!doctype html>"):
            continue  # A download, a fragment, or the target of a form.
        if name not in windows:
            windows[name] = window(name)
        page = windows[name]
        page.set_viewport_size({"width": 1280, "height": 800})
        page.goto(address)
        page.evaluate(axe)
        found[address] = page.evaluate(SCAN)
        page.set_viewport_size({"width": 375, "height": 700})
        if spilt := page.evaluate(OVERFLOW):
            found[address].append(f"{spilt} pixels too wide")
    assert found
    assert {address: faults for address, faults in found.items() if faults} == {}
