"""Strict serializer parts. They carry labels, units and help, so that forms and the schema are made from them."""

import math
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

from django.core.exceptions import ValidationError as DjangoValidationError
from rest_framework import serializers
from rest_framework.fields import SkipField, empty, get_error_detail

from rvselect.api.errors import MOST_ERRORS, field_errors
from rvselect.errors import nearest
from rvselect.mechanics.notation import figure

MOST_ITEMS = 1000
"""In a list of plain values that states no limit of its own."""


class Rows(serializers.ListSerializer):
    """A list of objects that stops at the most errors that an answer lists.

    A list of bad rows then costs no more than a good one.
    """

    min_length: int | None
    max_length: int | None

    def to_internal_value(self, data: Any) -> Any:
        if not self._is_list_of_allowed_length(data):
            return super().to_internal_value(data)
        rows = []
        errors = {}
        faults = 0
        for index, row in enumerate(data):
            try:
                rows.append(self.run_child_validation(row))
            except serializers.ValidationError as error:
                errors[index] = error.detail
                faults += len(field_errors(error))
                if faults >= MOST_ERRORS:
                    break
        if errors:
            raise serializers.ValidationError(errors)
        return rows

    def _is_list_of_allowed_length(self, data: Any) -> bool:
        if not isinstance(data, list) or not data:
            return False
        return (self.min_length or 0) <= len(data) <= (self.max_length or len(data))


def _refuse_long_list(field: serializers.Field, value: Any) -> None:
    """Refuses a list past its limit. DRF's own list field reads every item before it counts them."""
    if isinstance(field, serializers.ListField) and isinstance(value, list):
        most = field.max_length or MOST_ITEMS
        if len(value) > most:
            message = str(field.error_messages["max_length"]).format(max_length=most)
            raise serializers.ValidationError(message, "max_length")
        for item in value:
            _refuse_long_list(field.child, item)


class StrictSerializer(serializers.Serializer):
    """Refuses unknown fields, naming the nearest valid one: a typo must never drop a check."""

    class Meta:
        list_serializer_class = Rows

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, Mapping):
            self.refuse_unknown(data)
        if type(data) is not dict or self.root.partial:
            return super().to_internal_value(data)
        # As DRF does it, but with no exception raised for each field that is left out: that is most of its time.
        values: dict[str, Any] = {}
        errors: dict[str, Any] = {}
        for name, field, optional, hook in self._inputs:
            if optional and name not in data:
                continue
            try:
                given = field.get_value(data)
                _refuse_long_list(field, given)
                value = field.run_validation(given)
                self.set_value(values, field.source_attrs, hook(value) if hook else value)
            except serializers.ValidationError as error:
                errors[name] = error.detail
            except DjangoValidationError as error:
                errors[name] = get_error_detail(error)
            except SkipField:
                pass
        if errors:
            raise serializers.ValidationError(errors)
        return values

    @cached_property
    def _inputs(self) -> list[tuple[str, serializers.Field, bool, Callable[[Any], Any] | None]]:
        """Each writable field's name, whether leaving it out means nothing, and its `validate_` method."""
        return [
            (name, field, not field.required and field.default is empty, getattr(self, f"validate_{name}", None))
            for name, field in self.fields.items()
            if not field.read_only
        ]

    def run_validators(self, value: Any) -> None:
        if self.validators:
            super().run_validators(value)

    def refuse_unknown(self, data: Mapping[str, Any]) -> None:
        """Raises an error for each name that is no field, with the nearest that is."""
        known = self.fields.fields
        if unknown := [str(name) for name in data if name not in known]:
            faults = {name[:100]: [self._unknown(name)] for name in unknown[:20]}
            raise serializers.ValidationError(faults, code="unknown_field")

    def _unknown(self, name: str) -> str:
        writable = (known for known, field in self.fields.items() if not field.read_only)
        close = nearest(name, writable)
        return f"Unknown field. The nearest valid name is '{close}'." if close else "Unknown field. None is taken here."


class Number(serializers.FloatField):
    """A finite JSON number within bounds. Text and booleans are refused, not converted."""

    def __init__(
        self, *, unit: str = "", positive: bool = False, min_value: float = -1e9, max_value: float = 1e9, **kwargs: Any
    ) -> None:
        self.unit = unit
        self.positive = positive
        super().__init__(min_value=max(min_value, 1e-9) if positive else min_value, max_value=max_value, **kwargs)
        self.validators = []

    def to_internal_value(self, data: Any) -> float:
        if isinstance(data, bool) or not isinstance(data, int | float):
            raise serializers.ValidationError("Must be a number.")
        if isinstance(data, float) and not math.isfinite(data):
            raise serializers.ValidationError("Must be a finite number.")
        if self.positive and data <= 0:
            raise serializers.ValidationError("Must be greater than zero.")
        if self.min_value is not None and data < self.min_value:
            raise serializers.ValidationError(f"Must be at least {figure(self.min_value)} {self.unit}".strip() + ".")
        if self.max_value is not None and data > self.max_value:
            raise serializers.ValidationError(f"Must be at most {figure(self.max_value)} {self.unit}".strip() + ".")
        return float(data)


class Whole(serializers.IntegerField):
    """A whole JSON number within bounds."""

    def __init__(self, *, unit: str = "", min_value: int = 0, max_value: int = 10**9, **kwargs: Any) -> None:
        self.unit = unit
        super().__init__(min_value=min_value, max_value=max_value, **kwargs)

    def to_internal_value(self, data: Any) -> int:
        if isinstance(data, bool) or not (isinstance(data, int) or (isinstance(data, float) and data.is_integer())):
            raise serializers.ValidationError("Must be a whole number.")
        return int(data)
