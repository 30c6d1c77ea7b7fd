"""Types and ranges of the API's rows. Rules between fields are the models', and apply when a row is saved."""

from typing import Any

from rest_framework import serializers

from catalog.columns import (
    BEARING_KINDS,
    CONFIRMABLE,
    INERTIA,
    MOST_RATIOS,
    RATINGS,
    RATIO,
    SMALLEST,
    NumberColumn,
)
from catalog.models import Entry, Row
from catalog.models.entry import row_version
from catalog.models.materials import PROPERTIES, QUALITIES, TREATMENTS
from catalog.models.reducers import FAMILIES
from rvselect.api.fields import Number, StrictSerializer, Whole


class Text(serializers.CharField):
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
    if column.name == "pins":
        return Whole(min_value=int(column.least), max_value=int(column.most), **options)
    return Number(positive=column.least == SMALLEST, min_value=column.least, max_value=column.most, **options)


class EntrySerializer(StrictSerializer):
    version = Text(
        required=False,
        max_length=64,
        help_text="Changes with every edit. Send it back with a write to get a 409 if another edit came between.",
    )

    def to_representation(self, instance: Entry) -> Row:
        row = instance.as_row()
        return row | {"version": row_version(row)}


class ReducerSerializer(EntrySerializer):
    """Speeds and torques are at the output. An unknown rating is null."""

    maker = Text(max_length=100)
    series = Text(max_length=100)
    model = Text(max_length=100, help_text="Unique, whatever its letter case.")
    family = serializers.ChoiceField(list(FAMILIES.items()))
    ratios = serializers.ListField(
        child=_number(RATIO), required=False, max_length=MOST_RATIOS, help_text="Stored in ascending order."
    )
    input_inertia_kgm2 = serializers.ListField(
        child=_number(INERTIA, allow_null=True),
        required=False,
        max_length=MOST_RATIOS,
        help_text="One for each ratio, null if unknown. If only `ratios` is sent, a ratio that stays keeps its own.",
    )
    bearing_kind = serializers.ChoiceField(
        list(BEARING_KINDS.items()),
        required=False,
        allow_null=True,
        allow_blank=True,
        help_text="The output bearing's kind, which sets the exponent of its life law.",
    )
    source: Any = Text(max_length=1000, required=False, allow_blank=True, help_text="Where the ratings come from.")
    unconfirmed = serializers.ListField(
        child=serializers.ChoiceField(list(CONFIRMABLE)),
        required=False,
        max_length=100,
        help_text="Ratings that have not been checked against the maker's document.",
    )
    retired = Flag(required=False, help_text="A retired reducer keeps its data sheet but is not offered.")

    def get_fields(self) -> dict[str, serializers.Field]:
        ratings = {name: _number(column, required=False, allow_null=True) for name, column in RATINGS.items()}
        return super().get_fields() | ratings


class MaterialSerializer(EntrySerializer):
    """A gear steel with its ISO 6336-5 endurance limits."""

    name = Text(max_length=100, help_text="Unique, whatever its letter case. Jobs refer to a material by it.")
    treatment = serializers.ChoiceField(list(TREATMENTS.items()))
    quality = serializers.ChoiceField(list(QUALITIES.items()))
    source: Any = Text(max_length=1000, required=False, allow_blank=True, help_text="Where the figures come from.")

    def get_fields(self) -> dict[str, serializers.Field]:
        fields = super().get_fields() | {name: _number(column) for name, column in PROPERTIES.items()}
        fields["yield_strength_mpa"] = _number(PROPERTIES["yield_strength_mpa"], required=False, allow_null=True)
        return fields
