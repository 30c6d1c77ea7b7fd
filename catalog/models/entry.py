"""The bases of every kind of catalog entry.

A kind is a model that derives from `Entry`, or from `Product` if a maker sells it. Its admin, history, import, export,
API, pages, permissions and starter rows are all made from what its class declares.
"""

import hashlib
import json
import re
import unicodedata
from collections.abc import Collection, Mapping
from functools import cache
from typing import Any, ClassVar, Self

from django.apps import apps
from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from simple_history.models import HistoricalRecords

from catalog.columns import NumberColumn
from catalog.models.curves import Curve
from rvselect.errors import nearest

# An entry's values by column name, for code that serves every kind. `catalog.selectors` has each kind's own type.
Row = dict[str, Any]

LONGEST_SOURCE = 1000

_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


def name_key(name: str) -> str:
    """Returns the form in which names are compared: letter case and full-width forms make no difference."""
    return unicodedata.normalize("NFKC", name).casefold()


def tidy(text: str) -> str:
    """Returns text as it is stored: one line, with single spaces, which every file format carries unchanged."""
    return " ".join(unicodedata.normalize("NFC", text).split())


def printable(text: str) -> str:
    """Returns a file's name or the like as it can be stored, without control characters."""
    return "".join(filter(str.isprintable, text))


def row_version(row: Mapping[str, object]) -> str:
    """Returns a digest of the content, which changes however the entry was written."""
    return hashlib.sha256(json.dumps(row, sort_keys=True).encode()).hexdigest()[:16]


def validate_text(text: str) -> None:
    """Refuses text with control characters."""
    if _CONTROL.search(text):
        raise ValidationError("Must not hold control characters.")


def validate_name(name: str) -> None:
    """Refuses a name that could not be part of an address."""
    validate_text(name)
    # The name is part of an address, and browsers rewrite these.
    if {"", ".", ".."} & set(name.split("/")):
        raise ValidationError("A slash needs text on both sides, and '.' or '..' cannot stand alone.")


def validate_unconfirmed(names: object) -> None:
    """Refuses unconfirmed ratings that are not given as a list."""
    if not isinstance(names, list):
        raise ValidationError("Must be a list of rating names.")


class HistoryRecord(models.Model):
    """What every kind's history holds besides the entry's fields."""

    deleted_user_name = models.CharField(max_length=150, blank=True, default="")
    """Who made the edit, once their account is gone."""

    class Meta:
        abstract = True


def history_of_edits(base: type = HistoryRecord) -> Any:
    """Returns the `history` attribute of a kind. Its records derive from `base`."""
    return HistoricalRecords(bases=[base], history_change_reason_field=models.TextField(null=True))


