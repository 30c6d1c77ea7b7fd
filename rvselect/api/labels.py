"""Finds the words that pages and reports use for a request's fields, from the serializers that declare them."""

from collections.abc import Iterator, Sequence

from rest_framework import serializers
from rest_framework.fields import Field

from rvselect.errors import name_fields


def inner_fields(field: Field) -> dict[str, Field]:
    """Returns the writable fields that a field holds. A list's rows are under `[]`, and a mapping's values under `*`.

    A list or mapping of plain values holds none.
    """
    if isinstance(field, serializers.Serializer):
        return {name: inner for name, inner in field.fields.items() if not inner.read_only}
    child = getattr(field, "child", None)
    if child is None or not inner_fields(child):
        return {}
    return {"*" if isinstance(field, serializers.DictField) else "[]": child}


def field_title(serializer: Field, steps: Sequence[str | int]) -> str:
    """Returns a field's full name in words: `("segments", 1, "speed_rpm")` is "Segments, row 2, Speed"."""
    names = []
    inner = inner_fields(serializer)
    for step in steps:
        if isinstance(step, int):
            field = inner.get("[]")
            names.append(f"row {step + 1}")
        else:
            field = inner.get(step, inner.get("*"))
            names.append(str(field.label) if field is not None and step in inner else step)
        inner = {} if field is None else inner_fields(field)
    return ", ".join(names)


def field_label(serializer: Field, path: str) -> str | None:
    """Returns the label of the least deeply nested field whose path ends with `path`, or None if there is none."""
    matching = [(own, field) for own, field in _all_fields(serializer, "") if own.endswith(f".{path}")]
    if not matching:
        return None
    _, field = min(matching, key=lambda match: match[0].count("."))
    return str(field.label)


def with_labels(message: str, *requests: Field) -> str:
    """Returns a message with each field that it refers to named by its label in the first request that has it."""

    def quoted_label(path: str) -> str | None:
        labels = (field_label(serializer, path) for serializer in requests)
        return next((f"“{label}”" for label in labels if label), None)

    return name_fields(message, quoted_label)


def _all_fields(field: Field, path: str) -> Iterator[tuple[str, Field]]:
    for step, inner in inner_fields(field).items():
        if step in ("[]", "*"):
            yield from _all_fields(inner, path)
        else:
            yield f"{path}.{step}", inner
            yield from _all_fields(inner, f"{path}.{step}")
