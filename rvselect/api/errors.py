"""One shape for every error: `{"detail": "one line", "errors": [{"field": "a.b[0]", "message": "…"}]}`."""

from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any

from rest_framework import exceptions
from rest_framework.response import Response
from rest_framework.settings import api_settings

from rvselect.errors import InputError, TooLargeError

MOST_ERRORS = 100
LONGEST_MESSAGE = 500
"""A message may repeat what was sent."""


def field_errors(error: InputError | exceptions.ValidationError) -> list[dict[str, Any]]:
    """Returns each fault with its path in the request. The path is empty for the request as a whole."""
    if isinstance(error, InputError):
        return [{"field": error.field, "message": error.message, **error.details}]
    faults = islice(_flatten(error.detail, ""), MOST_ERRORS)
    return [{"field": field, "message": _shortened(message)} for field, message in faults]


def one_line(error: InputError | exceptions.ValidationError) -> str:
    """Returns the first three faults on one line, and how many more there are."""
    faults = [f"{e['field']}: {e['message']}" if e["field"] else e["message"] for e in field_errors(error)]
    line = " ".join(" ".join(faults[:3]).split())
    if len(faults) == MOST_ERRORS:
        return f"{line} (at least {len(faults) - 3} more)"
    return f"{line} ({len(faults) - 3} more)" if len(faults) > 3 else line


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    """Returns the API's answer for an error, or None for one that is a bug."""
    from rest_framework.views import exception_handler

    if isinstance(error, InputError | exceptions.ValidationError):
        status = 413 if isinstance(error, TooLargeError) else 400
        return Response({"detail": one_line(error), "errors": field_errors(error)}, status=status)
    response = exception_handler(error, context)
    if response is not None:
        response.data = {"detail": str(response.data["detail"]), "errors": []}
    return response


def _shortened(message: str) -> str:
    """Cuts the middle out of a message that is too long."""
    half = LONGEST_MESSAGE // 2
    return message if len(message) <= LONGEST_MESSAGE else f"{message[:half]}…{message[-half:]}"


def _flatten(detail: Any, path: str) -> Iterator[tuple[str, str]]:
    """Yields each message of DRF's nested errors with its path."""
    if isinstance(detail, Mapping):
        for key, inner in detail.items():
            if key == api_settings.NON_FIELD_ERRORS_KEY:
                yield from _flatten(inner, path)
            else:
                yield from _flatten(inner, f"{path}[{key}]" if isinstance(key, int) else f"{path}.{key}".lstrip("."))
    elif isinstance(detail, list):
        for index, inner in enumerate(detail):
            yield from _flatten(inner, path if isinstance(inner, str) else f"{path}[{index}]")
    else:
        yield path, str(detail)
