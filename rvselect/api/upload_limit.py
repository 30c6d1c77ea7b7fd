"""The size limit of whoever makes the current request, for readers that learn a file's true size by unpacking it."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from django.conf import settings
from django.http import HttpRequest

_request: ContextVar[HttpRequest | None] = ContextVar("request", default=None)


@contextmanager
def of_sender(request: HttpRequest) -> Iterator[None]:
    """Makes `most_bytes` answer for this request inside the block."""
    token = _request.set(request)
    try:
        yield
    finally:
        _request.reset(token)


def most_bytes() -> int:
    """Returns the most bytes that the current request's sender may upload.

    A job or a command has no request, and gets the full limit. Call it in the view, where a token has been read.
    """
    request = _request.get()
    megabytes = settings.MAX_UPLOAD_MB
    if request is not None and not request.user.is_authenticated:
        megabytes = min(megabytes, settings.MAX_ANONYMOUS_UPLOAD_MB)
    return int(megabytes * 2**20)
