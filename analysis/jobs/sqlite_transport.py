"""kombu's SQLite transport, made cheap to wait on and patient with a full disk."""

import sqlite3
from functools import cached_property
from queue import Empty
from typing import Any

from kombu.transport import sqlalchemy
from sqlalchemy.exc import OperationalError

from analysis.jobs.celery_app import open_embedded_broker
from rvselect.disk import is_full

IDLE_POLL_S = 0.2
EAGER_POLL_S = 0.01


class Channel(sqlalchemy.Channel):
    _empty_at: Any = None

    @cached_property
    def _watcher(self) -> sqlite3.Connection:
        return open_embedded_broker()

    def _get(self, queue: str, timeout: float | None = None) -> Any:
        """Takes the next message, but looks only if the file has changed.

        kombu's own poll locks the file and takes a millisecond or two.
        """
        version = queue, self._watcher.execute("PRAGMA data_version").fetchall()
        if version != self._empty_at:
            try:
                return super()._get(queue)
            except Empty:
                self._empty_at = version
            except OperationalError as error:
                if not is_full(error):
                    raise
                self.session.rollback()
        raise Empty


class Transport(sqlalchemy.Transport):
    Channel = Channel
    # As a transport option, this would be passed on to SQLAlchemy, which refuses it.
    polling_interval = IDLE_POLL_S

    def drain_events(self, connection: Any, *args: Any, **options: Any) -> None:
        """Waits for a message, and polls faster just after one.

        One message is often followed by another, as when a job spreads its next stage over the workers.
        """
        try:
            super().drain_events(connection, *args, **options)
        except TimeoutError:
            self.polling_interval = IDLE_POLL_S
            raise
        self.polling_interval = EAGER_POLL_S
