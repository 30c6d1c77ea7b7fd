"""The parts of a `Form` that hold others: each mirrors a nested serializer or a list of them."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from django.http import QueryDict
from rest_framework import serializers
from rest_framework.fields import Field, empty

from analysis.pages.form_inputs import Choices, Input, Part
from analysis.pages.typed_numbers import has_decimal_comma

FEW_ROWS = 5
MOST_ROWS = 300
MOST_CELLS = 2400
"""A larger table is edited as JSON, since thousands of controls make a page slow."""


@dataclass(frozen=True)
class Fold:
    """Optional fields that are folded away while they are blank."""

    parts: list[Part]
    title: str = ""

    @property
    def in_use(self) -> bool:
        return any(part.in_use for part in self.parts)


class Group(Part):
    """A nested serializer. Left blank, it is left out of the request."""

    template = "group"
    body = "forms/parts.html"
    """The template that lays out its fields."""

    def __init__(self, field: serializers.Serializer, path: str, choices: Choices, default: Any = empty) -> None:
        super().__init__(field, path, default)
        self.defaults = self.default if isinstance(self.default, Mapping) else {}
        self.fields = {
            name: make_part(inner, f"{path}.{name}".lstrip("."), choices, self.defaults.get(name, empty))
            for name, inner in field.fields.items()
            if not inner.read_only
        }

    @property
    def counted(self) -> dict[str, Part]:
        """The parts that go into the request. A subclass may switch some off."""
        return self.fields

    @property
    def columns(self) -> list[Part]:
        """The columns of one table, if every part is a group of the same few inputs, as tolerance bands are."""
        groups = [part for part in self.fields.values() if isinstance(part, Group)]
        if len(groups) < max(len(self.fields), 2) or any(g.fields.keys() != groups[0].fields.keys() for g in groups):
            return []
        first = list(groups[0].fields.values())
        return first if len(first) <= 5 and all(isinstance(part, Input) for part in first) else []

    @property
    def main(self) -> list[Part]:
        """The parts that are always in sight."""
        return self._laid_out(advanced=False)

    @property
    def sections(self) -> list[Fold]:
        """The advanced fields, by the `section` in their style. Those that name none come last."""
        other = f"{self.label}: more options" if self.path else "More options"
        folds = self.folds
        titled: dict[str, list[Part]] = {}
        for part in self._laid_out(advanced=True):
            if part not in folds:
                titled.setdefault(part.field.style.get("section", other), []).append(part)
        return [Fold(titled[title], title) for title in sorted(titled, key=lambda title: title == other)]

    @property
    def folds(self) -> list[Part]:
        """The advanced groups. Each opens by itself, so that one click never shows a hundred fields."""
        return [] if self.columns else [part for part in self._laid_out(advanced=True) if isinstance(part, Group)]

    @property
    def presets(self) -> list[tuple[str, str]]:
        """For each of the `presets` in the field's style: its label, and the text of every control, as JSON."""
        filled = []
        for label, value in self.field.style.get("presets", {}).items():
            group = make_part(self.field, self.path, {})
            group.show(value)
            filled.append((label, json.dumps({part.path: part.text for part in group.inputs})))
        return filled

    def _laid_out(self, advanced: bool) -> list[Part]:
        """Returns single fields before fieldsets, so that none seems to belong to the fieldset above it."""
        parts = [part for part in self.fields.values() if part.advanced == advanced]
        return sorted(parts, key=lambda part: not isinstance(part, Input))

    def show(self, value: Any) -> None:
        if value is not None and not isinstance(value, Mapping):
            self.errors.append("What was given here is not a JSON object, and is left out.")
            return
        for name, inner in (value or {}).items():
            if name in self.fields:
                self.fields[name].show(inner)
            else:
                self.errors.append(f"The unknown field '{name[:100]}' is left out.")

    def read(self, posted: QueryDict, name: str) -> None:
        for key, part in self.fields.items():
            part.read(posted, f"{name}.{key}".lstrip("."))

    def value(self) -> Any:
        values = {name: part.value() for name, part in self.counted.items()}
        given = {name: value for name, value in values.items() if value is not empty}
        if not given:
            return empty
        needed = [name for name, part in self.fields.items() if isinstance(part, Group) and part.field.required]
        implied: dict[str, Any] = {name: {} for name in needed} | dict(self.defaults)
        return given | {name: value for name, value in implied.items() if name not in given}

    def walk(self) -> Iterator[Part]:
        yield self
        for part in self.counted.values():
            yield from part.walk()


