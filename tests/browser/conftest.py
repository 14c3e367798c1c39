"""Chromium on a live server. A test fails on a console error, or on a request to any other host."""

import shutil
from datetime import timedelta

import pytest
import time_machine
from playwright.sync_api import expect, sync_playwright

from tests.agency import OPENED, Agency
from tests.bunkers.web.browsing import browser

expect.set_options(timeout=20_000)


@pytest.fixture
def agency(transactional_db):
    with time_machine.travel(OPENED + timedelta(hours=1)):
        yield Agency()


@pytest.fixture
def chromium(agency, monkeypatch):
    """The system's Chromium, or else the one that `playwright install chromium` fetches."""
    # Playwright runs an event loop in this thread, which Django takes for asynchronous code.
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "true")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def window(agency, chromium, live_server, settings):
    """Opens a window as one of the cast, or as "visitor"."""
    faults = []

    def guard(route):
        if route.request.url.startswith(f"{live_server.url}/"):
            route.continue_()
        else:
            faults.append(f"A request to {route.request.url}")
            route.abort()

    def open_as(name):
        context = chromium.new_context(base_url=live_server.url)
        context.route("**/*", guard)
        context.on("weberror", lambda error: faults.append(f"{error.page.url}: {error.error}"))
        context.on("console", lambda line: line.type == "error" and faults.append(f"{line.location}: {line}"))
        if session := browser(agency, name).cookies.get(settings.SESSION_COOKIE_NAME):
            context.add_cookies([{"name": session.key, "value": session.value, "url": live_server.url}])
        return context.new_page()

    yield open_as
    assert faults == []
