"""The secret key, hosts, TLS, sign-in, middleware and logging."""

import os
import secrets
import socket

from django.core.files import locks
from django.http.request import split_domain_port

from rvselect.settings.environment import DATA_DIR, URL_PREFIX, env, unusable_data_dir


def _stored_secret_key() -> str:
    """Returns the key in the data folder, and makes it on the first run.

    The lock makes processes that start together agree on one key.
    """
    try:
        with open(os.open(DATA_DIR / "secret-key", os.O_RDWR | os.O_CREAT, 0o600), "r+", encoding="utf-8") as file:
            locks.lock(file, locks.LOCK_EX)
            key = file.read().strip()
            if not key:
                key = secrets.token_urlsafe(50)
                file.write(key + "\n")
                file.flush()
            locks.unlock(file)
    except OSError as error:
        raise unusable_data_dir(error) from None
    return key


def _named_hosts() -> list[str]:
    """Returns the host names in RVSELECT_ALLOWED_HOSTS."""
    names = env.str("ALLOWED_HOSTS").replace(",", " ").split()
    hosts = [name if name == "*" else split_domain_port(name)[0] for name in names]
    if not all(hosts):
        raise env.fault("ALLOWED_HOSTS", "host names separated by commas, such as rv.example.com,10.0.0.5")
    return hosts


def _bound_hosts() -> list[str]:
    """Returns the host that `serve --host` was given.

    For every interface, that is each name and address of this machine.
    """
    hosts = [env.str("BOUND_HOST").strip("[]")]
    if hosts[0] in ("0.0.0.0", "::"):
        import psutil

        hosts += [socket.gethostname(), f"{socket.gethostname()}.local"]
        for addresses in psutil.net_if_addrs().values():
            hosts += [a.address.partition("%")[0] for a in addresses if a.family in (socket.AF_INET, socket.AF_INET6)]
    return [f"[{host}]" if ":" in host else host for host in hosts if host]


DEBUG = False
SECRET_KEY = env.str("SECRET_KEY") or _stored_secret_key()
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *_named_hosts(), *_bound_hosts()]

BEHIND_TLS_PROXY = env.bool("BEHIND_TLS_PROXY")
# How many proxies of our own add to X-Forwarded-For. With none, the header is the client's word and is ignored.
PROXY_COUNT = env.int("PROXY_COUNT", 1 if BEHIND_TLS_PROXY else 0)
if BEHIND_TLS_PROXY:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = True
    SESSION_COOKIE_SECURE = True
    CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = [r"(^|/)(healthz|readyz)$"] if URL_PREFIX else [r"^(healthz|readyz)$"]
    SECURE_HSTS_SECONDS = env.int("HSTS_SECONDS", 365 * 24 * 3600)
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

SIGN_IN_ONLY = env.bool("SIGN_IN_ONLY")
CSRF_FAILURE_VIEW = "rvselect.web.refusals.csrf_failure"
LOGIN_URL = "sign-in"
LOGIN_REDIRECT_URL = f"{URL_PREFIX}/"
LOGOUT_REDIRECT_URL = LOGIN_REDIRECT_URL
SESSION_COOKIE_PATH = f"{URL_PREFIX}/"
CSRF_COOKIE_PATH = SESSION_COOKIE_PATH
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "img-src": ["'self'", "data:"],
        "object-src": ["'none'"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "rvselect.web.middleware.RoomToMakeRoom",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "rvselect.web.middleware.CommonMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "rvselect.web.middleware.Gate",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "simple_history.middleware.HistoryRequestMiddleware",
]

_level = env.str("LOG_LEVEL", "WARNING").strip().upper()
if _level not in ("DEBUG", "INFO", "WARNING", "ERROR"):
    raise env.fault("LOG_LEVEL", "DEBUG, INFO, WARNING or ERROR")
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"()": "rvselect.web.log_format.Formatter"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["console"], "level": _level},
    "loggers": {
        "django": {"handlers": [], "level": _level},
        # Django logs every 4xx answer as a warning, which would bury the server's own faults.
        "django.request": {"level": "ERROR" if _level == "WARNING" else _level},
    },
}
