"""The one error that every layer raises for input it cannot use, and how any message refers to a field."""

from collections.abc import Callable, Iterable, Mapping
from difflib import get_close_matches
from typing import Any, TypedDict

FIELD_MARK = "`"


class Remedy(TypedDict):
    """A way out of an error: values for fields, by path. None clears a field. A page offers it as a button."""

    label: str
    values: Mapping[str, str | float | bool | None]


class InputError(ValueError):
    """Bad input. The API answers it with a 400, a page shows it at the field, and a command prints it as one line.

    `field` is the path in the request, such as `segments[2].duration_s`. `details` are plain JSON values that help a
    client mend it, such as `line`, `candidates`, or `remedies`, a list of `Remedy`.
    """

    def __init__(self, message: str, field: str = "", **details: Any) -> None:
        super().__init__(message)
        self.message = message
        self.field = field
        self.details = details

    def __str__(self) -> str:
        return f"{self.field}: {self.message}" if self.field else self.message


class TooLargeError(InputError):
    """Input past a stated size limit. The API answers it with a 413."""


def field_ref(path: str) -> str:
    """Returns the placeholder by which a message refers to a request's field: its path between backticks.

    The API shows it as it is. A page or a report puts the field's label there, and a command its flag, each through
    `name_fields`. It is plain text, so it survives being joined to other text, passed through DRF, and stored.
    """
    return f"{FIELD_MARK}{path}{FIELD_MARK}"


def name_fields(message: str, name_of: Callable[[str], str | None]) -> str:
    """Returns a message with its placeholders filled in. One for which `name_of` gives None stays as it is."""
    worded, *pieces = message.split(FIELD_MARK)
    while pieces:
        piece = pieces.pop(0)
        name = name_of(piece) if pieces else None
        if name is None:
            worded += FIELD_MARK + piece
        else:
            worded += name + pieces.pop(0)
    return worded


def nearest(name: str, valid: Iterable[str]) -> str | None:
    """Returns the valid name that `name` most resembles, whatever its letter case."""
    folded = {_ends(candidate): candidate for candidate in valid}
    matches = get_close_matches(_ends(name), folded, n=1, cutoff=0)
    return folded[matches[0]] if matches else None


def _ends(name: str) -> str:
    """Returns the two ends of a long name, since comparing takes time by the square of the length."""
    return (name if len(name) <= 40 else name[:15] + name[-25:]).casefold()
