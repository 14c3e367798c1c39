"""The PostgreSQL role that the application connects as. It owns nothing, so it cannot drop a trigger."""

from django.db import connection, transaction

from audit.models import Checkpoint, Entry, LogHead
from audit.models.layouts import layouts
from audit.refusals import Refusal


@transaction.atomic
def limit(*, role: str, password: str) -> None:
    """As the tables' owner, make the role if need be, and grant it only what the work takes."""
    from psycopg import sql  # Slow to load, and SQLite never needs it.

    name = sql.Identifier(role).as_string()
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT rolsuper OR rolcreaterole OR pg_has_role(oid, current_user, 'MEMBER') "
            "OR pg_has_role(oid, 'pg_database_owner', 'MEMBER') FROM pg_roles WHERE rolname = %s",
            [role],
        )
        powerful = cursor.fetchone()
        if powerful and powerful[0]:
            raise Refusal(
                f'The role "{role}" could drop the guards. Connect as the owner of the database, and name '
                "another role in DATABASE_APP_ROLE."
            )
        if not powerful:
            if not password:
                raise Refusal(f'There is no role "{role}". Set DATABASE_APP_PASSWORD to have it made.')
            cursor.execute(f"CREATE ROLE {name} LOGIN")
        if password:
            # Hashed here, so that the server's log of statements never holds it.
            hashed = connection.connection.pgconn.encrypt_password(
                password.encode(), role.encode(), b"scram-sha-256"
            )
            cursor.execute(f"ALTER ROLE {name} PASSWORD {sql.Literal(hashed.decode()).as_string()}")
        cursor.execute("SELECT quote_ident(current_schema()), quote_ident(current_database())")
        schema, database = cursor.fetchone()
        cursor.execute(f"GRANT CONNECT ON DATABASE {database} TO {name}")
        cursor.execute(f"GRANT USAGE ON SCHEMA {schema} TO {name}")
        cursor.execute(f"GRANT USAGE ON ALL SEQUENCES IN SCHEMA {schema} TO {name}")
        for table, privileges in _privileges().items():
            cursor.execute(f'REVOKE ALL ON "{table}" FROM {name}; GRANT {privileges} ON "{table}" TO {name}')


def _privileges() -> dict[str, str]:
    tables = connection.introspection.django_table_names(only_existing=True)
    found = dict.fromkeys(tables, "SELECT, INSERT, UPDATE, DELETE")
    found |= {"django_migrations": "SELECT", LogHead._meta.db_table: "SELECT, UPDATE"}
    found |= {model._meta.db_table: "SELECT, INSERT" for model in (Entry, Checkpoint)}
    for layout in layouts().values():
        found[layout.model._meta.db_table] = "SELECT, INSERT, UPDATE" if layout.history else "SELECT, INSERT"
        if layout.history:
            found[layout.history._meta.db_table] = "SELECT, INSERT"
    return found
