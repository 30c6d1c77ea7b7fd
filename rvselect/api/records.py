"""Describes a frozen result record to OpenAPI, so that the schema cannot drift from the record."""

import dataclasses
from collections.abc import Mapping
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

from rest_framework import serializers

SCALARS = {
    str: serializers.CharField,
    int: serializers.IntegerField,
    float: serializers.FloatField,
    bool: serializers.BooleanField,
}


@cache
def record_serializer(record: type) -> Any:
    """Returns a serializer class with a field for each of the dataclass's."""
    fields = {name: _field(hint) for name, hint in get_type_hints(record).items()}
    return type(f"{record.__name__}RecordSerializer", (serializers.Serializer,), {**fields, "__doc__": record.__doc__})


def _field(hint: Any, **options: Any) -> serializers.Field:
    """Returns the serializer field that describes a type hint."""
    origin = get_origin(hint)
    arguments = get_args(hint)
    if origin in (UnionType, Union):
        (inner,) = (argument for argument in arguments if argument is not NoneType)
        return _field(inner, allow_null=True)
    if origin is Literal:
        return serializers.ChoiceField(arguments, **options)
    if hint is Any:
        return serializers.JSONField(allow_null=True)
    if origin in (tuple, list):
        return serializers.ListField(child=_field(arguments[0]), **options)
    if origin in (Mapping, dict):
        return serializers.DictField(child=_field(arguments[1]), **options)
    if isinstance(hint, type) and dataclasses.is_dataclass(hint):
        return record_serializer(hint)(**options)
    return SCALARS[hint](**options)
