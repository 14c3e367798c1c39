import pytest
from django.core.exceptions import ImproperlyConfigured

from config import environment

PASSWORD = "hunter2hunter2"


@pytest.mark.parametrize(
    ("name", "value", "read"),
    [
        ("DATABASE_URL", f"mysql://u:{PASSWORD}@db/x", environment.database),
        ("DATABASE_URL", f"postgres://u:{PASSWORD}@db:port/x", environment.database),
        ("DATABASE_URL", f"postgres://u:{PASSWORD}@db", environment.database),
        ("CELERY_BROKER_URL", f"amqp://u:{PASSWORD}@broker", environment.broker),
        ("CELERY_BROKER_URL", f"redis://:{PASSWORD}@broker/jobs", environment.broker),
        ("EMAIL_URL", f"u:{PASSWORD}@mail", environment.mail),
        ("ULLAGE_URL", "prices.example.com", environment.site),
        ("ULLAGE_URL", "https://example.com/prices", environment.site),
        ("ULLAGE_HOME", __file__, environment.home),
        ("X", "five", lambda: environment.number("X", 5, most=30)),
        ("X", "31", lambda: environment.number("X", 5, most=30)),
        ("X", "loud", lambda: environment.choice("X", ("info",), "info")),
        ("X", PASSWORD, lambda: environment.secret("X", shortest=16)),
        ("X_FILE", f"{__file__}.absent", lambda: environment.text("X")),
    ],
)
def test_a_bad_value_is_refused_by_name_and_no_secret_is_repeated(monkeypatch, name, value, read):
    monkeypatch.setenv(name, value)
    with pytest.raises(ImproperlyConfigured, match=name) as refused:
        read()
    assert PASSWORD not in str(refused.value)


def test_passwords_may_come_from_files(monkeypatch, tmp_path):
    (path := tmp_path / "password").write_text("p@ss/word\n")
    monkeypatch.setenv("DATABASE_URL", "postgres://app@db:6000/ullage?sslmode=require")
    monkeypatch.setenv("CELERY_BROKER_URL", "redis://broker:6379/0")
    for name in ("DATABASE_PASSWORD_FILE", "CELERY_BROKER_PASSWORD_FILE"):
        monkeypatch.setenv(name, str(path))
    database = environment.database()
    assert (database["USER"], database["PASSWORD"], database["PORT"]) == ("app", "p@ss/word", 6000)
    assert database["OPTIONS"] == {"sslmode": "require"}
    assert environment.broker() == "redis://:p%40ss%2Fword@broker:6379/0"


def test_a_value_and_its_file_together_are_refused(monkeypatch):
    monkeypatch.setenv("X", "one")
    monkeypatch.setenv("X_FILE", __file__)
    with pytest.raises(ImproperlyConfigured, match="both set"):
        environment.text("X")


def test_an_empty_value_is_not_set(monkeypatch):
    monkeypatch.setenv("ULLAGE_URL", "")
    assert environment.site().geturl() == "http://127.0.0.1:8000"
