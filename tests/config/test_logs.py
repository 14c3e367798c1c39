import io
import json
import logging

import pytest
from django.db import Error, connection, transaction

from config.logs import JsonFormatter

SEALED = "Sealed Shipping"


@pytest.fixture
def lines(caplog):
    caplog.set_level(logging.INFO)
    handler = logging.StreamHandler(stream := io.StringIO())
    handler.setFormatter(JsonFormatter())
    logging.getLogger().addHandler(handler)
    yield lambda: [json.loads(line) for line in stream.getvalue().splitlines()]
    logging.getLogger().removeHandler(handler)


def test_a_database_error_is_named_and_placed_but_not_quoted(db, lines):
    with pytest.raises(Error, match=SEALED) as raised, transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(f'SELECT * FROM "{SEALED}"')
    logging.getLogger("audit").error("It failed: %s", raised.value, exc_info=raised.value, extra={"job": 7})
    [line] = lines()
    assert SEALED not in str(line)
    assert (line["level"], line["job"], len(line["errors"])) == ("error", 7, 2)
    assert line["errors"][1]["type"].endswith(("SQLITE_ERROR", "42P01"))
    assert any("test_logs" in frame for frame in line["errors"][0]["trace"])


def test_what_a_library_puts_in_its_messages_is_withheld(lines):
    library = logging.getLogger("library")
    library.error("Task %(name)s raised %(exc)s", {"name": SEALED, "exc": SEALED})
    library.error("Row %d: %r", 14, SEALED)
    library.error(ValueError(SEALED))
    assert [line["message"] for line in lines()] == [
        "Task [withheld] raised [withheld]",
        "Row 14: '[withheld]'",
        "ValueError",
    ]


def test_tokens_and_passwords_in_any_message_are_withheld(lines):
    logging.getLogger("bunkers").error("ull_a-B_9, Bearer abc and %s", "redis://:pw@host/0")
    assert lines()[0]["message"] == "[withheld], Bearer [withheld] and redis://[withheld]@host/0"


def test_a_request_is_logged_by_its_route(agency, client, lines):
    client.get("/healthz", {"buyer": SEALED}, headers={"Authorization": f"Bearer {agency.token('client')}"})
    client.get(f"/{SEALED}")
    assert [(line["route"], line["status"]) for line in lines()] == [("/healthz", 200), (None, 404)]
    assert "Sealed" not in str(lines())
