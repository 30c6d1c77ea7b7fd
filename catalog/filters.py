"""Filtering, search and order, the same for the API and the catalog page."""

from typing import Any

import django_filters as filters
from django import forms
from django.db.models import Exists, F, OuterRef, Q, QuerySet
from drf_spectacular.utils import extend_schema_field

from catalog.columns import BEARING_KINDS, LARGEST, RATINGS, NumberColumn
from catalog.models import Ratio
from catalog.models.materials import PROPERTIES, QUALITIES, TREATMENTS
from catalog.models.reducers import FAMILIES


@extend_schema_field({"type": "number", "minimum": -LARGEST, "maximum": LARGEST})
class Bound(filters.Filter):
    field_class = forms.FloatField

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, min_value=-int(LARGEST), max_value=int(LARGEST), **kwargs)


class YesNoField(forms.CharField):
    """Refuses other words, where Django's own field would drop the filter without a word."""

    def to_python(self, value: Any) -> Any:
        answers = {"": None, "true": True, "1": True, "false": False, "0": False}
        word = str(super().to_python(value)).lower()
        if word not in answers:
            raise forms.ValidationError("Must be true or false.")
        return answers[word]


@extend_schema_field(bool)
class YesNo(filters.Filter):
    field_class = YesNoField


@extend_schema_field({"type": "string", "maxLength": 200})
class Text(filters.CharFilter):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        kwargs.setdefault("lookup_expr", "iexact")
        super().__init__(*args, max_length=200, **kwargs)


class Order(filters.OrderingFilter):
    """Unknown values come last either way, and ties keep one order so that pages never overlap."""

    def filter(self, qs: QuerySet, value: list[str] | None) -> QuerySet:
        keys = [
            F(name[1:]).desc(nulls_last=True) if name.startswith("-") else F(name).asc(nulls_last=True)
            for name in dict.fromkeys(value or [])
            if name
        ]
        return qs.order_by(*keys, "pk") if keys else qs


def _bounds(columns: dict[str, NumberColumn]) -> dict[str, Bound]:
    return {
        f"{name}__{lookup}": Bound(name, lookup, help_text=f"{column.heading} is known and at {side} this.")
        for name, column in columns.items()
        for lookup, side in (("gte", "least"), ("lte", "most"))
    }


def _with_words(entries: QuerySet, text: str, fields: list[str]) -> QuerySet:
    for word in text.split():
        entries = entries.filter(Q(*((f"{field}__icontains", word) for field in fields), _connector=Q.OR))
    return entries


class ReducerFilter(filters.FilterSet):
    search = Text(method="by_words", help_text="Every word is in the maker, series or model.")
    maker = Text()
    series = Text()
    model = Text()
    family = filters.ChoiceFilter(choices=list(FAMILIES.items()))
    bearing_kind = filters.ChoiceFilter(choices=list(BEARING_KINDS.items()))
    retired = YesNo(help_text="Without it, both kinds are listed.")
    confirmed = YesNo(method="by_confirmation", help_text="True: no rating is unconfirmed. False: some are.")
    ratio = Bound(method="later", help_text="Lists this ratio.")
    ratio__gte = Bound(method="later", help_text="Lists a ratio of at least this.")
    ratio__lte = Bound(method="later", help_text="Lists a ratio of at most this. One ratio must meet both bounds.")
    ordering = Order(fields=["maker", "series", "model", "family", *RATINGS], help_text="A minus reverses a field.")

    @classmethod
    def get_filters(cls) -> dict[str, Any]:
        return super().get_filters() | _bounds(RATINGS)

    def by_words(self, reducers: QuerySet, name: str, text: str) -> QuerySet:
        return _with_words(reducers, text, ["maker", "series", "model"])

    def by_confirmation(self, reducers: QuerySet, name: str, confirmed: bool) -> QuerySet:
        return reducers.filter(unconfirmed=[]) if confirmed else reducers.exclude(unconfirmed=[])

    def later(self, reducers: QuerySet, name: str, value: float) -> QuerySet:
        return reducers

    def filter_queryset(self, queryset: QuerySet) -> QuerySet:
        reducers = super().filter_queryset(queryset)
        given = {name: value for name, value in self.form.cleaned_data.items() if value is not None}
        if bounds := {name.replace("ratio", "value"): given[name] for name in given if name.startswith("ratio")}:
            reducers = reducers.filter(Exists(Ratio.objects.filter(reducer=OuterRef("pk"), **bounds)))
        return reducers


class MaterialFilter(filters.FilterSet):
    search = Text(method="by_words", help_text="Every word is in the name.")
    treatment = filters.ChoiceFilter(choices=list(TREATMENTS.items()))
    quality = filters.ChoiceFilter(choices=list(QUALITIES.items()))
    ordering = Order(fields=["name", "treatment", "quality", *PROPERTIES], help_text="A minus reverses a field.")

    @classmethod
    def get_filters(cls) -> dict[str, Any]:
        return super().get_filters() | _bounds(PROPERTIES)

    def by_words(self, materials: QuerySet, name: str, text: str) -> QuerySet:
        return _with_words(materials, text, ["name"])
