"""Messages to workers. Each holds only a job's id, and losing one only delays the job: the reaper sends it again."""

import logging
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

from django.conf import settings

from analysis.models import Installation

RUN = "rvselect.run"
HELP = "rvselect.help"
PATIENCE_S = 0.25
logger = logging.getLogger("rvselect.jobs")


class BrokerError(Exception):
    """The broker cannot be reached, or refuses."""


def queue_name() -> str:
    """Returns the queue of this database. Each has its own, so that deployments can share a Redis."""
    return f"rvselect-{Installation.get().key.hex}"


def import_transport() -> None:
    """Imports the broker's library ahead of the first message. It opens no connection, so a fork is still safe."""
    from analysis.jobs.celery_app import app

    app.connection_for_write().get_transport_cls()


def send(task: str, job_id: int, queue: str) -> None:
    """Sends a message, or raises `BrokerError`."""
    from analysis.jobs.celery_app import app

    with _connection() as connection:
        app.send_task(task, [job_id], queue=queue, connection=connection, ignore_result=True)


def send_soon(task: str, job_id: int) -> None:
    """Sends a message without letting a slow or absent broker hold up the caller."""
    queue = queue_name()

    def try_to_send() -> None:
        try:
            send(task, job_id, queue)
        except BrokerError as error:
            logger.debug("The message for job %d was not sent: %s", job_id, error)

    thread = threading.Thread(target=try_to_send, daemon=True)
    thread.start()
    thread.join(PATIENCE_S)


def waiting(queue: str) -> int:
    """Counts the messages that no worker has taken yet."""
    with _connection() as connection:
        return int(connection.default_channel.queue_declare(queue, durable=True, auto_delete=False).message_count)


def purge_delivered() -> None:
    """Deletes the delivered messages, which the SQLite transport only hides."""
    from analysis.jobs.celery_app import open_embedded_broker

    if not settings.BROKER_URL:
        with _as_broker_error(), closing(open_embedded_broker()) as database, database:
            database.execute("DELETE FROM kombu_message WHERE NOT visible")


@contextmanager
def _connection() -> Iterator[Any]:
    """Opens a new connection to the broker. A pooled one may have died with a broker that has since come back."""
    from analysis.jobs.celery_app import app

    with _as_broker_error(), app.connection_for_write() as connection:
        try:
            yield connection
        finally:
            # The SQLite transport leaves its session open, and would run out of connections.
            if session := getattr(connection._default_channel, "_session", None):
                session.close()


@contextmanager
def _as_broker_error() -> Iterator[None]:
    try:
        yield
    except Exception as error:  # Each transport has errors of its own.
        raise BrokerError(" ".join(str(error).split()).rstrip(".") or type(error).__name__) from error
