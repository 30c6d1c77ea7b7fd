"""The Celery app. Importing it is slow, so only code that sends or receives a message does."""

import os
import socket
import sqlite3
from typing import Any
from urllib.parse import parse_qsl, urlencode, urlsplit

from celery import Celery
from django.conf import settings

TIMEOUT_S = 3


def open_embedded_broker() -> sqlite3.Connection:
    """Opens the SQLite transport's file. Messages can be sent again, so they need not survive a power cut."""
    connection = sqlite3.connect(settings.DATA_DIR / "broker.sqlite3", timeout=30, check_same_thread=False)
    connection.execute("PRAGMA journal_mode=WAL")
    connection.execute("PRAGMA synchronous=NORMAL")
    return connection


def _verified(url: str) -> str:
    """Returns a broker's URL with the options that verify its certificate.

    Unless told otherwise, kombu accepts any certificate. Options in the URL win, and would displace any others.
    """
    parts = urlsplit(url)
    if parts.scheme != "rediss":
        return url
    options = {"ssl_cert_reqs": "required", "ssl_check_hostname": "true"}
    if settings.BROKER_CA_FILE:
        options["ssl_ca_certs"] = settings.BROKER_CA_FILE
    return parts._replace(query=urlencode(options | dict(parse_qsl(parts.query)))).geturl()


def _broker() -> dict[str, Any]:
    """Returns Celery's settings for the site's broker."""
    if not settings.BROKER_URL:
        return {
            "broker_transport": "analysis.jobs.sqlite_transport:Transport",
            # `creator` opens the file, so the data folder's path need not be spelled as a URL.
            "broker_url": "sqlite:///embedded",
            "broker_transport_options": {"creator": open_embedded_broker, "max_retries": 0},
        }
    # Keep-alive probes notice a server that vanished without closing the connection.
    probes = {"TCP_KEEPIDLE": 10, "TCP_KEEPINTVL": 5, "TCP_KEEPCNT": 3}
    options = {
        "socket_connect_timeout": TIMEOUT_S,
        "socket_timeout": TIMEOUT_S,
        "socket_keepalive": True,
        "socket_keepalive_options": {getattr(socket, k): v for k, v in probes.items() if hasattr(socket, k)},
        "max_retries": 0,
        # Acknowledge without asking Redis: were it away just then, the worker would never take another message.
        "ack_emulation": False,
    }
    return {"broker_url": _verified(settings.BROKER_URL), "broker_transport_options": options}


# Celery prefers these to its configuration, and they would belong to some other program.
for _name in ("CELERY_BROKER_URL", "CELERY_BROKER_READ_URL", "CELERY_BROKER_WRITE_URL", "CELERY_RESULT_BACKEND"):
    os.environ.pop(_name, None)

app = Celery("rvselect", include=["analysis.jobs.tasks"], fixups=[])
app.conf.update(
    **_broker(),
    # A worker that loses the broker ends. Its replacement tries every second, where Celery would back off to 30.
    broker_connection_retry=False,
    broker_connection_retry_on_startup=False,
    task_acks_late=True,
    task_ignore_result=True,
    task_publish_retry=False,
    worker_prefetch_multiplier=1,
    worker_enable_remote_control=False,
)
