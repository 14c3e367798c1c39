"""Redis, PostgreSQL, the disk and the clock fail around processes that go on running."""

import resource
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import UTC, datetime

import pytest

from tests.faults.servers import PATIENCE, until
from tests.faults.trading import CATALOGUE, DEALS, DERIVED, Day, chain

pytestmark = [pytest.mark.services, pytest.mark.timeout(400)]


def signed(deployment):
    day = Day(deployment)
    day.upload(0)
    day.upload(1)
    day.sign()
    return day


def test_work_asked_for_while_redis_is_away_is_done_when_it_returns_empty(production, redis):
    processes = [production.start_web(), production.start("worker"), production.start("beat")]
    production.wait_for_health("status")
    redis.stop()
    day = Day(production)
    day.upload(0)
    # Worse than a refusal: something takes the connection, and never answers.
    with socket.create_server(("127.0.0.1", redis.port)):
        production.run(*day.importing(1))
        day.sign()
        day.propose()
        day.approve()
    assert day.prices() == {1: chain(601)}
    redis.start()
    until(day.is_corrected, "the correction")
    day.check_corrected_once()
    assert [each.poll() for each in processes] == [None] * 3
    production.verify()


def test_a_message_that_is_lost_is_swept_and_one_that_comes_twice_works_once(production, redis):
    production.start_web()
    production.wait_for_health()
    day = signed(production)
    until(lambda: redis.client.llen("ullage") == production.count("audit_job"), "the imports' messages")
    assert redis.client.delete("ullage") == 1
    day.propose()
    day.approve()
    for message in until(lambda: redis.client.lrange("ullage", 0, -1), "the correction's message"):
        redis.client.rpush("ullage", message, message, message)
    production.start("worker")
    production.start("worker")
    until(day.is_corrected, "the correction")
    assert not production.has_no_jobs()
    production.start("beat")
    until(production.has_no_jobs, "the sweep")
    day.check_corrected_once()
    production.verify()


def test_postgresql_crashes_in_a_write_and_everything_carries_on(production, postgres):
    processes = [production.start_web(), production.start("beat")]
    production.wait_for_health()
    day = signed(production)
    day.propose()
    day.approve()
    other = Day(production, 1)
    with closing(production.connect()) as blocker, ThreadPoolExecutor(1) as pool:
        # Every write ends with a checkpoint, so this holds the first writer with all its rows in place.
        blocker.execute("BEGIN; LOCK audit_checkpoint IN EXCLUSIVE MODE")
        try:
            processes.append(production.start("worker"))
            until(
                lambda: production.count(
                    "pg_locks", "relation = 'audit_checkpoint'::regclass AND NOT granted"
                ),
                "a write",
            )
            upload = pool.submit(other.upload, 0)
            postgres.crash()
            failure = upload.exception(PATIENCE)
            assert production.http("/healthz")[0] == 503
        finally:
            postgres.crash()
            postgres.start()
    assert "reference" in str(failure)
    assert other.deals() == 0
    until(day.is_corrected, "the correction")
    day.check_corrected_once()
    other.upload(0)
    assert [each.poll() for each in processes] == [None] * 3
    production.verify()


def test_two_beats_catch_up_once_after_a_week_down_across_a_clock_change(redis, deploy):
    here = deploy("postgres")
    here.use_redis(redis)
    (here.folder / "catalogue.toml").write_text(CATALOGUE)
    here.set_clock(datetime(2025, 3, 26, 12, tzinfo=UTC))
    here.run("init", "--catalogue=catalogue.toml", environment=here.as_owner)
    # In London it is now summer, and this is after the cut-off. A week ago it would have been before.
    here.set_clock(datetime(2025, 4, 2, 15, 45, tzinfo=UTC))
    for command in ("beat", "beat", "worker", "worker"):
        here.start(command)
    until(lambda: here.count("audit_job") and here.has_no_jobs(), "the schedule to catch up")
    drafted = here.rows(
        "SELECT to_char(date, 'MM-DD'), count(*) FROM bunkers_historicalassessment GROUP BY 1"
    )
    missed = dict.fromkeys(["03-26", "03-27", "03-28", "03-31", "04-01"], DERIVED + 1)
    assert dict(drafted) == missed | {"04-02": 1}  # Today's formulas come later.
    assert here.rows("SELECT passed FROM audit_integritycheck") == [(True,)]
    here.verify()


def test_with_no_room_on_the_disk_a_write_is_refused_whole_and_works_once_there_is(embedded):
    """The kernel's limit on a file's size stands in for a full disk, which would take a mount to arrange."""

    def room(size):
        return size, resource.RLIM_INFINITY

    day = Day(embedded)
    for size in (2**11, 2**16):  # No room for the uploaded file, and then none for all its rows.
        said = embedded.run(
            *day.importing(0),
            status=1,
            preexec_fn=lambda size=size: resource.setrlimit(resource.RLIMIT_FSIZE, room(size)),
        )
        assert len(said.splitlines()) == 1, said
        assert day.deals() == 0

    web = embedded.start_web()
    embedded.wait_for_health()
    day.upload(0)
    day.sign()
    for pid in web.family():
        resource.prlimit(pid, resource.RLIMIT_FSIZE, room(2**16))
    other = Day(embedded, 1)
    with pytest.raises(AssertionError, match="reference"):
        other.upload(0)
    assert (
        len(embedded.graphql("client", "{ prices(first: 100) { edges { cursor } } }")["edges"]) == DERIVED + 1
    )
    assert other.deals() == 0
    for pid in web.family():
        resource.prlimit(pid, resource.RLIMIT_FSIZE, room(resource.RLIM_INFINITY))
    other.upload(0)
    assert (other.deals(), day.prices()) == (DEALS, {1: chain(600)})
    embedded.verify()
