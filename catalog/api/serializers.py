"""Types and ranges of the API's rows. Rules between fields are the models', and apply when a row is saved."""

from typing import Any

from django.db import models
from rest_framework import serializers

from catalog.columns import INERTIA, MOST_RATIOS, SMALLEST, NumberColumn
from catalog.models import Entry, Material, Reducer, Row
from catalog.models.curves import CURVE_COLUMNS, MOST_POINTS
from catalog.models.entry import row_version
from rvselect.api.fields import Number, StrictSerializer, Whole


class PlainTextField(serializers.CharField):
    def to_internal_value(self, data: Any) -> str:
        if not isinstance(data, str):
            raise serializers.ValidationError("Must be text.")
        return super().to_internal_value(data)


class Flag(serializers.BooleanField):
    def to_internal_value(self, data: Any) -> bool:
        if not isinstance(data, bool):
            raise serializers.ValidationError("Must be true or false.")
        return data


def _number(column: NumberColumn, **options: Any) -> serializers.Field:
    options |= {"label": column.label, "unit": column.unit, "help_text": column.help or None}
    if column.is_whole:
        return Whole(min_value=int(column.least), max_value=int(column.most), **options)
    return Number(positive=column.least == SMALLEST, min_value=column.least, max_value=column.most, **options)


class EntrySerializer(StrictSerializer):
    version = PlainTextField(
        required=False,
        max_length=64,
        help_text="Changes with every edit. Send it back with a write to get a 409 if another edit came between.",
    )

    def to_representation(self, instance: Entry) -> Row:
        row = instance.as_row()
        return row | {"version": row_version(row)}


class CatalogCurvePointSerializer(StrictSerializer):
    """A corner of a torque-speed curve."""

    def get_fields(self) -> dict[str, serializers.Field]:
        return {column.name: _number(column) for column in CURVE_COLUMNS}


def serializer_for(kind: type[Entry]) -> type[EntrySerializer]:
    """Returns a serializer with a field for each of the kind's columns."""
    fields = {name: _field(kind, name) for name in kind.COLUMNS}
    # The schema names a type after its serializer, and a request has a `Motor` of its own. Released names stay.
    name = kind.__name__ if kind in (Reducer, Material) else f"Catalog{kind.__name__}"
    return type(f"{name}Serializer", (EntrySerializer,), {"__doc__": kind.__doc__, **fields})


def _field(kind: type[Entry], name: str) -> serializers.Field:
    """Returns the API's field for one column of the catalog."""
    column = kind.NUMBERS.get(name)
    if column and column.is_list:
        return _list_by_ratio(column)
    stored = kind.stored_fields()[name]
    options: dict[str, Any] = {"required": not (stored.blank or stored.has_default()), "allow_null": stored.null}
    if column:
        return _number(column, **options)
    options["help_text"] = stored.help_text or None
    if name == "unconfirmed":
        return serializers.ListField(child=serializers.ChoiceField(list(kind.CONFIRMABLE)), max_length=100, **options)
    if name in kind.curves():
        return serializers.ListField(child=CatalogCurvePointSerializer(), max_length=MOST_POINTS, **options)
    if name in kind.choices():
        return serializers.ChoiceField(list(kind.choices()[name].items()), allow_blank=stored.blank, **options)
    if isinstance(stored, models.BooleanField):
        return Flag(**options)
    return PlainTextField(max_length=stored.max_length, allow_blank=stored.blank, **options)


def _list_by_ratio(column: NumberColumn) -> serializers.Field:
    help_text = "Stored in ascending order."
    if column is INERTIA:
        help_text = "One for each ratio, null if unknown. If only `ratios` is sent, a ratio that stays keeps its own."
    child = _number(column, allow_null=column is INERTIA)
    return serializers.ListField(child=child, required=False, max_length=MOST_RATIOS, help_text=help_text)
