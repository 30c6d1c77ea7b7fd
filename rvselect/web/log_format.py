"""The console log's format."""

import logging

from django.core.exceptions import BadRequest, SuspiciousOperation

from rvselect.database import describe_outage, is_outage


class Formatter(logging.Formatter):
    """Keeps tracebacks for bugs. A client's bad request and a database outage get one line each."""

    def __init__(self) -> None:
        super().__init__("{asctime} {levelname} {name}: {message}", style="{")

    def format(self, record: logging.LogRecord) -> str:
        error = record.exc_info[1] if record.exc_info else None
        if error is None or not (is_outage(error) or isinstance(error, BadRequest | SuspiciousOperation)):
            return super().format(record)
        line = super().format(logging.makeLogRecord({**vars(record), "exc_info": None, "exc_text": None}))
        if is_outage(error):
            return f"{line}: {describe_outage(error)}"
        return line.replace(" ALLOWED_HOSTS", " RVSELECT_ALLOWED_HOSTS")
