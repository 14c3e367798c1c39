import pytest
from django.test import TransactionTestCase
from hypothesis import HealthCheck, settings

from tests.agency import Agency
from tests.marked import marked, marked_store  # noqa: F401
from tests.tampering import drop_guards

settings.register_profile(
    "ullage", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("ullage")

_flush = TransactionTestCase._fixture_teardown


def _flush_past_the_guards(self):
    """The product has no way round its guards, so the tests bring their own. A flush puts them back."""
    drop_guards()
    _flush(self)


TransactionTestCase._fixture_teardown = _flush_past_the_guards


def pytest_addoption(parser):
    parser.addoption("--database-only", action="store_true", help="run only the tests that use the database")
    parser.addoption("--no-skips", action="store_true", help="count a skipped test as failed")


def pytest_collection_modifyitems(config, items):
    # Those that ask for more time go first, so that no worker is left with a long one at the end.
    items.sort(key=lambda each: each.get_closest_marker("timeout") is None)
    if config.getoption("--database-only"):
        fixtures = {"db", "transactional_db", "django_db_setup"}
        items[:] = [
            each
            for each in items
            if each.get_closest_marker("django_db") or fixtures & set(each.fixturenames)
        ]


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("--no-skips"):
        report.outcome, report.longrepr = "failed", f"Skipped: {report.longrepr}"
    return report


@pytest.fixture
def agency(db):
    """An open store with the standard catalogue and cast."""
    return Agency()


@pytest.fixture
def week(agency):
    """The agency, with 10 to 14 March 2025 published."""
    return agency.publish_week()
