import pytest

from tests.bunkers.api.asking import Api


@pytest.fixture
def api(week):
    """The API of the standard agency, with its week published."""
    return Api(week)
