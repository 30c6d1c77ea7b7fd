"""Filtering, search and order, the same for the API and the catalog page."""

from functools import cache
from typing import Any

import django_filters as filters
from django import forms
from django.db.models import Exists, F, OuterRef, QuerySet
from drf_spectacular.utils import extend_schema_field

from catalog.columns import LARGEST, RATIO
from catalog.models import Entry, Product, Ratio
from catalog.models.entry import name_key
from catalog.search import search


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
class TextFilter(filters.CharFilter):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, max_length=200, **kwargs)


class OrderFilter(filters.OrderingFilter):
    """Unknown values come last either way, and ties keep one order so that pages never overlap."""

    def filter(self, qs: QuerySet, value: list[str] | None) -> QuerySet:
        keys = [
            F(name[1:]).desc(nulls_last=True) if name.startswith("-") else F(name).asc(nulls_last=True)
            for name in dict.fromkeys(value or [])
            if name
        ]
        return qs.order_by(*keys, "pk") if keys else qs


class EntryFilter(filters.FilterSet):
    search = TextFilter(
        method="by_words", help_text="Every word is in the maker, series or name. Case and dashes do not count."
    )

    def by_words(self, entries: QuerySet, name: str, text: str) -> QuerySet:
        return entries.filter(pk__in=search(entries.model, text))


class ProductFilter(EntryFilter):
    maker = TextFilter(method="by_name")
    series = TextFilter(method="by_name")
    model = TextFilter(method="by_name")
    retired = YesNo(help_text="Without it, both kinds are listed.")
    confirmed = YesNo(method="by_confirmation", help_text="True: no rating is unconfirmed. False: some are.")

    def by_name(self, entries: QuerySet, name: str, text: str) -> QuerySet:
        stored = entries.order_by().values_list(name, flat=True).distinct()
        return entries.filter(**{f"{name}__in": [each for each in stored if name_key(each) == name_key(text)]})

    def by_confirmation(self, entries: QuerySet, name: str, confirmed: bool) -> QuerySet:
        return entries.filter(unconfirmed=[]) if confirmed else entries.exclude(unconfirmed=[])


class RatioFilter(ProductFilter):
    ratio = Bound(method="by_ratio", help_text="Lists this ratio.")
    ratio__gte = Bound(method="by_ratio", help_text="Lists a ratio of at least this.")
    ratio__lte = Bound(method="by_ratio", help_text="Lists a ratio of at most this. One ratio must meet both bounds.")

    def by_ratio(self, reducers: QuerySet, name: str, value: float) -> QuerySet:
        """Keeps the reducers that have one ratio within all the given bounds."""
        given = self.form.cleaned_data
        names = [name for name in ("ratio", "ratio__gte", "ratio__lte") if given[name] is not None]
        bounds = {name.replace("ratio", "value"): given[name] for name in names}
        return reducers.filter(Exists(Ratio.objects.filter(reducer=OuterRef("pk"), **bounds)))


@cache
def filterset_for(kind: type[Entry]) -> Any:
    """Returns the kind's filters: search, each of its choices, bounds on each of its numbers, and order."""
    declared: dict[str, filters.Filter] = {}
    for name, choices in kind.choices().items():
        declared[name] = filters.ChoiceFilter(choices=list(choices.items()))
    numbers = {name: column for name, column in kind.NUMBERS.items() if not column.is_list}
    for name, column in numbers.items():
        declared[f"{name}__gte"] = Bound(name, "gte", help_text=f"{column.heading} is known and at least this.")
        declared[f"{name}__lte"] = Bound(name, "lte", help_text=f"{column.heading} is known and at most this.")
    required = [name for name, field in kind.stored_fields().items() if not field.blank and not field.has_default()]
    sortable = [name for name in kind.COLUMNS if name in required or name in numbers]
    declared["ordering"] = OrderFilter(fields=sortable, help_text="A minus reverses a field.")
    base = ProductFilter if issubclass(kind, Product) else EntryFilter
    return type(f"{kind.__name__}Filter", (RatioFilter if RATIO.name in kind.NUMBERS else base,), declared)
