"""One settings file. With no environment it is an embedded store in the home folder."""

import secrets
from datetime import timedelta
from pathlib import Path

import environ

env = environ.FileAwareEnv()

HOME = Path(env.str("ULLAGE_HOME", "~/.ullage")).expanduser().absolute()
AGENCY = env.str("ULLAGE_AGENCY", "Ullage")
SITE_URL = env.str("ULLAGE_URL", "http://127.0.0.1:8000").rstrip("/")

DEBUG = False
# `init` makes the file. The commands that run before it, or with no store, sign nothing with this key.
_secret = HOME / "keys" / "secret"
SECRET_KEY = _secret.read_text().strip() if _secret.is_file() else secrets.token_urlsafe(50)
ALLOWED_HOSTS = env.list("ULLAGE_HOSTS", default=["127.0.0.1", "localhost"])

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "django_otp",
    "django_otp.plugins.otp_totp",
    "django_htmx",
    "audit",
    "bunkers",
]
MIDDLEWARE = [
    "config.logs.log_requests",
    "django.middleware.security.SecurityMiddleware",
    "bunkers.web.middleware.content_security_policy",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "bunkers.web.middleware.second_factor",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "axes.middleware.AxesMiddleware",
]
ROOT_URLCONF = "config.urls"
WSGI_APPLICATION = "config.wsgi.application"
STATIC_URL = "/static/"
AUTH_USER_MODEL = "audit.User"
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
USE_I18N = False
TIME_ZONE = "UTC"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["bunkers.web.display"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "bunkers.web.navigation.frame",
            ],
        },
    }
]
FORM_RENDERER = "django.forms.renderers.TemplatesSetting"
# Static files are served from the packages that hold them, so there is nothing to collect.
WHITENOISE_USE_FINDERS = True
CSRF_FAILURE_VIEW = "bunkers.web.errors.expired_form"
MESSAGE_STORAGE = "django.contrib.messages.storage.session.SessionStorage"

LOGIN_URL = "account:sign_in"
REQUIRE_OTP = env.bool("ULLAGE_REQUIRE_OTP", False)
OTP_TOTP_ISSUER = AGENCY
SESSION_COOKIE_AGE = 12 * 3600
PASSWORD_RESET_TIMEOUT = 2 * 3600
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
_validation = "django.contrib.auth.password_validation"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"{_validation}.MinimumLengthValidator", "OPTIONS": {"min_length": 12}},
    {"NAME": f"{_validation}.UserAttributeSimilarityValidator"},
    {"NAME": f"{_validation}.CommonPasswordValidator"},
    {"NAME": f"{_validation}.NumericPasswordValidator"},
]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_LOCKOUT_CALLABLE = "bunkers.web.account.signing_in.locked_out"
AXES_VERBOSE = False
# By name, not by address: a whole desk shares one address, and so does everyone behind a proxy.
AXES_LOCKOUT_PARAMETERS = ["username"]
SILENCED_SYSTEM_CHECKS = ["axes.W006"]

# Writers queue for the log's one lock. This is how long one waits before it gives up.
LOCK_SECONDS = 120
if env.str("DATABASE_URL", ""):
    _database = env.db_url("DATABASE_URL") | {"CONN_MAX_AGE": 300, "CONN_HEALTH_CHECKS": True}
    _options = {"connect_timeout": 10, "options": f"-c lock_timeout={LOCK_SECONDS}s"}
    _database["OPTIONS"] = _options | _database.get("OPTIONS", {})
else:
    _database = {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": HOME / "ullage.sqlite3",
        "CONN_MAX_AGE": None,
        "OPTIONS": {
            "transaction_mode": "IMMEDIATE",
            "timeout": LOCK_SECONDS,
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA cache_size=-32000",
        },
    }
DATABASES = {"default": _database}

SIMPLE_HISTORY_DATE_INDEX = False
SIMPLE_HISTORY_HISTORY_CHANGE_REASON_USE_TEXT_FIELD = True
SIMPLE_HISTORY_REVERT_DISABLED = True

# Called with a job's id once its row is committed. With None, jobs wait for the sweep.
JOB_WAKER: str | None = "config.waking.wake"
CELERY_APP = "config.celery.app"
BROKER_URL = env.str("CELERY_BROKER_URL", "")
SPOOL = HOME / "spool"
TICK_SECONDS = env.int("ULLAGE_TICK_SECONDS", 5)

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"json": {"()": "config.logs.JsonFormatter"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "json"}},
    "root": {"handlers": ["stderr"], "level": env.str("ULLAGE_LOG_LEVEL", "warning").upper()},
    "loggers": {
        "django": {"handlers": [], "level": "WARNING"},
        "django.request": {"level": "ERROR"},
        "celery": {"level": "WARNING"},
    },
}

DEFAULT_FROM_EMAIL = env.str("ULLAGE_MAIL_FROM", "ullage@localhost")
if env.str("EMAIL_URL", ""):
    vars().update(env.email_url("EMAIL_URL"), EMAIL_TIMEOUT=30)
else:
    EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    EMAIL_FILE_PATH = HOME / "mail"
