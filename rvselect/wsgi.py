"""The web application, for any WSGI server."""

import os
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "rvselect.settings")
_django = get_wsgi_application()

DRAIN_S = 30


class _ThenDrain:
    """Sends an answer, then reads and drops what is left of the request's body.

    Most clients send all of a body before they read. If the server hung up on them instead, they would see a reset
    connection and never the answer that says why.
    """

    def __init__(self, response: Any, body: Any) -> None:
        self.response = response
        self.body = body

    def __iter__(self) -> Iterator[bytes]:
        return iter(self.response)

    def close(self) -> None:
        self.response.close()
        deadline = time.monotonic() + DRAIN_S
        with suppress(OSError, RuntimeError):
            while time.monotonic() < deadline and self.body.read(2**16):
                pass


def application(environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
    """Answers a request through Django, and then reads what is left of its body."""
    response = _django(environ, start_response)
    has_body = environ.get("CONTENT_LENGTH") or "HTTP_TRANSFER_ENCODING" in environ
    # Only a server that ends the stream with the body can be read to its end.
    if has_body and environ.get("wsgi.input_terminated"):
        return _ThenDrain(response, environ["wsgi.input"])
    return response
