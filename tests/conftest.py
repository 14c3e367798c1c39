import pytest
from django.test import TransactionTestCase
from hypothesis import HealthCheck, settings

from tests.agency import Agency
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


@pytest.fixture
def agency(db):
    """An open store with the standard catalogue and cast."""
    return Agency()


@pytest.fixture
def week(agency):
    """The agency, with 10 to 14 March 2025 published."""
    return agency.publish_week()