class Entry(models.Model):
    """Something in the catalog, with a name that is unique whatever its letter case."""

    NAME: ClassVar[str]
    """The column that names an entry."""
    COLUMNS: ClassVar[list[str]]
    """The keys of its row, in the order of a sheet."""
    NUMBERS: ClassVar[dict[str, NumberColumn]]
    SECTIONS: ClassVar[dict[str, list[str]]]
    """The columns under each heading of its form and data sheet."""
    LISTED: ClassVar[list[str]]
    """The numbers that lists show."""
    ORDERED: ClassVar[list[tuple[str, str]]] = []
    """Pairs of numbers in which the first cannot exceed the second."""
    CONFIRMABLE: ClassVar[dict[str, str]] = {}
    """What `unconfirmed` may list, with labels, in the order in which it is stored."""
    PRINTED_AS: ClassVar[dict[str, str]] = {}
    """A pattern of makers' words for each number. The first that fits a printed label and its unit is suggested."""
    LATER_COLUMNS: ClassVar[frozenset[str]] = frozenset()
    """The columns that the kind's first release lacks, as do the sheets and clients made with it."""
    EXAMPLE: ClassVar[str] = ""
    """An entry's name, for help texts."""
    history: ClassVar[Any]

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return str(getattr(self, self.NAME))

    @classmethod
    def slug(cls) -> str:
        """Returns the kind's name in routes and permissions, such as "motor"."""
        return str(cls._meta.model_name)

    @classmethod
    def label(cls, name: str) -> str:
        """Returns a column's name as people read it."""
        if name in cls.CONFIRMABLE:
            return cls.CONFIRMABLE[name]
        return cls.NUMBERS[name].label if name in cls.NUMBERS else name.capitalize()

    @classmethod
    @cache
    def stored_fields(cls) -> dict[str, models.Field]:
        """Returns the columns that are fields of the kind's own table."""
        return {field.name: field for field in cls._meta.fields if field.name in cls.COLUMNS}

    @classmethod
    @cache
    def choices(cls) -> dict[str, dict[str, str]]:
        """Returns each column that has a fixed set of values, with their labels."""
        return {name: dict(field.flatchoices) for name, field in cls.stored_fields().items() if field.choices}

    @classmethod
    @cache
    def curves(cls) -> list[str]:
        """Returns the columns that hold a torque-speed curve."""
        return [name for name, field in cls.stored_fields().items() if isinstance(field, Curve)]

    @classmethod
    def parts(cls) -> dict[str, Any]:
        """Returns the catalog's models that hold parts of an entry, such as its ratios, by the relation's name."""
        related: dict[str, Any] = {relation.name: relation.related_model for relation in cls._meta.related_objects}
        return {name: model for name, model in related.items() if model._meta.app_label == "catalog"}

    @classmethod
    def shared_columns(cls) -> list[str]:
        """Returns the columns that the entries of one maker's table share, and that an editor gives once."""
        return []

    @classmethod
    def named(cls, name: str) -> Self | None:
        """Returns the entry of this name, in any letter case."""
        if _CONTROL.search(name):
            return None
        entries = cls._default_manager
        if exact := entries.filter(**{cls.NAME: name}).first():
            return exact
        # Databases differ in which letters they can fold, so Python does it.
        key = name_key(name)
        found = [pk for pk, other in entries.values_list("pk", cls.NAME) if name_key(other) == key]
        return entries.filter(pk=found[0]).first() if found else None

    @classmethod
    def from_row(cls, row: Row, pk: int | None = None) -> Self:
        return cls(pk=pk, **{name: row[name] for name in cls.stored_fields() if name in row})

    @classmethod
    def blank_row(cls) -> Row:
        return cls().as_row()

    def as_row(self) -> Row:
        return {name: getattr(self, name) for name in self.COLUMNS}

    @classmethod
    def rows_by_id(cls) -> dict[int, Row]:
        """Returns what `as_row` gives for each entry, without the cost of making model instances."""
        names = list(cls.stored_fields())
        in_order = dict.fromkeys(cls.COLUMNS)
        stored = cls._default_manager.values_list("pk", *names)
        return {pk: in_order | dict(zip(names, values, strict=True)) for pk, *values in stored}

    @classmethod
    def normalise(cls, row: Row, before: Row, given: Collection[str]) -> dict[str, str]:
        """Puts `row` into the form in which it is stored, and returns its faults outside the table's own fields."""
        for name, field in cls.stored_fields().items():
            if field.null and row[name] == "":
                row[name] = None
        return {}

    @classmethod
    def save_parts(cls, edits: Mapping[int, tuple[Row | None, Row]]) -> None:
        """Writes what other tables hold of these entries, given each one's row before and after."""

    @classmethod
    def spared_by(cls, before: Row, values: Row) -> Row:
        """Returns the values of `before` that a sheet with these `values` is too old to know of, and must not undo."""
        return {}

    def clean_fields(self, exclude: Collection[str] | None = None) -> None:
        faults: dict[str, Any] = {}
        try:
            super().clean_fields(exclude)
        except ValidationError as error:
            faults = error.update_error_dict(faults)
        faults |= self.faults_between_fields({*faults, *(exclude or ())})
        if faults:
            raise ValidationError(faults)

    def faults_between_fields(self, skipped: Collection[str]) -> dict[str, str]:
        """Returns a message for each field that contradicts another. The `skipped` are not looked at."""
        faults: dict[str, str] = {}
        for low, high in self.ORDERED:
            if any(name in skipped or name in faults or getattr(self, name) is None for name in (low, high)):
                continue
            if getattr(self, low) > getattr(self, high):
                faults[low] = f"Must not be above the {self.quoted(high)}."
                faults[high] = f"Must not be below the {self.quoted(low)}."
        return faults

    def quoted(self, name: str) -> str:
        """Returns a number with its label and unit, for a message."""
        column = self.NUMBERS[name]
        return f"{column.label.lower()}, {getattr(self, name):.12g} {column.unit}"

    def validate_constraints(self, exclude: Collection[str] | None = None) -> None:
        """Refuses a name that is taken. `clean_fields` covers the other constraints, with better messages."""
        other = None if self.NAME in (exclude or ()) else self.named(tidy(str(self)))
        if other and other.pk != self.pk:
            raise ValidationError({self.NAME: f"'{other}' is in the catalog already, and letter case does not count."})