class RowsPart(Part):
    """A list of objects, as a table. Blank rows are dropped, and the rest are numbered afresh."""

    template = "rows"

    def __init__(self, field: Any, path: str, choices: Choices) -> None:
        super().__init__(field, path)
        self.item = field.child
        self.choices = choices
        self.rows: list[Group] = []
        self.most_cells = MOST_CELLS
        self.as_json = Input(serializers.JSONField(label=self.label, help_text=self.help or None), path, {})
        self.as_json.errors = self.errors
        self.as_json.holds = field

    @property
    def table(self) -> list[tuple[Group, list[Input]]]:
        """Each row with its controls, and then a blank row to type in."""
        rows = [*self.rows, self._new_row()]
        return [(row, row.inputs) for row in rows]

    @property
    def folded(self) -> list[str]:
        """The labels of the advanced columns."""
        return [part.label for part in self._new_row().inputs if part.advanced]

    @property
    def folded_in_use(self) -> bool:
        return any(part.advanced and part.in_use for part in self.inputs)

    def _new_row(self) -> Group:
        return Group(self.item, f"{self.path}[{len(self.rows)}]", self.choices)

    def replace(self, rows: list[Any]) -> None:
        """Shows these rows in place of whatever the table holds."""
        self.rows.clear()
        self.as_json.text = ""
        self.show(rows)

    def _fits(self, count: int) -> bool:
        """Returns whether so many rows are shown as a table."""
        return count <= FEW_ROWS or count <= min(MOST_ROWS, self.most_cells // len(self._new_row().inputs))

    def show(self, value: Any) -> None:
        if not isinstance(value, list) or not self._fits(len(value)):
            return self.as_json.show(value)
        for item in value:
            self.rows.append(self._new_row())
            self.rows[-1].show(item)

    def read(self, posted: QueryDict, name: str) -> None:
        self.as_json.read(posted, name)
        row_name = re.compile(re.escape(name) + r"\[([0-9]{1,6})\]")
        matches = (row_name.match(key) for key in posted if key.startswith(name))
        indices = sorted({int(match[1]) for match in matches if match})
        # The last row is the blank one to type in.
        if not self._fits(len(indices) - 1):
            return self._read_as_json(posted, name, indices)
        for index in indices:
            row = self._new_row()
            row.read(posted, f"{name}[{index}]")
            if row.value() is not empty:
                self.rows.append(row)

    def _read_as_json(self, posted: QueryDict, name: str, indices: list[int]) -> None:
        """Reads a long pasted table as JSON, less what is still the example's. One row object reads every row."""
        row = self._new_row()
        values = []
        cells = {part.path.removeprefix(row.path): (part, part.text) for part in row.inputs}
        texts = {key: sent[-1].strip() for key, sent in posted.lists() if sent}
        commas = any(has_decimal_comma(text) for text in texts.values() if "," in text)
        for part in (self.as_json, *row.inputs):
            part.among_commas = commas
        for index in indices:
            for column, (part, blank) in cells.items():
                key = f"{name}[{index}]{column}"
                text = texts.get(key, blank)
                part.text = blank if texts.get(f"example:{key}") == text else text
            if (value := row.value()) is not empty:
                values.append(value)
            if len(values) > self.field.max_length:  # type: ignore[attr-defined]
                break  # enough for the list to be refused
        self.as_json.show(values or None)

    def value(self) -> Any:
        if self.as_json.text:
            return self.as_json.value()
        values = [row.value() for row in self.rows]
        return [{} if value is empty else value for value in values] or empty

    def walk(self) -> Iterator[Part]:
        yield self.as_json if self.as_json.text else self
        for row in self.rows:
            yield from row.walk()


def make_part(field: Field, path: str, choices: Choices, default: Any = empty) -> Part:
    """Returns the kind of part that suits a serializer's field."""
    if isinstance(field, serializers.Serializer):
        return Group(field, path, choices, default)
    is_list = isinstance(field, serializers.ListSerializer | serializers.ListField)
    if is_list and isinstance(getattr(field, "child", None), serializers.Serializer):
        return RowsPart(field, path, choices)
    return Input(field, path, choices, default)
