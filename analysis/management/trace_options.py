"""The fields of a request's `trace` as options of a command."""

import json
import shlex
from argparse import ArgumentParser
from collections.abc import Collection, Mapping
from typing import Any, TypeVar

from rest_framework.exceptions import ValidationError
from rest_framework.fields import ChoiceField, Field

from analysis.selection.trace_serializer import TraceSerializer, ratio_hint
from rvselect.api.errors import one_line
from rvselect.api.fields import Number
from rvselect.api.uploads import as_object
from rvselect.errors import InputError, name_fields

Answer = TypeVar("Answer")
Options = dict[str, Any]
"""A command's options, as argparse gives them."""
RawRequest = dict[str, Any]
"""A request that has not been validated yet."""


def add_trace_options(parser: ArgumentParser, leave_out: Collection[str] = ()) -> None:
    """Adds an option for each field of `trace`: `speed_unit` is `--speed-unit`."""
    group = parser.add_argument_group("what cannot be read from a table")
    for name, field in TraceSerializer().fields.items():
        if name not in leave_out:
            about = f"{field.label}. {field.help_text or ''}".strip().replace("%", "%%")
            group.add_argument(_flag(name), dest=f"trace.{name}", metavar=_placeholder(name, field), help=about)


def _placeholder(name: str, field: Field) -> str:
    if isinstance(field, ChoiceField):
        return "|".join(field.choices)
    return "NUMBER" if isinstance(field, Number) else name.split("_")[-1].upper()


def with_trace_flags(request: RawRequest, options: Mapping[str, Any]) -> RawRequest:
    """Returns the request with the given options laid over its `trace`."""
    trace = {}
    for name, field in TraceSerializer().fields.items():
        typed = options.get(f"trace.{name}")
        if typed is not None:
            trace[name] = typed_number(typed, _flag(name)) if isinstance(field, Number) else typed
    if not trace:
        return request
    return {**request, "trace": as_object(request.get("trace", {}), "trace") | trace}


def typed_number(typed: str, flag: str) -> float:
    """Returns an option's value as a number."""
    try:
        return float(typed)
    except ValueError:
        hint = ratio_hint(typed) if flag == "--motor-ratio" else None
        raise InputError(hint or f"'{typed}' is not a number.", flag) from None


def with_flags(message: str) -> str:
    """Returns a message with each field of `trace` that it refers to named by its option."""
    return name_fields(message, _flag_of_path)


def answer_with_flags(answer: Answer) -> Answer:
    """Returns a copy of an answer, of one axis or several, whose findings name options in place of fields."""
    flagged: Answer = json.loads(with_flags(json.dumps(answer)))
    return flagged


def error_with_flags(error: InputError | ValidationError) -> str:
    """Returns an error as one line that names options in place of fields, and ends with its ways out."""
    path, colon, message = one_line(error).partition(": ")
    line = with_flags(f"{_flag_of_path(path) or path}{colon}{message}")
    remedies = error.details.get("remedies", []) if isinstance(error, InputError) else []
    for remedy in remedies:
        flags = {_flag_of_path(path) or path: value for path, value in remedy["values"].items() if value is not None}
        if not any(flag in line for flag in flags):
            options = " ".join(f"{flag} {shlex.quote(str(value))}" for flag, value in flags.items())
            line += f" {remedy['label']}: {options}"
    return line


def _flag_of_path(path: str) -> str | None:
    name = path.removeprefix("trace.")
    return _flag(name) if name != path and name.isidentifier() else None


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
