"""The broker, the processes that `rvselect serve` runs, and the timing of jobs."""

import os
import ssl
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured

from rvselect.settings.environment import env


def _is_redis_url(url: str) -> bool:
    try:
        return urlsplit(url).scheme in ("redis", "rediss", "redis+socket") and urlsplit(url).port != 0
    except ValueError:
        return False


# Empty means Celery's SQLite transport, in the data folder.
BROKER_URL = env.str("BROKER_URL").strip()
if BROKER_URL and not _is_redis_url(BROKER_URL):
    # The URL is left out of the message, since it may hold a password.
    raise ImproperlyConfigured("RVSELECT_BROKER_URL must look like redis://:password@host:6379/0, or be unset.")
BROKER_CA_FILE = env.str("BROKER_CA_FILE") and os.path.abspath(os.path.expanduser(env.str("BROKER_CA_FILE")))
if BROKER_CA_FILE:
    if urlsplit(BROKER_URL).scheme != "rediss":
        raise ImproperlyConfigured("RVSELECT_BROKER_CA_FILE needs an RVSELECT_BROKER_URL that starts with rediss://.")
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(BROKER_CA_FILE)
    except OSError:
        raise env.fault("BROKER_CA_FILE", "a readable file of PEM certificates") from None

WEB_PROCESSES = env.int("WEB_PROCESSES", 2, least=1)
WEB_THREADS = env.int("WEB_THREADS", 16, least=1)
# Do once at the start what would otherwise make the first result slow.
WARM_UP = env.bool("WARM_UP", True)
WORKERS = env.int("WORKERS", max(1, min((os.cpu_count() or 1) - 1, 4)))

JOB_DEADLINE_S = env.float("JOB_DEADLINE_S", 1800, least=1)
JOB_LEASE_S = env.float("JOB_LEASE_S", 20, least=2)
JOB_RESEND_S = env.float("JOB_RESEND_S", 5, least=0.5)

# Kinds from other packages, as `name=module,name=module`.
EXTRA_JOB_KINDS: dict[str, str] = env.dict("EXTRA_JOB_KINDS", default={})
