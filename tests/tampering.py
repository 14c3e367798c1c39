"""What someone with the database owner's rights could do."""

from contextlib import contextmanager

from django.db import connection

from audit.selectors import guards
from audit.services.guards import install


def drop_guards():
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SET CONSTRAINTS ALL IMMEDIATE")
            cursor.execute(f"DROP FUNCTION IF EXISTS {guards.FUNCTION} CASCADE")
        else:
            for name in guards.expected():
                cursor.execute(f"DROP TRIGGER IF EXISTS {name}")


@contextmanager
def guards_off():
    drop_guards()
    yield
    install()
