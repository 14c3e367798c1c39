"""Whether the store can be worked on."""

from pathlib import Path

from django.conf import settings
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from audit.models import LogHead
from audit.refusals import Refusal
from audit.selectors import guards


def has_store() -> bool:
    # Connecting to SQLite would make an empty file.
    if connection.vendor == "sqlite" and not Path(connection.settings_dict["NAME"]).exists():
        return False
    return LogHead._meta.db_table in connection.introspection.table_names() and LogHead.objects.exists()


def check_store() -> None:
    """Refuse unless there is a store of this version."""
    if not has_store():
        where = f"in {settings.HOME}" if connection.vendor == "sqlite" else "in this database"
        raise Refusal(f"There is no store {where}. Run `ullage init`, or set ULLAGE_HOME.")
    executor = MigrationExecutor(connection)
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        raise Refusal("The store is from an earlier version. Run `ullage init` to upgrade it.")


def check_guards() -> None:
    if missing := guards.missing():
        raise Refusal(
            f"The database lacks {len(missing)} of its guards, such as {missing[0]}. "
            "Run `ullage init` to put them back, and then `ullage verify_log`."
        )


def check_keys() -> None:
    """Refuse unless the secret key is there, and all keys are their owner's alone."""
    folder = settings.HOME / "keys"
    if not (folder / "secret").is_file():
        raise Refusal(
            f"The secret key {folder / 'secret'} is missing. Set ULLAGE_HOME to this store's home, "
            "or restore "
            "the file. `ullage init` makes a new one, which signs everybody out."
        )
    for path in sorted(folder.iterdir()):
        if path.is_file() and path.stat().st_mode & 0o077:
            raise Refusal(f"Other users can reach the key {path}. Run `chmod 600 {path}`.")
