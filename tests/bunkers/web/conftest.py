from datetime import timedelta

import pytest
import time_machine

from tests.agency import OPENED


@pytest.fixture(autouse=True)
def _friday_evening():
    """The pages read the real clock, so it is set to an hour after the agency's opening."""
    with time_machine.travel(OPENED + timedelta(hours=1)):
        yield
