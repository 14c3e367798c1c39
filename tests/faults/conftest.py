"""A store is made once, and each test gets a copy of it with processes of its own."""

import shutil
from contextlib import ExitStack, closing
from itertools import count

import pytest

from tests.faults.deployment import Deployment
from tests.faults.servers import Postgres, Redis
from tests.faults.trading import CAST, CATALOGUE

_numbers = count()


@pytest.fixture(scope="session")
def postgres():
    server = Postgres()
    try:
        server.create()
        yield server
    finally:
        server.remove()


@pytest.fixture
def redis(tmp_path):
    server = Redis(tmp_path)
    try:
        server.start()
        yield server
    finally:
        server.stop()


@pytest.fixture(scope="session")
def original(tmp_path_factory):
    with closing(Deployment(tmp_path_factory.mktemp("original"))) as made:
        (made.folder / "catalogue.toml").write_text(CATALOGUE)
        made.run("init", "--catalogue=catalogue.toml")
        made.tokens = {role: made.run("add_user", role, f"--role={role}") for role in CAST}
        made.run("backup", "backup.zip")
    return made


@pytest.fixture(scope="session")
def original_database(original, postgres, tmp_path_factory):
    postgres.execute("CREATE DATABASE original")
    with closing(Deployment(tmp_path_factory.mktemp("moved"))) as moved:
        moved.use_postgres(postgres, "original")
        moved.run("restore", original.folder / "backup.zip", environment=moved.as_owner)
    return "original"


@pytest.fixture
def deploy(request, tmp_path):
    """Makes a deployment with no store yet, or on PostgreSQL with a copy of the database `template`."""
    with ExitStack() as stack:

        def make(database="sqlite", template="template1"):
            name = f"ullage{next(_numbers)}"
            made = stack.enter_context(closing(Deployment(tmp_path / name)))
            if database == "postgres":
                postgres = request.getfixturevalue("postgres")
                postgres.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
                made.use_postgres(postgres, name)
            return made

        yield make


@pytest.fixture
def embedded(deploy, original):
    """SQLite and the embedded broker."""
    made = deploy()
    shutil.copytree(original.home, made.home)
    made.tokens = original.tokens
    return made


@pytest.fixture
def production(original, original_database, redis, deploy):
    """PostgreSQL under the limited role, and Redis."""
    made = deploy("postgres", original_database)
    shutil.copytree(original.home / "keys", made.home / "keys")
    made.use_redis(redis)
    made.tokens = original.tokens
    return made


@pytest.fixture(params=["embedded", "production"])
def deployment(request):
    return request.getfixturevalue(request.param)
