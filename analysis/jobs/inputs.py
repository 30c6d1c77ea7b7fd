"""From a request to the input that a job runs on."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.conf import settings
from rest_framework.exceptions import ValidationError

from analysis.jobs.kind import Data, JobKind, Submission
from rvselect.errors import InputError


def resolve_input(kind: JobKind, data: Any, submission: Submission) -> Data:
    """Validates a job's input, and fills in all that the job needs.

    Raises `InputError` or DRF's `ValidationError`, with paths that start inside `data`.
    """
    if not isinstance(data, dict):
        raise InputError("Must be a JSON object.")
    if submission.file is not None and not kind.file_help:
        raise InputError(f"The kind '{kind.name}' takes no file.", "file")
    if submission.urdf is not None and not kind.urdf_help:
        raise InputError(f"The kind '{kind.name}' takes no URDF.", "urdf")
    serializer = kind.serializer(data=data)
    serializer.is_valid(raise_exception=True)
    return as_stored(kind.resolve(serializer.validated_data, submission))


@contextmanager
def paths_from_request() -> Iterator[None]:
    """Makes the paths in errors start at the request, `{kind, input}`, and not inside its input."""
    try:
        yield
    except ValidationError as error:
        raise ValidationError({"input": error.detail}) from None
    except InputError as error:
        if error.field not in ("file", "urdf"):
            error.field = f"input.{error.field}".rstrip(".")
        raise


def as_stored(data: Data) -> Data:
    """Returns data as it comes back from the database. Raises for NaN, and for what is not JSON."""
    stored: Data = json.loads(json.dumps(data, allow_nan=False))
    return stored


def example_input(kind: JobKind | str) -> Data:
    """Returns a kind's working example. A kind from another package has an empty one."""
    path = settings.FIXTURES_DIR / "jobs" / f"{kind if isinstance(kind, str) else kind.name}.json"
    example: Data = json.loads(path.read_bytes()) if path.exists() else {}
    return example
