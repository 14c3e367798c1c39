"""docker-compose.yml, with its commands and health checks run as plain processes. No container is run."""

import json
import re
import sys
from pathlib import Path

import psycopg
import pytest
import yaml

from tests.faults.deployment import APP, APP_PASSWORD, ROOT
from tests.faults.servers import OWNER_PASSWORD, PATIENCE, free_port, until
from tests.faults.trading import CAST, CATALOGUE, Day

TEXT = (ROOT / "docker-compose.yml").read_text()
SERVICES = yaml.safe_load(TEXT)["services"]
DOT_ENV = {
    "DATABASE_OWNER_PASSWORD": OWNER_PASSWORD,
    "DATABASE_APP_PASSWORD": APP_PASSWORD,
    "REDIS_PASSWORD": "redis-password",
    "ULLAGE_METRICS_TOKEN": "the-token-of-the-monitor",
}


def test_no_service_runs_as_root_goes_unchecked_or_has_a_default_password():
    assert re.search(r"^USER [1-9]", (ROOT / "Dockerfile").read_text(), re.MULTILINE)
    example = (ROOT / ".env.example").read_text().splitlines()
    for name, service in SERVICES.items():
        assert "build" in service or service["user"] != "root"
        assert ("healthcheck" in service) == (name != "init")
        assert ("ports" in service) == (name == "web")
        assert ("OWNER_PASSWORD" in str(service)) == (name in ("postgres", "init"))
    for name, rest in re.findall(r"\$\{(\w*PASSWORD)(.*?)\}", TEXT):
        assert rest.startswith(":?")
        assert f"{name}=" in example


@pytest.mark.services
@pytest.mark.timeout(400)
def test_its_commands_work_under_a_role_that_cannot_touch_the_past(deploy):
    here, redis_port = deploy("postgres"), free_port()
    here.environment["PATH"] = f"{Path(sys.executable).parent}:{here.environment['PATH']}"
    places = {
        "postgres:5432/ullage": f"127.0.0.1:{here.postgres.port}/{here.database}",
        "redis:6379": f"127.0.0.1:{redis_port}",
        'save ""': f'save ""\nbind 127.0.0.1\nport {redis_port}',
        "redis-cli": f"redis-cli -p {redis_port}",
        "0.0.0.0": "127.0.0.1",
        "8000": str(here.port),
    }

    def local(text):
        text = re.sub("|".join(map(re.escape, places)), lambda found: places[found[0]], text)
        text = re.sub(r"\$\{(\w+):[-?](.*?)\}", lambda found: DOT_ENV.get(found[1], found[2]), text)
        return text.replace("$$", "$")

    def start(name, command=None):
        environment = {key: local(value) for key, value in SERVICES[name]["environment"].items()}
        return here.spawn([local(word) for word in command or SERVICES[name]["command"]], environment)

    def is_healthy(name):
        kind, *command = SERVICES[name]["healthcheck"]["test"]
        return start(name, command if kind == "CMD" else ["sh", "-c", *command]).wait(PATIENCE) == 0

    (here.folder / "catalogue.toml").write_text(CATALOGUE)
    init = SERVICES["init"]["command"]
    for command in ([*init, "--catalogue=catalogue.toml"], init):
        assert start("init", command).wait(PATIENCE) == 0
    assert not is_healthy("worker")
    running = {name: start(name) for name in ("redis", "web", "worker", "beat")}
    for name in running:
        until(lambda name=name: is_healthy(name), f"{name} to be healthy", every=0.5)
    here.wait_for_health("status")

    here.tokens = {role: here.run("add_user", role, f"--role={role}") for role in CAST}
    day = Day(here)
    day.upload(0)
    day.assess()
    day.upload(1)
    until(lambda: day.is_drafted_at(601), "the worker's assessment")
    day.sign()
    day.propose()
    day.approve()
    until(day.is_corrected, "the worker's correction")
    day.check_corrected_once()
    _, metrics = here.http("/metrics", headers={"Authorization": f"Bearer {DOT_ENV['ULLAGE_METRICS_TOKEN']}"})
    assert "ullage_jobs_failed 0" in metrics

    with here.postgres.connect(here.database, APP, APP_PASSWORD) as application:
        for statement in (
            "DROP TRIGGER guard_audit_entry ON audit_entry",
            "ALTER TABLE bunkers_price DISABLE TRIGGER ALL",
            "DROP FUNCTION ullage_refuse CASCADE",
            "DROP TABLE bunkers_price CASCADE",
            "SET session_replication_role = replica",
            "UPDATE bunkers_price SET value = '1'",
            "DELETE FROM bunkers_deal",
            "TRUNCATE audit_entry",
        ):
            with pytest.raises(psycopg.errors.InsufficientPrivilege):
                application.execute(statement)
    here.verify()
    owner_as_app = here.as_owner | {"DATABASE_APP_ROLE": "ullage_owner"}
    assert "could drop the guards" in here.run("init", environment=owner_as_app, status=1)

    logs = ""
    for name in ("web", "worker", "beat"):
        running[name].terminate()
        assert running[name].wait(PATIENCE) == 0
        logs += running[name].output
    # Celery says its farewell on standard output.
    lines = [json.loads(line) for line in logs.splitlines() if line and "Warm shutdown" not in line]
    assert {line["message"] for line in lines} >= {"Request", "A job is done."}
    assert not [word for word in (*here.tokens.values(), *DOT_ENV.values(), "Buyer") if word in logs]
