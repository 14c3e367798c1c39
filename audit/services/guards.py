"""Installs the database triggers. The product has no way to remove them."""

from django.db import connection, transaction

from audit.selectors import guards


@transaction.atomic
def install() -> None:
    """Put back each trigger that is missing. With none missing it changes nothing, and needs no privilege."""
    missing = guards.missing()
    if not missing:
        return
    statements = guards.expected()
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(
                f"CREATE OR REPLACE FUNCTION {guards.FUNCTION}() RETURNS trigger LANGUAGE plpgsql "
                f"AS $${guards.FUNCTION_BODY}$$"
            )
            for name in missing:
                cursor.execute(statements[name].replace("CREATE", "CREATE OR REPLACE", 1))
                # ALWAYS, so that a session in replica mode does not pass it.
                cursor.execute(f"ALTER TABLE {name.removeprefix(guards.PREFIX)} ENABLE ALWAYS TRIGGER {name}")
        else:
            for name in missing:
                cursor.execute(f"DROP TRIGGER IF EXISTS {name}")
                cursor.execute(statements[name])
