"""Apps, database, templates, files and the letterhead."""

from typing import Any

from rvselect.settings import environment
from rvselect.settings.environment import env

DATA_DIR = environment.DATA_DIR
FIXTURES_DIR = environment.FIXTURES_DIR

INSTALLED_APPS = [
    "analysis",
    "catalog",
    "rvselect",
    "django.contrib.admin.apps.SimpleAdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django_filters",
    "django_htmx",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "rest_framework",
    "rest_framework.authtoken",
    "simple_history",
]

ROOT_URLCONF = "rvselect.urls"
WSGI_APPLICATION = "rvselect.wsgi.application"
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
USE_I18N = False
TIME_ZONE = env.str("TIME_ZONE", "UTC")

_database: dict[str, Any] = (
    env.db_url("DATABASE_URL")
    if env.str("DATABASE_URL", "")
    else {"ENGINE": "django.db.backends.sqlite3", "NAME": str(DATA_DIR / "rvselect.sqlite3")}
)
if _database["ENGINE"].endswith("sqlite3"):
    _database["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 30,
        # Some builds overwrite all that is deleted, for which a full disk has no room.
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA secure_delete=FAST",
    }
DATABASES = {"default": {"CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True, **_database}}

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ]
        },
    }
]

# The sub-path under which a proxy shows the site. The proxy takes it off each request, and every link puts it back.
FORCE_SCRIPT_NAME = environment.URL_PREFIX or None
STATIC_URL = f"{environment.URL_PREFIX}/static/"
# Served from the installed packages, so there is no collectstatic step.
WHITENOISE_USE_FINDERS = True
MEDIA_ROOT = DATA_DIR / "uploads"
STORAGES = {
    "default": {"BACKEND": "rvselect.storage.Storage"},
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}

# Printed at the head of every report.
COMPANY_NAME = env.str("COMPANY_NAME").strip()
COMPANY_LOGO = env.picture("COMPANY_LOGO")
