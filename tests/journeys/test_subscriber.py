"""The Graphene example, in its own environment, against a live server."""

import json
import subprocess
import sys
from contextlib import closing
from http.client import HTTPConnection

import pytest

from bunkers.engine.corrections import DealFix, Withdrawal
from tests.agency import DAY, MONDAY, Agency
from tests.faults.deployment import NO_ANSWER, ROOT
from tests.faults.servers import Process, free_port, until

pytestmark = [pytest.mark.services, pytest.mark.django_db(transaction=True)]
EXAMPLE = ROOT / "examples/subscriber"


def quotes(port):
    query = json.dumps({"query": '{ quotes(code: "co2") { day price corrected } }'})
    try:
        with closing(HTTPConnection("127.0.0.1", port, timeout=10)) as connection:
            connection.request("POST", "/", query)
            found = json.load(connection.getresponse())["data"]["quotes"]
    except NO_ANSWER:
        return None
    return {each["day"]: (each["price"], each["corrected"]) for each in found}


def test_the_example_mirrors_the_feed_and_applies_corrections_across_a_restart(live_server, tmp_path):
    python, port = tmp_path / "venv/bin/python", free_port()
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path / "venv"], check=True, timeout=60)
    install = ["--python", python, "install", "--quiet", "--requirement", EXAMPLE / "requirements.txt"]
    subprocess.run([sys.executable, "-m", "pip", *install], check=True, timeout=120)
    agency = Agency().publish_week()
    command = [
        python,
        "-B",
        EXAMPLE / "service.py",
        f"{live_server.url}/graphql",
        f"--port={port}",
        "--every=1",
    ]
    environment = {"ULLAGE_TOKEN": agency.token("client")}

    def mirrors(expected):
        service = Process(command, tmp_path / "service.log", env=environment, cwd=tmp_path)
        try:
            until(lambda: quotes(port) == expected, "the mirror to catch up")
            assert "could not be read" not in service.output
        finally:
            service.destroy()

    week = {f"2025-03-{day}": ("822.57", False) for day in range(10, 15)}
    mirrors(week)
    agency.correct(DealFix(deal=agency.dealt[DAY][0].id, changes={"price": "603.00"}))
    agency.correct(Withdrawal(series="vlsfo", date=MONDAY))
    del week["2025-03-10"]
    mirrors(week | {"2025-03-12": ("823.57", True)})