class Product(Entry):
    """An entry that a maker sells. It has public pages, its ratings can be unconfirmed, and it can be retired."""

    NAME = "model"
    ABOUT: ClassVar[str] = ""
    """A sentence on how to read its ratings, for its pages."""
    BOUNDS: ClassVar[list[tuple[str, str, str]]] = []
    """The limits that its list offers: each a filter of the API, a label and a unit."""

    maker = models.CharField(max_length=100, validators=[validate_text])
    series = models.CharField(max_length=100, validators=[validate_text])
    model = models.CharField(
        max_length=100, db_index=True, validators=[validate_name], help_text="Unique, whatever its letter case."
    )
    source = models.CharField(
        max_length=LONGEST_SOURCE,
        blank=True,
        validators=[validate_text],
        help_text="The document that the ratings come from.",
    )
    unconfirmed = models.JSONField(
        default=list,
        blank=True,
        validators=[validate_unconfirmed],
        help_text="Ratings that have not been checked against the maker's document.",
    )
    retired = models.BooleanField(default=False, help_text="A retired model keeps its data sheet but is not offered.")

    class Meta:
        abstract = True

    def get_absolute_url(self) -> str:
        return reverse(self.slug(), args=[self.model])

    @classmethod
    def list_name(cls) -> str:
        """Returns the name and the path of the kind's public list."""
        return f"{cls.slug()}s"

    @classmethod
    def shared_columns(cls) -> list[str]:
        return ["maker", "series", *(name for name in cls.choices() if not cls.stored_fields()[name].blank)]

    @classmethod
    def size_name(cls, row: Row) -> str:
        """Returns the name that the models of one size share. By default each model is a size."""
        return str(row["model"])

    @classmethod
    def applies(cls, name: str, row: Row) -> bool:
        """Returns whether an entry like this one can have the rating. A data sheet calls only such a one unknown."""
        return True

    @classmethod
    def normalise(cls, row: Row, before: Row, given: Collection[str]) -> dict[str, str]:
        row["unconfirmed"] = [name for name in cls.CONFIRMABLE if name in row["unconfirmed"]]
        return super().normalise(row, before, given)

    def faults_between_fields(self, skipped: Collection[str]) -> dict[str, str]:
        faults = super().faults_between_fields(skipped)
        if "unconfirmed" in skipped:
            return faults
        for name in map(str, self.unconfirmed or ()):
            if name not in self.CONFIRMABLE:
                close = nearest(name, self.CONFIRMABLE)
                faults.setdefault("unconfirmed", f"'{name[:100]}' is not a rating. The nearest is '{close}'.")
        return faults


def kinds() -> list[type[Entry]]:
    """Returns every kind of catalog entry."""
    return [model for model in apps.get_app_config("catalog").get_models() if issubclass(model, Entry)]


def product_kinds() -> list[type[Product]]:
    """Returns the kinds that have public pages."""
    return [kind for kind in kinds() if issubclass(kind, Product)]
