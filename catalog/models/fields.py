"""Model fields and database constraints made from `catalog.columns`, so that the two cannot disagree."""

import math
from collections.abc import Callable, Iterable
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models.functions import Lower

from catalog.columns import NumberColumn


class Measure(models.FloatField):
    def get_db_prep_save(self, value: Any, connection: Any) -> Any:
        # SQLite would store NaN as null, which means unknown. Infinity runs into the column's constraint.
        if isinstance(value, float) and math.isnan(value):
            value = math.inf
        return super().get_db_prep_save(value, connection)

    def deconstruct(self) -> Any:
        return _without_wording(super().deconstruct(), "django.db.models.FloatField")


class Count(models.IntegerField):
    def deconstruct(self) -> Any:
        return _without_wording(super().deconstruct(), "django.db.models.IntegerField")


def number(column: NumberColumn, *, required: bool = False) -> Any:
    """Returns the model field that stores a column. Unless it is required, null means unknown."""
    field_class = Count if column.is_whole else Measure
    return field_class(
        column.heading, help_text=column.help, null=not required, blank=not required, validators=[_validator(column)]
    )


def in_range(table: str, column: NumberColumn, field: str = "") -> models.CheckConstraint:
    """Returns the constraint that holds a field to its column's range."""
    field = field or column.name
    bounds = {f"{field}__gte": column.least, f"{field}__lte": column.most}
    return models.CheckConstraint(condition=models.Q(**bounds), name=f"{table}_{field}_in_range")


def one_of(table: str, field: str, values: list[str]) -> models.CheckConstraint:
    """Returns the constraint that holds a field to these values."""
    return models.CheckConstraint(condition=models.Q(**{f"{field}__in": values}), name=f"{table}_{field}_known")


def product_constraints(
    table: str, columns: Iterable[NumberColumn], ordered: Iterable[tuple[str, str]]
) -> list[models.BaseConstraint]:
    """Returns the constraints for a unique model name, each column's range, and each pair's order."""
    constraints: list[models.BaseConstraint] = [
        models.UniqueConstraint(Lower("model"), name=f"{table}_model_unique"),
        models.CheckConstraint(condition=~models.Q(model=""), name=f"{table}_model_given"),
    ]
    constraints.extend(in_range(table, column) for column in columns)
    for low, high in ordered:
        in_order = models.Q(**{f"{low}__lte": models.F(high)})
        constraints.append(models.CheckConstraint(condition=in_order, name=f"{table}_{low}_le_{high}"[:63]))
    return constraints


def _validator(column: NumberColumn) -> Callable[[float], None]:
    def validate(value: float) -> None:
        if fault := column.fault(value):
            raise ValidationError(fault)

    return validate


def _without_wording(parts: Any, path: str) -> Any:
    """Leaves the label and help text out of a deconstructed field, so that better ones need no migration."""
    name, _, args, options = parts
    return name, path, args, {key: options[key] for key in ("null", "blank") if key in options}
