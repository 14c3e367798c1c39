"""The product's settings, with a home that is thrown away. DATABASE_URL chooses PostgreSQL."""

import atexit
import os
import shutil
import tempfile

os.environ["ULLAGE_HOME"] = tempfile.mkdtemp(prefix="ullage-tests-")
atexit.register(shutil.rmtree, os.environ["ULLAGE_HOME"], ignore_errors=True)

from config.settings import *  # noqa: E402, F403
from config.settings import DATABASES, HOME  # noqa: E402

JOB_WAKER = None
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]

# A test that waits for a lock fails soon, and does not hang the run.
_database = DATABASES["default"]
_database["CONN_MAX_AGE"] = 0
if _database["ENGINE"].endswith("sqlite3"):
    # A file, so that threads share it.
    _database["TEST"] = {"NAME": str(HOME / "test.sqlite3")}
    _database["OPTIONS"] |= {"timeout": 30, "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=OFF"}
else:
    _database["TEST"] = {"NAME": f"ullage_test_{os.getpid()}"}
    _database["OPTIONS"]["options"] = (
        "-c lock_timeout=30s -c statement_timeout=120s -c synchronous_commit=off"
    )
