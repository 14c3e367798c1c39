import json
import sys

import pytest

from tests.faults.servers import until
from tests.faults.trading import Day, chain

pytestmark = [pytest.mark.services, pytest.mark.timeout(400)]
WRITERS, DAYS_EACH = 8, 3
FEED = """query ($after: String) {
  priceChanges(first: 1000, after: $after) { edges { cursor node { series { code } date value } } }
}"""
# Each writer loads, says so, and waits for the others, so that all eight write at once.
WRITER = """
import json, pathlib, sys, time
import django
from django.core.management import call_command
django.setup()
pathlib.Path(sys.argv[1]).touch()
while not pathlib.Path("go").exists():
    time.sleep(0.01)
for arguments in json.loads(sys.argv[2]):
    call_command(*arguments)
"""


def test_eight_writers_leave_no_gap_and_a_polling_client_misses_nothing(deployment):
    deployment.start_web()
    days, writers = [Day(deployment, number) for number in range(WRITERS * DAYS_EACH)], []
    for number in range(WRITERS):
        commands = [each for day in days[number::WRITERS] for each in (day.importing(0), day.signing())]
        command = [sys.executable, "-c", WRITER, f"ready{number}", json.dumps(commands, default=str)]
        writers.append(deployment.spawn(command, {"DJANGO_SETTINGS_MODULE": "config.settings"}))
    deployment.wait_for_health()
    until(lambda: len(list(deployment.folder.glob("ready*"))) == WRITERS, "the writers to load")
    (deployment.folder / "go").touch()

    edges = []

    def poll():
        finished = all(each.poll() is not None for each in writers)
        page = deployment.graphql("client", FEED, after=edges[-1]["cursor"] if edges else None)["edges"]
        edges.extend(page)
        return finished and not page

    until(poll, "the writers to finish", every=0.15)
    assert [each.returncode for each in writers] == [0] * WRITERS
    seen = [
        (node["date"], node["series"]["code"], node["value"]) for node in (edge["node"] for edge in edges)
    ]
    assert sorted(seen) == sorted((str(day.date), *price) for day in days for price in chain(600).items())
    [(entries, last)] = deployment.rows("SELECT count(*), max(position) FROM audit_entry")
    assert entries == last + 1
    deployment.verify()
