"""One settings file. With no environment it is an embedded store in the home folder."""

import os
import secrets
from datetime import timedelta

from config import environment

HOME = environment.home()
AGENCY = environment.text("ULLAGE_AGENCY", "Ullage")
_site = environment.site()
SITE_URL = f"{_site.scheme}://{_site.netloc}"

DEBUG = False
# `init` makes the file. The commands that run before it, or with no store, sign nothing with this key.
_secret = HOME / "keys" / "secret"
SECRET_KEY = (
    environment.from_file(_secret, "The secret key")
    if os.path.lexists(_secret)
    else secrets.token_urlsafe(50)
)
_host = f"[{_site.hostname}]" if _site.netloc.startswith("[") else _site.hostname
ALLOWED_HOSTS = [_host, "127.0.0.1", "localhost", *environment.text("ULLAGE_HOSTS").replace(",", " ").split()]
CSRF_TRUSTED_ORIGINS = [SITE_URL]

if _site.scheme == "https":
    # A proxy ends TLS, and sets this header whatever the client sent.
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = ["^healthz$", "^metrics$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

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
# Requests a minute for each API token.
RATE_LIMIT = environment.number("ULLAGE_RATE_LIMIT", 6000, most=10**9)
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
REQUIRE_OTP = environment.choice("ULLAGE_REQUIRE_OTP", ("true", "false"), "false") == "true"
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
if _database := environment.database():
    _database |= {"CONN_MAX_AGE": 300, "CONN_HEALTH_CHECKS": True}
    # With keepalives, a host that vanishes in a write gives the lock up within a minute, not in two hours.
    _keepalives = "-c tcp_keepalives_idle=30 -c tcp_keepalives_interval=10 -c tcp_keepalives_count=3"
    _options = {"connect_timeout": 10, "options": f"-c lock_timeout={LOCK_SECONDS}s {_keepalives}"}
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
# The role that `init` and `restore` make for the other processes, on PostgreSQL.
DATABASE_APP_ROLE = environment.text("DATABASE_APP_ROLE")
DATABASE_APP_PASSWORD = environment.text("DATABASE_APP_PASSWORD")

SIMPLE_HISTORY_DATE_INDEX = False
SIMPLE_HISTORY_HISTORY_CHANGE_REASON_USE_TEXT_FIELD = True
SIMPLE_HISTORY_REVERT_DISABLED = True

# Called with a job's id once its row is committed. With None, jobs wait for the sweep.
JOB_WAKER: str | None = "config.waking.wake"
CELERY_APP = "config.celery.app"
BROKER_URL = environment.broker()
SPOOL = HOME / "spool"
TICK_SECONDS = environment.number("ULLAGE_TICK_SECONDS", 5, most=30)

METRICS_TOKEN = environment.secret("ULLAGE_METRICS_TOKEN", shortest=16)
SIGN_OFF_WITHIN = timedelta(minutes=environment.number("ULLAGE_SIGN_OFF_MINUTES", 120, most=10_000))
_level = environment.choice("ULLAGE_LOG_LEVEL", ("info", "warning", "error"), "warning")

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"json": {"()": "config.logs.JsonFormatter"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "json"}},
    "root": {"handlers": ["stderr"], "level": _level.upper()},
    "loggers": {
        "django": {"handlers": [], "level": "WARNING"},
        "django.request": {"level": "ERROR"},
        "celery": {"level": "WARNING"},
    },
}

DEFAULT_FROM_EMAIL = environment.text("ULLAGE_MAIL_FROM", "ullage@localhost")
if _mail := environment.mail():
    vars().update(_mail, EMAIL_TIMEOUT=30)
else:
    EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    EMAIL_FILE_PATH = HOME / "mail"
